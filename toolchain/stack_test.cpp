// The bound on the stack, held against a simulated chip and against the Arduino core.
#include "toolchain/stack.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "codegen/generate.hpp"
#include "fuzz/writer.hpp"
#include "runtime/files.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/process.hpp"
#include "semantics/support/text.hpp"
#include "toolchain/footprint.hpp"

namespace ceu::toolchain {
namespace {

Loaded load_for(std::string_view target, const std::string& text,
                std::vector<std::string> environments = {}) {
  return load_text(
      "a.ceu", text,
      {.target = *core::find_target(target), .link = true, .environments = std::move(environments)});
}

verify::Result verified(const Loaded& loaded) {
  return verify::verify(loaded.model(), {.timeout = std::chrono::minutes(5)});
}

StackBound stack_of(const std::string& text, std::string_view target = "atmega328p") {
  const Loaded loaded = load_for(target, text);
  return measure_on_board(loaded, verified(loaded).memory, {}).stack;
}

// Feeds random inputs and times, and prints how far the stack has come into a painted stretch of RAM. Its
// callback takes no stack, and it calls the API through pointers, so that the compiler treats that as if it
// stood alone.
constexpr std::string_view painter = R"(
#include <avr/io.h>
#include <avr/sleep.h>
enum { PAINTED = 600, PAINT = 0xA5 };
static volatile byte* top;
static volatile s32 elapsed;
static __attribute__((naked, used)) void report(void) {
  static uint depth = PAINTED;
  while (top[1 - depth] == PAINT) depth--;
  SP = (uint)top;
  UDR0 = '0' + depth / 100, UDR0 = '0' + depth / 10 % 10, UDR0 = '0' + depth % 10;
  for (;;) sleep_mode();
}
static int serve(int request, tceu_callback_val p1, tceu_callback_val p2) {
  if (request == CEU_CALLBACK_WCLOCK_DT) ceu_callback_ret.num = elapsed;
  if (request == CEU_CALLBACK_ABORT) __asm__ volatile("jmp report");
  return 0;
}
int main(void) {
  static tceu_callback callback = {serve, NULL};
  static int payload[8];
  static void (*volatile start)(tceu_callback*, int, char**) = ceu_start;
  static void (*volatile input)(tceu_nevt, void*) = ceu_input;
  UCSR0B = 1 << TXEN0;
  top = (byte*)SP;
  for (int i = 0; i < PAINTED; i++) top[-i] = PAINT;
  start(&callback, 0, NULL);
  for (uint i = 0, seed = 1; i < 100 && !CEU_APP.end_ok; i++) {
    seed = seed * 25173 + 13849;
    payload[0] = seed >> 8 & 3;
    elapsed = seed & 0x40 ? 0 : 300000;
    input(seed & 0x400 ? CEU_INPUT__ASYNC : CEU_INPUT__RESERVED + 1 + (seed >> 12) % 6, payload);
  }
  __asm__ volatile("jmp report");
}
)";

class Chip {
 public:
  Chip() {
    write_file(folder_.path() / "simavr.c", runtime::file("drivers/simavr.c"));
    EXPECT_EQ(run({"cc", "simavr.c", "-lsimavr", "-o", "simavr"}).errors, "");
  }

  // Absent if a reaction does not end.
  std::optional<std::uint64_t> peak_of(const core::Program& program) const {
    write_file(folder_.path() / "app.c", codegen::generate(program) + std::string(painter));
    EXPECT_EQ(run({"avr-gcc", "-mmcu=atmega328p", "-w", "-Os", "app.c", "-lm", "-o", "app"}).errors, "");
    const Completion done = run({folder_.path() / "simavr", "app"}, std::chrono::seconds(5));
    return done.succeeded() ? std::optional(std::stoull(done.output)) : std::nullopt;
  }

 private:
  Completion run(std::vector<std::string> command,
                 std::chrono::seconds limit = std::chrono::minutes(2)) const {
    return run_command({.arguments = std::move(command), .folder = folder_.path(), .time_limit = limit});
  }

  TemporaryFolder folder_;
};

const std::string nested_emits = R"(
    input int A; output int O; event int a, b;
    var int v;
    loop do
        par/or do v = await b; emit O(v);
        with v = await a; emit b(v / 3);
        with v = await A; emit a(v * 5); end
    end)";
const std::string recursion = R"(
    input int A; output r32 O;
    code/tight/recursive Sum (var int n) -> r32;
    code/tight/recursive Sum (var int n) -> r32 do
        if n <= 0 then escape 0.5; end
        escape (n as r32) / ((call/recursive Sum(n - 1)) + 1);
    end
    var int v;
    every v in A do emit O(call/recursive Sum(v & 3)); end)";
const std::string finalizers = R"(
    input int A; output s64 O; event int gone;
    code/await Part (var int n) -> none do
        do finalize with emit outer.gone(n); end
        await A;
    end
    pool[2] Part parts;
    var int v;
    par do every v in gone do emit O((1000000000000 as s64) / ((v + 1) as s64)); end
    with var int n; every n in A do spawn Part(n & 3) in parts; end end)";

TEST(Stack, BoundCoversThePeakAndIsNearIt) {
  const Chip chip;
  for (const std::string& text : {nested_emits, recursion, finalizers}) {
    const std::uint64_t peak = chip.peak_of(*load_for("atmega328p", text).program).value();
    const StackBound bound = stack_of(text);
    EXPECT_GE(bound.bytes, peak) << bound.reason << text;
    EXPECT_LE(bound.bytes, 3 * peak / 2 + 16) << text;
    EXPECT_GT(stack_of(text, "cortex-m3").bytes, 0U) << text;
  }
}

TEST(Stack, BoundCoversThePeakOfGeneratedPrograms) {
  const char* count = std::getenv("CEU_STACK_PROGRAMS");
  const std::uint64_t programs = count != nullptr ? std::stoull(count) : 20;
  const Chip chip;
  std::uint64_t compared = 0;
  for (std::uint64_t seed = 1; seed <= programs; ++seed) {
    fuzz::Dice dice(seed);
    const std::string text = fuzz::write_program(dice, 50, {.without = {"dynamic"}});
    const Loaded loaded = load_for("atmega328p", text);
    if (!loaded.accepted) continue;
    const auto is_recursion = [](core::FaultKind kind, Span) {
      return kind == core::FaultKind::unbounded_memory;
    };
    const verify::Memory memory = verify::verify(loaded.model(), {.only = is_recursion}).memory;
    const BoardMemory board = measure_on_board(loaded, memory, {});
    if (!board.stack.bytes || *board.static_bytes > 1000) continue;
    const std::optional<std::uint64_t> peak = chip.peak_of(*loaded.program);
    EXPECT_GE(board.stack.bytes, peak) << text;
    compared += peak ? 1 : 0;
  }
  EXPECT_GT(compared, programs / 2);
}

TEST(Stack, ALoopThatItsOwnEmitRestartsTakesNone) {
  const auto peak = [chip = std::make_shared<Chip>()](int iterations) {
    const std::string text = fmt::format(R"(output int O; event none e; var int i;
        loop i in [1 -> {}] do
            watching e do do finalize with emit O(i); end emit e; await FOREVER; end
        end
        escape 0;)",
                                         iterations);
    return chip->peak_of(*load_for("atmega328p", text).program).value();
  };
  EXPECT_EQ(peak(1000), peak(10));
}

TEST(Stack, AnInterruptComesOnTop) {
  const auto with = [&](std::string_view statement) {
    return stack_of(fmt::format("input none A; {} every A do end", statement)).bytes.value();
  };
  // The processor's frame, and the routine's own walk over the callbacks.
  EXPECT_GE(with("spawn async/isr [1] do emit A; end"), with("") + 17 + 10);
  EXPECT_GE(with("native/pre do\n##include <avr/interrupt.h>\nend native/const _INT0_vect; spawn async/isr "
                 "[_INT0_vect] do emit A; end"),
            with("") + 17 + 10);
}

TEST(Stack, ANativeFunctionCountsForWhatIsStated) {
  const std::string call = "native _blink; _blink(); await FOREVER;";
  const StackBound unstated = stack_of(call);
  EXPECT_FALSE(unstated.bytes || unstated.may_grow);
  EXPECT_NE(unstated.reason.find("`blink`"), std::string::npos) << unstated.reason;
  const std::optional<std::uint64_t> stated =
      stack_of("native/pre do\n##pragma ceu stack blink 300\nend " + call).bytes;
  EXPECT_GT(stated, 300U);
  EXPECT_LT(stated, 320U);
}

verify::Obligation ram_obligation(const std::string& text) {
  const Loaded loaded = load_for("atmega328p", text);
  verify::Result result = verified(loaded);
  require_board_ram(loaded, footprint_of(loaded, result), result);
  return result.obligations.back();
}

TEST(Ram, HoldsTheStateTheDataOfCAndTheStack) {
  const auto status = [](int bytes, const std::string& c = "") {
    return ram_obligation(
               fmt::format(
                   "native/pre do {} end input none A; output none O; var[{}] byte v; every A do emit O; end",
                   c, bytes))
        .status;
  };
  EXPECT_EQ(status(1950), verify::Status::proved);
  EXPECT_EQ(status(2030), verify::Status::unknown);
  EXPECT_EQ(status(1950, "char table[90];"), verify::Status::unknown);
  EXPECT_EQ(status(2050), verify::Status::violated);
}

TEST(Ram, IsNotProvedIfALoopNestsInItsOwnEmit) {
  const verify::Obligation obligation = ram_obligation(R"(
      input int A; output int O; event none e;
      var int n = await A, i;
      loop i in [1 -> n & 15] do
          par/or do await e; emit O(i); with emit e; await FOREVER; end
      end
      escape 0;)");
  EXPECT_EQ(obligation.status, verify::Status::unknown);
  EXPECT_NE(obligation.reason.find("a.ceu:5: this may run again"), std::string::npos) << obligation.reason;
}

// A call through a pointer in the core is one of a serial port's virtual functions, or of a user's routine.
std::uint64_t depth_in_core(const CallGraph& core, const std::string& symbol, std::uint64_t virtual_call) {
  const CFunction& function = core.functions.at(symbol);
  std::uint64_t above = function.calls_pointer ? virtual_call : 0;
  for (const auto* callees : {&function.calls, &function.tail_calls}) {
    for (const std::string& callee : *callees)
      above = std::max(above, depth_in_core(core, callee, virtual_call));
  }
  // The one function that is written in assembly pushes six registers.
  return (function.name == "countPulseASM" ? 2 + 6 : function.frame_bytes.value()) + above;
}

TEST(Stack, TheFiguresOfArduinoCoverItsCore) {
  const Loaded loaded = load_for("atmega328p", "escape 0;", {"arduino"});
  std::string sources = "extern \"C\" void yield() {}\n";
  for (const char* file :
       {"wiring.c", "wiring_analog.c", "wiring_digital.c", "wiring_pulse.c", "wiring_shift.c", "WMath.cpp",
        "Tone.cpp", "Print.cpp", "Stream.cpp", "HardwareSerial.cpp"})
    sources += fmt::format("#include <{}>\n", file);
  sources +=
      "ISR(USART_RX_vect) { Serial._rx_complete_irq(); } ISR(USART_UDRE_vect) { Serial._tx_udr_empty_irq(); "
      "}";
  // A real build keeps these files apart, so it may inline less than this one could.
  CSetup setup = loaded.c_setup;
  setup.options.emplace_back("-fno-inline");
  const CallGraph core = compile_call_graph(loaded.program->types.target(), setup, sources);
  ASSERT_EQ(core.failure, "");
  const auto deepest = [&](const std::string& start, bool is_whole, std::uint64_t virtual_call) {
    std::uint64_t most = 0;
    for (const auto& [symbol, function] : core.functions) {
      if (is_whole ? function.name == start : function.name.starts_with(start))
        most = std::max(most, depth_in_core(core, symbol, virtual_call));
    }
    return most;
  };
  // `Print::write` of a buffer is virtual too, and calls those of the port.
  const std::uint64_t of_port = deepest("HardwareSerial::", false, 0);
  const std::uint64_t virtual_call = deepest("Print::write", true, of_port);
  int figures = 0;
  for (const std::string_view line : split_lines(loaded.c_setup.prelude)) {
    const std::vector<std::string> words = words_of(line);
    if (words.size() != 5 || words[2] != "stack") continue;
    const bool is_interrupt = words[3] == "interrupt";
    EXPECT_EQ(std::stoull(words[4]), deepest(is_interrupt ? "__vector_" : words[3], !is_interrupt,
                                             words[3] == "Print::write" ? of_port : virtual_call))
        << words[3];
    ++figures;
  }
  EXPECT_GT(figures, 20);
}

}  // namespace
}  // namespace ceu::toolchain
