// An installed official compiler, as an implementation. ceu-check's front end is used only to learn the
// program's events, for which it writes a `main` that feeds the inputs and prints the outputs.
#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <csignal>

#include "checker/rules/load.hpp"
#include "conformance/implementation.hpp"
#include "semantics/core/print.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/process.hpp"
#include "semantics/support/text.hpp"

namespace ceu::conformance {
namespace {

namespace fs = std::filesystem;
using core::Types;

// What the manual's "C API" asks an environment to declare.
constexpr std::string_view environment = R"(#include <assert.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/types.h>
#include <unistd.h>
typedef void none;
typedef uint8_t bool, byte, u8;
typedef uint16_t u16;
typedef uint32_t u32;
typedef uint64_t u64;
typedef int8_t s8;
typedef int16_t s16;
typedef int32_t s32;
typedef int64_t s64;
typedef unsigned uint;
typedef size_t usize;
typedef ssize_t ssize;
typedef float real, r32;
typedef double r64;
#define CEU_THREADS_T pthread_t
#define CEU_THREADS_MUTEX_T pthread_mutex_t
#define CEU_THREADS_CREATE(thread, body, argument) pthread_create(thread, NULL, body, argument)
#define CEU_THREADS_CANCEL(thread) pthread_cancel(thread)
#define CEU_THREADS_JOIN_TRY(thread) 0
#define CEU_THREADS_JOIN(thread) pthread_join(thread, NULL)
#define CEU_THREADS_MUTEX_LOCK(mutex) pthread_mutex_lock(mutex)
#define CEU_THREADS_MUTEX_UNLOCK(mutex) pthread_mutex_unlock(mutex)
#define CEU_THREADS_SLEEP(us) usleep(us)
#define CEU_THREADS_PROTOTYPE(name, parameter) void* name(parameter)
#define CEU_THREADS_RETURN(value) return value
)";

// The report goes to standard error, one line an item, so that the program has standard output to itself.
constexpr std::string_view driver = R"(
static int input_number;
static s32 elapsed = CEU_WCLOCK_INACTIVE;
static int on_callback(int command, tceu_callback_val p1, tceu_callback_val p2) {{
  switch (command) {{
    case CEU_CALLBACK_WCLOCK_DT: ceu_callback_ret.num = elapsed; return 1;
    case CEU_CALLBACK_ABORT: fflush(stdout); fprintf(stderr, "\ntrapped\n"); _exit(0);
    case CEU_CALLBACK_REALLOC: ceu_callback_ret.ptr = realloc(p1.ptr, p2.size); return 1;
    case CEU_CALLBACK_OUTPUT:
      ceu_callback_ret.num = 0;
{}      return 0;
    default: return 0;
  }}
}}
static void settle(void) {{
  while (!CEU_APP.end_ok && (CEU_APP.async_pending || CEU_APP.threads_head != NULL)) {{
    CEU_THREADS_MUTEX_UNLOCK(&CEU_APP.threads_mutex);
    if (!CEU_APP.async_pending) usleep(100);
    CEU_THREADS_MUTEX_LOCK(&CEU_APP.threads_mutex);
    ceu_threads_gc(0);
    if (!CEU_APP.end_ok) ceu_input(CEU_INPUT__ASYNC, NULL);
  }}
  if (!CEU_APP.end_ok) return;
  fflush(stdout);
  fprintf(stderr, "\nexited %d\n", CEU_APP.end_val);
  _exit(0);
}}
static void pass(s32 us) {{
  elapsed = us;
  do {{
    ceu_input(CEU_INPUT__NONE, NULL);
    elapsed = 0;
  }} while (!CEU_APP.end_ok && CEU_APP.wclk_min_set <= 0);
  elapsed = CEU_WCLOCK_INACTIVE;
}}
/* Its API takes no more than an s32 at once. */
static void pass_long(s64 us) {{
  for (; us >= CEU_WCLOCK_INACTIVE; us -= 2000000000) pass(2000000000);
  pass((s32)us);
}}
int main(void) {{
  tceu_callback callback = {{on_callback, NULL}};
  char* arguments[] = {{"case", NULL}};
  ceu_start(&callback, 1, arguments);
  settle();
{}  fflush(stdout);
  fprintf(stderr, "\nidle\n");
  _exit(0);
}}
)";

bool is_simple(const core::External& external) {
  return std::all_of(external.payload.begin(), external.payload.end(),
                     [](core::TypeId type) { return Types::is_scalar(type) && !Types::is_real(type); });
}

std::string print_output(const core::External& output) {
  std::vector<std::string> formats;
  std::string arguments;
  for (const core::TypeId type : output.payload) {
    const std::string value = fmt::format("((tceu_output_{}*)p2.ptr)->_{}", output.name, formats.size() + 1);
    formats.emplace_back(!Types::is_integer(type) ? "%s" : Types::is_signed(type) ? "%lld" : "%llu");
    arguments += fmt::format(
        fmt::runtime(Types::is_integer(type) ? ", (long long){}" : R"(, {} ? "true" : "false")"), value);
  }
  const std::string values = formats.empty() ? "" : fmt::format("({})", fmt::join(formats, ", "));
  return fmt::format(
      "      if (p1.num == CEU_OUTPUT_{0}) "
      "return fprintf(stderr, \"\\noutput %d {0}{1}\\n\", input_number{2}) > 0;\n",
      output.name, values, arguments);
}

std::string feed(const core::Program& program, const run::Input& input) {
  if (!input.event)
    return fmt::format("  input_number = {}; pass_long({}LL); settle();\n", input.number, input.microseconds);
  std::string values;
  for (const run::Datum& value : input.values)
    values +=
        (value.index() == 1 ? std::to_string(int{std::get<bool>(value)}) : run::to_string(value) + "ull") +
        ", ";
  return fmt::format(
      "  {{ tceu_input_{0} p = {{{1}}}; input_number = {2}; ceu_input(CEU_INPUT_{0}, &p); settle(); }}\n",
      program[input.event].name, values, input.number);
}

int number_in(std::string_view text) {
  int number = 0;
  const char* const begin = text.data();
  std::from_chars(begin, begin + text.size(), number);
  return number;
}

Observation read_report(const Completion& done) {
  if (done.end == Completion::End::timed_out || done.end == Completion::End::flooded) return {"timed out"};
  // A failed C `assert` is the program's own trap.
  const bool asserted = done.end == Completion::End::signalled && done.code == SIGABRT &&
                        done.errors.find("Assertion") != std::string::npos;
  Observation observation{
      asserted ? "trapped" : "crashed",
      asserted ? ""
               : fmt::format("the program died ({})", done.end == Completion::End::signalled
                                                          ? "signal " + std::to_string(done.code)
                                                          : "without a report")};
  observation.printed = done.output;
  for (std::string_view line : split_lines(done.errors)) {
    const std::string_view word = line.substr(0, line.find(' '));
    line = trim(line.substr(word.size()));
    if (word == "output")
      observation.outputs.push_back({number_in(line), std::string(trim(line.substr(line.find(' '))))});
    if (word != "exited" && word != "idle" && word != "trapped") continue;
    observation.verdict = word;
    observation.value = number_in(line);
    observation.detail.clear();
  }
  return observation;
}

// Its messages are "ERR [0000] : file : line 3 : text", and give neither phase nor kind. Lines are left
// out: the suite holds an implementation to the place that it names, and 0.30's are often off by design.
Observation read_messages(const Completion& done) {
  if (done.end != Completion::End::exited)
    return {done.end == Completion::End::timed_out ? "timed out" : "crashed"};
  Observation observation{done.succeeded() ? "accepted" : "crashed"};
  const std::string messages = done.errors + done.output;
  for (const std::string_view line : split_lines(messages)) {
    const std::string text(line.substr(std::min(line.find("case.ceu"), line.size())).substr(0, 200));
    if (line.starts_with("WRN") && line.find("line 1 : uncaught exception") == std::string_view::npos)
      observation.warnings.emplace_back();
    if (done.succeeded() || line.starts_with("WRN") || !observation.detail.empty()) continue;
    if (line.starts_with("ERR") || line.find(" error: ") != std::string_view::npos)
      observation.verdict = "rejected";
    observation.detail =
        observation.verdict == "rejected" ? text : "the compiler died: " + std::string(line.substr(0, 200));
  }
  return observation;
}

class Official {
 public:
  Official(std::string program, std::chrono::milliseconds time_limit)
      : program_(std::move(program)), time_limit_(time_limit) {}

  Observation operator()(const Case& given, const std::string& dialect) const {
    const TemporaryFolder scratch;
    const auto command = [&](std::vector<std::string> arguments) {
      return run_command(
          {.arguments = std::move(arguments), .folder = scratch.path(), .time_limit = time_limit_});
    };
    write_file(scratch.path() / "case.ceu", given.text);
    write_file(scratch.path() / "types.h", environment);
    std::vector<std::string> compile{program_,
                                     "--pre",
                                     "--pre-input=case.ceu",
                                     "--pre-output=expanded.ceu",
                                     "--ceu",
                                     "--ceu-input=expanded.ceu",
                                     "--ceu-output=program.c",
                                     "--ceu-err-uncaught-exception-lua=pass",
                                     "--ceu-err-uncaught-exception-main=warning",
                                     "--env",
                                     "--env-ceu=program.c",
                                     "--env-types=types.h",
                                     "--env-output=case.c"};
    for (const char* feature : {"exception", "dynamic", "pool", "pause", "thread"})
      compile.push_back(fmt::format("--ceu-features-{}=true", feature));
    const auto needs = [&](const char* feature) {
      return std::find(given.needs.begin(), given.needs.end(), feature) != given.needs.end();
    };
    if (needs("lua")) compile.emplace_back("--ceu-features-lua=true");
    if (needs("isr")) compile.emplace_back("--ceu-features-isr=true");
    Observation compiled = read_messages(command(compile));
    if (compiled.verdict != "accepted" || given.task() != Case::Task::run) return compiled;

    const Loaded loaded = load_text(given.path.string(), given.text, {.dialect = *find_dialect(dialect)});
    if (!loaded.accepted ||
        !std::all_of(loaded.program->externals.begin(), loaded.program->externals.end(),
                     [](const core::External& e) { return is_simple(e) || !e.is_input; })) {
      return {"unsupported", "the runner feeds 0.30 only integers and booleans"};
    }
    write_file(scratch.path() / "case.c",
               read_file(scratch.path() / "case.c") + main_for(*loaded.program, given));
    std::vector<std::string> build{"cc", "-w", "case.c", "-o", "case", "-pthread", "-lm"};
    if (needs("lua")) build.insert(build.end(), {"-I/usr/include/lua5.3", "-llua5.3"});
    if (const Completion built = command(build); !built.succeeded()) {
      if (built.end == Completion::End::timed_out) return {"timed out"};
      const std::string_view error =
          std::string_view(built.errors).substr(std::min(built.errors.find("error"), built.errors.size()));
      return {"crashed", fmt::format("its C does not compile: {}", error.substr(0, error.find('\n')))};
    }
    Observation ran = read_report(command({(scratch.path() / "case").string()}));
    ran.warnings = compiled.warnings;
    return ran;
  }

 private:
  static std::string main_for(const core::Program& program, const Case& given) {
    std::string outputs;
    std::string inputs;
    for (const core::ExternalId id : program.externals.ids())
      outputs += emits(program, id) && is_simple(program[id]) ? print_output(program[id]) : "";
    for (const run::Input& input : given.parse_inputs(program)) inputs += feed(program, input);
    return fmt::format(driver, outputs, inputs);
  }

  std::string program_;
  std::chrono::milliseconds time_limit_;
};

}  // namespace

Implementation official(const std::string& program, std::chrono::milliseconds time_limit) {
  const std::optional<fs::path> found = find_program(program);
  if (!found) throw UserError(fmt::format("cannot run `{}`: no such program", program));
  require_program("cc", "gcc");
  return {"official",
          {"0.30"},
          {"checked-arithmetic", "dangling-reference", "endless-reaction", "evaluation-order", "null-pointer",
           "loose-alias", "lossy-constant", "unknown-escape", "unspecified-value", "verify"},
          Official(found->string(), time_limit)};
}

}  // namespace ceu::conformance
