#include "toolchain/stack.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "checker/graph/components.hpp"
#include "codegen/generate.hpp"
#include "codegen/layout.hpp"
#include "runtime/files.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/text.hpp"

namespace ceu::toolchain {
namespace {

using Figures = std::map<std::string, std::uint64_t>;

// The lines `#pragma ceu stack NAME BYTES`.
Figures stated_figures(std::string_view c_text) {
  Figures figures;
  for (const std::string_view line : split_lines(c_text)) {
    if (!trim(line).starts_with("#pragma ceu stack")) continue;
    const std::vector<std::string> words = words_of(line);
    const std::string& number = words.back();
    std::uint32_t bytes = 0;
    const auto [end, error] = std::from_chars(number.data(), number.data() + number.size(), bytes);
    if (words.size() != 5 || error != std::errc() || end != number.data() + number.size())
      throw UserError(fmt::format("{} is not `#pragma ceu stack NAME BYTES`", quoted_text(trim(line))));
    figures[words[3]] = bytes;
  }
  return figures;
}

StackBound unbounded_at(const core::Program& program, Span span, std::string_view reason) {
  const Place place = program.source->locate(span);
  return {.reason = fmt::format("{}:{}: {}", place.file, place.line, reason), .may_grow = true};
}

// Takes the graph's cycles from the leaves up. A function on a cycle counts as often as it can be on the
// stack.
class StackDepth {
 public:
  StackDepth(const core::Program& program, const verify::Memory& memory,
             const codegen::Activations& activations, const CallGraph& graph, Figures figures)
      : program_(program),
        memory_(memory),
        activations_(activations),
        graph_(graph),
        figures_(std::move(figures)) {
    std::map<std::string, graph::Vertex> numbers;
    for (const auto& [symbol, function] : graph.functions) numbers.emplace(symbol, numbers.size());
    graph::Edges edges;
    for (const auto& [symbol, function] : graph.functions) {
      for (const std::string& callee : callees_of(function))
        edges.emplace_back(numbers.at(symbol), numbers.at(callee));
    }
    const std::vector<std::size_t> components = graph::components(edges, numbers.size());
    for (const auto& [symbol, number] : numbers)
      cycles_[component_[symbol] = components[number]].push_back(symbol);
  }

  // From a call of the API, with the deepest interrupt routine on top.
  StackBound bound() {
    std::uint64_t api = 0;
    std::uint64_t interrupt = figures_.at("interrupt");
    for (const auto& [symbol, function] : graph_.functions) {
      const std::string& name = function.name;
      if (name == "ceu_start" || name == "ceu_input" || name == "ceu_stop" || name == "ceu_loop")
        api = std::max(api, depth(symbol));
      if (name.starts_with("__vector_")) interrupt = std::max(interrupt, depth(symbol));
      if (name.starts_with("ceu_interrupt_"))
        interrupt = std::max(interrupt, graph_.interrupt_bytes + depth(symbol));
    }
    if (!failure_.reason.empty()) return failure_;
    if (unstated_.empty()) return {api + interrupt};
    return {.reason =
                fmt::format("no figure is known for `{}`; state one with `##pragma ceu stack NAME BYTES`",
                            fmt::join(unstated_, "`, `"))};
  }

 private:
  std::vector<std::string> callees_of(const CFunction& function) const {
    if (figures_.contains(function.name)) return {};
    std::vector<std::string> callees(function.calls.begin(), function.calls.end());
    callees.insert(callees.end(), function.tail_calls.begin(), function.tail_calls.end());
    return callees;
  }

  std::uint64_t frame(const CFunction& function) {
    if (const auto stated = figures_.find(function.name); stated != figures_.end()) return stated->second;
    if (!function.frame_bytes) unstated_.insert(function.name);
    return function.frame_bytes.value_or(0);
  }

  std::uint64_t most_activations(const CFunction& function) {
    const std::string& name = function.name;
    if (const auto tight = activations_.of_tight_code.find(name); tight != activations_.of_tight_code.end()) {
      const auto nest = std::ranges::find(memory_.containers, tight->second, &verify::Container::code);
      if (nest != memory_.containers.end() && nest->max) return *nest->max;
      const core::Code& code = program_[tight->second];
      failure_ = unbounded_at(program_, code.span,
                              fmt::format("no bound is known on the recursion of `{}`", code.name));
    } else if (!name.starts_with("ceu_")) {
      unstated_.insert(name);
    } else if (!activations_.most) {
      failure_ = unbounded_at(program_, activations_.span, activations_.reason);
    }
    const auto starts_name = [&](const std::string& start) { return name.starts_with(start); };
    return std::ranges::any_of(activations_.single, starts_name) ? 1 : activations_.most.value_or(1);
  }

  std::uint64_t depth(const std::string& symbol) {
    const std::size_t component = component_.at(symbol);
    if (const auto known = depths_.find(component); known != depths_.end()) return known->second;
    std::uint64_t frames = 0;
    std::uint64_t above = 0;
    std::uint64_t instead = 0;  // Of a tail call.
    const std::vector<std::string>& members = cycles_.at(component);
    const bool is_cycle =
        members.size() > 1 || std::ranges::count(callees_of(graph_.functions.at(symbol)), symbol) > 0;
    for (const std::string& member : members) {
      const CFunction& function = graph_.functions.at(member);
      frames += frame(function) * (is_cycle ? most_activations(function) : 1);
      if (function.calls_pointer && !figures_.contains(function.name))
        above = std::max({above, graph_.call_bytes, figures_.at("callback")});
      for (const std::string& callee : callees_of(function)) {
        if (component_.at(callee) == component) continue;
        std::uint64_t& most = is_cycle || function.calls.contains(callee) ? above : instead;
        most = std::max(most, depth(callee));
      }
    }
    return depths_[component] = std::max(frames + above, instead);
  }

  const core::Program& program_;
  const verify::Memory& memory_;
  const codegen::Activations& activations_;
  const CallGraph& graph_;
  Figures figures_;
  std::map<std::string, std::size_t> component_;
  std::map<std::size_t, std::vector<std::string>> cycles_;
  std::map<std::size_t, std::uint64_t> depths_;
  std::set<std::string> unstated_;
  StackBound failure_;
};

}  // namespace

BoardMemory measure_on_board(const Loaded& loaded, const verify::Memory& memory,
                             const codegen::Options& options) {
  const core::Program& program = *loaded.program;
  const codegen::Activations activations = codegen::count_activations(program, options, memory.emit_depth);
  const std::string text = codegen::generate(program, options);
  CallGraph graph = compile_call_graph(program.types.target(), loaded.c_setup, text);
  if (!graph.failure.empty() && text.find("ceu_interrupt_") != std::string::npos) {
    // A routine that names its vector, not the vector's number, is built as that vector's function.
    codegen::Options with_vectors = options;
    with_vectors.hosting = {.static_interrupts = true};
    const std::string types =
        "#include <stddef.h>\n#include <stdint.h>\n" + std::string(runtime::file("types.h"));
    CallGraph other =
        compile_call_graph(program.types.target(), loaded.c_setup,
                           types + "#define CEU_ISR ISR\n" + codegen::generate(program, with_vectors));
    if (other.failure.empty()) graph = std::move(other);
  }
  if (!graph.failure.empty())
    return {activations.most ? StackBound{.reason = graph.failure}
                             : unbounded_at(program, activations.span, activations.reason)};
  Figures figures = stated_figures(text);
  Figures of_environments = stated_figures(loaded.c_setup.prelude);
  // The program may define a function of its own under a name that an environment knows.
  for (const auto& [symbol, function] : graph.functions) {
    if (function.is_in_file) of_environments.erase(function.name);
  }
  figures.merge(of_environments);
  // Nothing runs after `abort`, so it does no harm there.
  figures.insert({{"abort", 0}, {"callback", 0}, {"interrupt", 0}});
  return {StackDepth(program, memory, activations, graph, std::move(figures)).bound(), graph.static_bytes};
}

}  // namespace ceu::toolchain
