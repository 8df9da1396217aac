#include "toolchain/call_graph.hpp"

#include <cxxabi.h>
#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <memory>

#include "semantics/support/files.hpp"
#include "semantics/support/process.hpp"
#include "semantics/support/text.hpp"
#include "toolchain/library_code.hpp"

namespace ceu::toolchain {
namespace {

struct AssembledFunction {
  std::string symbol;
  std::vector<Instruction> code;
};

std::string plain_name(const std::string& symbol) {
  std::string name = symbol.substr(0, symbol.find_first_of(".+"));
  const std::unique_ptr<char, decltype(&std::free)> demangled(
      name.starts_with("_Z") ? abi::__cxa_demangle(name.c_str(), nullptr, nullptr, nullptr) : nullptr,
      &std::free);
  if (demangled) name = demangled.get();
  return name.substr(0, name.find('('));
}

// The functions of a compiler's assembly, in the order of its `.su` file.
std::vector<AssembledFunction> read_assembly(std::string_view assembly) {
  std::vector<AssembledFunction> functions;
  for (const std::string_view line : split_lines(assembly)) {
    const Instruction instruction = parse_instruction(trim(line));
    if (instruction.mnemonic == ".type" && instruction.operands.ends_with("function")) {
      functions.push_back({instruction.operands.substr(0, instruction.operands.find(','))});
    } else if (!functions.empty() && line.starts_with('\t') && !instruction.mnemonic.starts_with('.')) {
      functions.back().code.push_back(instruction);
    }
  }
  return functions;
}

void add_own_functions(const Processor& processor, std::string_view assembly, std::string_view usage,
                       CallGraph& graph) {
  const std::vector<AssembledFunction> functions = read_assembly(assembly);
  const std::vector<std::string_view> frames = split_lines(usage);
  if (functions.size() != frames.size()) {
    graph.failure = "the C has functions in assembly, whose frames the compiler does not know";
    return;
  }
  for (std::size_t i = 0; i < functions.size(); ++i) {
    CFunction& function = graph.functions[functions[i].symbol] = {.is_in_file = true};
    // "file:3:6:name\t37\tstatic", or "dynamic" with or without ",bounded".
    const std::vector<std::string> words = words_of(frames[i]);
    if (words.back() != "dynamic") function.frame_bytes = std::stoull(words.rbegin()[1]);
    for (const Instruction& instruction : functions[i].code) {
      const std::string target = instruction.operands.substr(0, instruction.operands.find_first_of(" \t;@"));
      if (instruction.mnemonic.starts_with("cb"))
        continue;  // Its first operand is a register, and its target is near.
      const bool is_symbol = !target.empty() && target[0] != '.' && (target[0] < '0' || target[0] > '9');
      const Transfer transfer = processor.transfer(instruction);
      function.calls_pointer |= transfer == Transfer::pointer_call;
      if (is_symbol && transfer == Transfer::call) function.calls.insert(target);
      if (is_symbol && transfer == Transfer::jump) function.tail_calls.insert(target);
    }
  }
}

void add_callees(const LibraryCode& library, CallGraph& graph) {
  std::vector<std::string> pending;
  for (const auto& entry : graph.functions) pending.push_back(entry.first);
  while (!pending.empty()) {
    const std::string symbol = std::move(pending.back());
    pending.pop_back();
    CFunction& function = graph.functions.at(symbol);
    function.name = plain_name(symbol);
    for (const auto* callees : {&function.calls, &function.tail_calls}) {
      for (const std::string& callee : *callees) {
        if (graph.functions.contains(callee)) continue;
        graph.functions[callee] = library.function(callee);
        pending.push_back(callee);
      }
    }
  }
}

std::string first_error(const Completion& done) {
  if (done.end != Completion::End::exited) return "it did not finish";
  const std::vector<std::string_view> lines = split_lines(done.errors);
  const auto error = std::ranges::find_if(
      lines, [](std::string_view line) { return line.find("error") != std::string_view::npos; });
  return std::string(error != lines.end() ? *error : lines.empty() ? "" : lines.front());
}

}  // namespace

CallGraph compile_call_graph(const core::Target& target, const CSetup& setup, const std::string& text) {
  const Processor& processor = processor_of(target);
  CallGraph graph{.call_bytes = processor.call_bytes, .interrupt_bytes = processor.interrupt_bytes};
  const std::vector<std::string> compiler = words_of(target.compiler);
  if (!find_program(compiler.front())) {
    graph.failure = fmt::format("`{}` is missing; on Debian, install {}", compiler.front(), target.packages);
    return graph;
  }
  const TemporaryFolder scratch;
  const auto run = [&](std::vector<std::string> command, const std::vector<std::string>& more) {
    command.insert(command.end(), more.begin(), more.end());
    if (!graph.failure.empty()) return std::string();
    Completion done =
        run_command({.arguments = command, .folder = scratch.path(), .environment = {"LC_ALL=C"}});
    if (!done.succeeded())
      graph.failure = fmt::format("`{}` fails on the C: {}", command.front(), first_error(done));
    return std::move(done.output);
  };
  const auto tool = [&](std::string_view name) {
    return std::vector{compiler.front().substr(0, compiler.front().rfind("gcc")).append(name)};
  };

  write_file(scratch.path() / "app.c", setup.prelude + text);
  std::vector<std::string> options = setup.options;
  if (setup.is_cpp)
    options.insert(options.end(), {"-x", "c++", "-fno-exceptions", "-fno-threadsafe-statics"});
  options.insert(options.end(), {"-w", "-Os", "-fstack-usage", "-S", "app.c"});
  run(compiler, options);
  run(compiler, {"app.s", "-lm", "-nostartfiles", "-Wl,-e,0,--unresolved-symbols=ignore-all,--noinhibit-exec",
                 processor.libraries, "-o", "app"});
  const std::string listing = run(tool("objdump"), {"-d", "--no-show-raw-insn", "app"});
  const std::string symbols = run(tool("nm"), {"--defined-only", "app"});
  const std::vector<std::string> sizes = words_of(run(tool("size"), {"app"}));
  if (!graph.failure.empty()) return graph;

  // The last row is text, data, bss, two sums and the file's name.
  graph.static_bytes = std::stoull(sizes.rbegin()[4]) + std::stoull(sizes.rbegin()[3]);
  add_own_functions(processor, read_file(scratch.path() / "app.s"), read_file(scratch.path() / "app.su"),
                    graph);
  add_callees(LibraryCode(processor, listing, symbols), graph);
  return graph;
}

}  // namespace ceu::toolchain
