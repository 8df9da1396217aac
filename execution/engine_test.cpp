// What only generated C can run, and each way in which an engine can fail.

#include "execution/engine.hpp"

#include <gtest/gtest.h>

#include <cstdio>
#include <cstdlib>

#include "checker/rules/load.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/files.hpp"

namespace ceu::engines {
namespace {

using run::Verdict;
using namespace std::chrono_literals;

const Options sanitized = {.engine = Engine::c, .compiler = "gcc", .sanitize = true, .strict = true};
const Options quick = {.engine = Engine::c, .compiler = "tcc"};

core::Program program_of(const std::string& text, Engine engine = Engine::c) {
  Loaded loaded =
      load_text("test.ceu", text, {.dialect = *find_dialect("0.30"), .target = *required_target(engine)});
  if (!loaded.accepted) throw std::runtime_error(loaded.diagnostics.front().message);
  return std::move(*loaded.program);
}

Outcome outcome_of(const std::string& text, const Options& options, const std::string& events = {}) {
  const core::Program program = program_of(text, options.engine);
  return execute(program, run::parse_events(program, events, "events"), options);
}

std::int64_t value_of(const std::string& text, const Options& options = sanitized,
                      const std::string& events = {}) {
  const Outcome outcome = outcome_of(text, options, events);
  EXPECT_FALSE(outcome.failure) << outcome.detail;
  EXPECT_EQ(outcome.report.verdict, Verdict::exited);
  return outcome.report.value;
}

TEST(Engine, IsFoundByItsName) {
  for (const Engine engine : all_engines()) EXPECT_EQ(find_engine(name(engine)), engine);
  EXPECT_FALSE(find_engine("z80"));
}

TEST(Engine, RefusesAProgramForAnotherTarget) {
  EXPECT_THROW(execute(program_of("escape 1;"), {}, {.engine = Engine::avr}), UserError);
}

TEST(Engine, NamesAMissingCompiler) {
  EXPECT_THROW(outcome_of("escape 1;", {.engine = Engine::c, .compiler = "no-such-cc"}), UserError);
}

TEST(Engine, ReportsAnErrorInNativeCodeAtItsLine) {
  const Outcome outcome = outcome_of("var int x = 0;\n\n{ no such thing }\nescape x;", {.engine = Engine::c});
  EXPECT_EQ(outcome.failure, Failure::build);
  EXPECT_NE(outcome.detail.find("test.ceu:3"), std::string::npos) << outcome.detail;
}

TEST(Engine, HasADriverThatNoMacroOrNameOfTheProgramDisturbs) {
  const std::string text =
      "#define FILE 3\n#define SP 32\n#define UDR0 1\n#define SIGABRT 1\n#define BUFSIZ (\n"
      "native/pre do\n##define busy 1\n##define digit 2\nenum { raise, RAMEND };\nend\nescape FILE + SP;";
  for (const Engine engine : {Engine::c, Engine::avr, Engine::cortex_m})
    EXPECT_EQ(value_of(text, {.engine = engine}), 35);
}

TEST(Engine, TellsWhenEachOutputHappened) {
  const std::string start = "input bool P; output none O; par do every 700ms do emit O; end with ";
  for (const auto& [rest, times] : std::map<std::string, std::vector<std::uint64_t>>{
           {"every P do emit O; end end", {700, 1000, 1400, 2000, 2100, 2800}},
           {"pause/if P do every 900ms do emit O; end end end", {700, 900, 1400, 2100, 2800, 2800}}}) {
    const core::Program program = program_of(start + rest);
    const std::vector<run::Input> inputs =
        run::parse_events(program, "1s\nP(true)\n1s\nP(false)\n1s", "events");
    for (const Options& options : {Options{}, quick}) {
      std::vector<std::uint64_t> seen;
      for (const run::Output& output : execute(program, inputs, options).report.outputs)
        seen.push_back(output.time.value() / 1000);
      EXPECT_EQ(seen, times) << name(options.engine);
    }
  }
}

TEST(Engine, KeepsTheOutputsThatCameBeforeACrash) {
  const Outcome outcome = outcome_of("output int O; emit O(1); { *(volatile int*)0 = 1; } escape 1;", quick);
  EXPECT_EQ(outcome.failure, Failure::crash);
  EXPECT_EQ(outcome.report.outputs.size(), 1U);
}

TEST(Engine, StopsAnEndlessReaction) {
  for (const Engine engine : {Engine::c, Engine::avr, Engine::cortex_m}) {
    EXPECT_EQ(outcome_of("loop do end", {.engine = engine, .time_limit = 300ms}).failure, Failure::time_out);
  }
}

TEST(Engine, KeepsWhatTheChipSentBeforeItHungOrCrashed) {
  const std::string start = "output int O; emit O(1); ";
  const Outcome hung = outcome_of(start + "loop do end", {.engine = Engine::avr, .time_limit = 1s});
  EXPECT_EQ(hung.failure, Failure::time_out);
  EXPECT_EQ(hung.report.outputs.size(), 1U);
  const Outcome crashed =
      outcome_of(start + "{ ((void (*)(void))0x3ff0)(); } escape 1;", {.engine = Engine::avr});
  EXPECT_EQ(crashed.failure, Failure::crash) << crashed.detail;
  EXPECT_EQ(crashed.report.outputs.size(), 1U);
}

// The runner is built once in a process, so this needs a fresh one.
TEST(EngineDeathTest, NamesThePackageOfAMissingSimulator) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  const auto complaint = [] {
    const TemporaryFolder headers;
    std::filesystem::create_directory(headers.path() / "simavr");
    write_file(headers.path() / "simavr/avr_uart.h", "#error not installed\n");
    setenv("CPATH", headers.path().c_str(), 1);
    try {
      outcome_of("escape 1;", {.engine = Engine::avr});
    } catch (const UserError& error) {
      return std::string(error.what());
    }
    return std::string();
  };
  EXPECT_EXIT(std::exit(std::fputs(complaint().c_str(), stderr) < 0), testing::ExitedWithCode(0),
              "libsimavr-dev");
}

TEST(Engine, SaysWhatDoesNotFitTheChip) {
  const Options avr = {.engine = Engine::avr};
  EXPECT_EQ(outcome_of("var[3000] byte v = []; await FOREVER;", avr).failure, Failure::too_large);
  EXPECT_EQ(outcome_of("var[] s32 v = []; loop do v = v .. [1]; end", avr).failure, Failure::too_large);
  const std::string recursion =
      "code/tight/recursive Deep (var int n) -> int;\n"
      "code/tight/recursive Deep (var int n) -> int do escape n / call/recursive Deep(n + 1); end\n"
      "escape call/recursive Deep(1);";
  EXPECT_EQ(outcome_of(recursion, avr).failure, Failure::too_large);
  EXPECT_EQ(outcome_of(recursion, {.engine = Engine::cortex_m}).failure, Failure::too_large);
}

TEST(Engine, GivesIntTheWidthOfTheTarget) {
  const std::string text = "var int x = 32767; x = x + 1; escape (x < 0) as int;";
  EXPECT_EQ(value_of(text, {.engine = Engine::avr}), 1);
  EXPECT_EQ(value_of(text, {.engine = Engine::cortex_m}), 0);
}

TEST(Engine, TrapsOnANativeAssertion) {
  const core::Program program = program_of("var int x = 0;\n{ ceu_assert(@x, \"no x\"); }\nescape 1;");
  const run::Report report = execute(program, {}, quick).report;
  ASSERT_TRUE(report.fault);
  EXPECT_EQ(report.fault->kind, core::FaultKind::assertion);
  EXPECT_EQ(report.fault->message, "no x");
  EXPECT_EQ(program.source->locate(report.fault->span).line, 2);
  for (const Engine engine : {Engine::c, Engine::avr, Engine::cortex_m}) {
    EXPECT_EQ(outcome_of("{ abort(); } escape 1;", {.engine = engine}).report.verdict, Verdict::trapped);
  }
}

TEST(Native, CallsRunLeftToRightAndLocalsStayInScope) {
  EXPECT_EQ(value_of(R"(
      native/pre do
          static int count = 0;
          static int next (void) { return ++count; }
      end
      native _next;
      { int base = 100; }
      escape {base} + _next() * 10 + _next();)"),
            112);
}

TEST(Native, SeesVectorsAndGlobalVariables) {
  EXPECT_EQ(value_of(R"(
      native/nohold _ceu_vector_setlen, _ceu_vector_buf_set;
      var int answer = 40;
      var[4*] byte ring = [0, 0, 0, 1];
      $ring = 1;
      _ceu_vector_setlen(&&ring, 3, 1);
      _ceu_vector_buf_set(&&ring, 0, "\x01\x02\x03", 3);
      escape {CEU_APP.root.answer} + (ring[1] as int);)"),
            42);
}

// Each way to build C. Without sanitizers, what is undefined shows only as a wrong value or a signal.
std::vector<Options> every_compiler() {
  return {
      sanitized,
      {.engine = Engine::c, .compiler = "clang", .cc_arguments = {"-std=c99", "-pedantic"}, .strict = true},
      {.engine = Engine::c,
       .compiler = "g++",
       .cc_arguments = {"-std=c++11"},
       .sanitize = true,
       .strict = true},
      quick,
      {.engine = Engine::avr, .strict = true}};
}

TEST(Native, SignedArithmeticWrapsAndAllElseIsAsInC) {
  for (const Options& options : every_compiler()) {
    SCOPED_TRACE(options.compiler);
    EXPECT_EQ(value_of(R"(
        native/pre do
            static volatile int least = INT_MIN, most = INT_MAX, minus = -1;
            static volatile long long wide = -9223372036854775807LL - 1;
            static volatile signed char small = -128;
            static volatile unsigned all = UINT_MAX;
            static volatile double half = 0.5;
            static int table[3] = {1, 2, 3};
            static int calls = 0;
            static int count (void) { return ++calls; }
        end
        native _least, _most, _minus, _wide, _small, _all, _half, _table, _calls, _count;
        var int n = _minus;
        if _least / n != _least or _least % n != 0 then escape 1; end
        if _least / -1 != _least or _least / _minus != _least or _least % _minus != 0 then escape 2; end
        if _wide / n != _wide or _wide % n != 0 or -_wide != _wide or _wide - 1 < 0 then escape 3; end
        if _most + 1 != _least or _least - 1 != _most or 1 + _most != _least then escape 4; end
        if _most * 2 != -2 or -_least != _least or _most << 1 != -2 or _minus << 1 != -2 then escape 5; end
        if _small / n != 128 or -_small != 128 or _small * _small != 16384 then escape 6; end
        if _all / _all != 1 or (_all - 1) / _all != 0 or (_all - 1) % _all == 0 then escape 7; end
        if _half / n != -0.5 or _half * 3 != 1.5 or 1 - _half != 0.5 or -_half != -0.5 then escape 8; end
        if *(_table + 2 + n) != 2 or *(n + (_table + 1)) != 1 or _table - (_table + 2) != -2 then escape 9; end
        if -(_count() * 6 + 1) / _minus % 4 != 3 or _calls != 1 then escape 10; end
        escape 0;)",
                       options),
              0);
  }
}

TEST(Native, ALongExpressionWrapsAndNestsNoDeeperThanCompilersAllow) {
  std::string sum = "_most";
  for (int i = 0; i < 100; ++i) sum += " + _most / _one";
  for (const Options& options : every_compiler()) {
    EXPECT_EQ(value_of("native/pre do static volatile int most = INT_MAX, one = 1; end native _most, _one;"
                       "escape " +
                           sum + " - _most;",
                       options),
              -100)
        << options.compiler;
  }
}

TEST(Native, ABoolThatCHasWrittenIsZeroOrOne) {
  const std::string prelude = R"(
      native/pre do
          static void two (void* p) { *(unsigned char*)p = 2; }
          static unsigned char theirs[2] = {2, 2};
          static void* get (void) { return theirs; }
          ##define TWO(x) two(&x)
      end
      native/nohold _two, _TWO;
      native/pure _get;
      data Pair with var int n; var bool b; end
      var bool b = false;
  )";
  // Each is a program of its own, so that one way in does not cover for another.
  for (const std::string program : {
           "_two(&&b); escape b as int;",
           "_two(&&b); var bool copy = b; escape (copy == true) as int;",
           "_TWO(b); escape b as int;",
           "{ two(&@b); } escape b as int;",
           "var u8&& p = &&b as u8&&; *p = 2; escape b as int;",
           "var& bool same = &b; _two(&&same); escape b as int;",
           "var& bool same = &b; _two(&&b); escape same as int;",
           "var bool&& p = _get(); escape *p as int;",
           "var Pair p = val Pair(0, false); _two(&&p.b); var Pair q = p; escape q.b as int;",
           "var[2] bool v = [false]; _two(&&v[0]); escape v[0] as int;",
           "var int? o = 5; { two(&@o); } escape o? as int;",
       }) {
    EXPECT_EQ(value_of(prelude + program, quick), 1) << program;
  }
  const Options cxx = {.engine = Engine::c, .compiler = "g++", .sanitize = true};
  EXPECT_EQ(value_of(prelude + "_two(&&b); escape b as int;", cxx), 1);
}

TEST(Native, OperatorsOfCxxClassesStayTheirOwn) {
  EXPECT_EQ(value_of(R"(
      native/pre do
          struct Date { int day; };
          static Date operator+ (Date a, int days) { return Date{a.day + days}; }
          static Date operator/ (Date a, int parts) { return Date{a.day / parts}; }
          static long operator- (Date a, Date b) { return a.day - b.day; }
          static Date today = {10};
      end
      native _today;
      var int parts = 2;
      escape (_today + 30) / parts - _today;)",
                     {.engine = Engine::c, .compiler = "g++", .cc_arguments = {"-std=c++11"}}),
            10);
}

TEST(Lua, TradesValuesAndKeepsStatesApart) {
  EXPECT_EQ(value_of(R"(
      code/tight Get (none) -> int do
          var int got = [[ x or 7 ]];
          escape got;
      end
      var[] byte word = [] .. "abc";
      [[ x = #@word ]]
      var int inner = 0;
      lua[] do
          inner = call Get();
      end
      var[8] byte reply = [] .. [[ string.rep("z", x) ]];
      escape (call Get()) * 100 + inner * 10 + ($reply as int);)"),
            474);
}

TEST(Lua, ThrowsItsErrors) {
  EXPECT_EQ(value_of(R"(
      native/pure _strcmp;
      var Exception.Lua? e;
      catch e do
          lua[] do
              [[ error("boom", 0) ]]
          end
      end
      escape (_strcmp(e!.message, "boom") == 0) as int;)"),
            1);
}

TEST(Threads, ShareUnderAtomicAndStopWhenAborted) {
  EXPECT_EQ(value_of(R"(
      input none STOP;
      var int count = 0;
      par/and do
          await async/thread (count) do
              var int i;
              loop i in [1 -> 20] do atomic do count = count + 1; end end
          end
      with
          await async/thread (count) do
              var int i;
              loop i in [1 -> 20] do atomic do count = count + 2; end end
          end
      end
      par/or do
          await async/thread do loop do end end
      with
      end
      escape count;)"),
            60);
}

// The thread does `work`, whose native functions are still sleeping when it is aborted. Gives what the thread
// has changed since then, or 100 if the abort waited for a sleep that was to last until after it.
std::int64_t change_after_abort(const std::string& work) {
  return value_of(R"(
      native/pre do
          ##include <poll.h>
          ##include <unistd.h>
          static int entered[2], resumed[2];
          static volatile int waited_for = 0;
          static void enter (void) { if (write(entered[1], "", 1) != 1) abort(); }
          static int slow (int n) {
              struct pollfd request = {resumed[0], POLLIN, 0};
              enter();
              if (poll(&request, 1, 5000) == 0) waited_for = 100;
              return n + 1;
          }
          static void fill (int* p) { enter(); usleep(20000); *p = 7; }
          static void await_entry (void) { char c; if (read(entered[0], &c, 1) != 1) abort(); }
          static void resume (void) { if (write(resumed[1], "", 1) != 1) abort(); usleep(60000); }
          ##define SLOW_SET(x) (x = slow(x))
      end
      native/nohold _slow, _fill, _await_entry, _resume, _enter, _SLOW_SET, _waited_for;
      { if (pipe(entered) != 0 || pipe(resumed) != 0) abort(); }
      var int d = 0;
      var[4] int v = [];
      code/tight Slow (none) -> int do
          outer.d = _slow(outer.d);
          escape 1;
      end
      code/tight Spin (none) -> none do
          _enter();
          loop do outer.d = 1; end
      end
      par/or do
          await async/thread (d, v) do )" +
                      work + R"( end
      with
          do finalize with d = 0; _resume(); end
          await FOREVER;
      with
          _await_entry();
      end
      escape d + ($v as int) + _waited_for;)",
                  quick);
}

TEST(Threads, TouchNothingAfterTheirAbort) {
  for (const std::string work : {
           "_slow(0); d = 1;",
           "d = _slow(d);",
           "v = v .. [_slow(0)];",
           "if _slow(d) > 0 then d = 1; end",
           "if d == 5 then else/if _slow(d) > 0 then d = 1; end",
           "_SLOW_SET(d);",
           "{ slow(0); } d = 1;",
           "d = call Slow();",
           "call Spin();",
           "_fill(&&d);",
           "var int&& p = &&d; _fill(p);",
           "{ fill(&@d); }",
       }) {
    EXPECT_EQ(change_after_abort(work), 0) << work;
  }
}

TEST(Threads, GetWhatNativeCodeAssignsAndNestAtomics) {
  const std::string text = R"(
      native/pre do
          static int twice (int n) { return 2 * n; }
          ##define BUMP(x) (x += 1)
      end
      native/nohold _twice, _BUMP;
      var int n = 1;
      code/tight Add (var int step) -> int do
          atomic do outer.n = outer.n + _twice(step); end
          escape outer.n;
      end
      var int seen = 0;
      await async/thread (n, seen) do
          _BUMP(n);
          n = _twice(n) + _twice(n + 1);
          atomic do seen = call Add(n); end
      end
      escape seen;)";
  EXPECT_EQ(value_of(text), 30);
  EXPECT_EQ(value_of(text, {.engine = Engine::c, .compiler = "g++", .strict = true}), 30);
}

TEST(Threads, AreUnsupportedOnBoards) {
  EXPECT_EQ(outcome_of("await async/thread do end escape 1;", {.engine = Engine::avr}).report.verdict,
            Verdict::unsupported);
}

}  // namespace
}  // namespace ceu::engines
