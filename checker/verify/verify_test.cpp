// Each program in pairs/ is safe as it stands, and has one fault under -DFAULTY. Its comments say which:
//
//     // FAULT: kind        on the line of the fault
//     // BOUND: name max    the least bound of a container, in the safe program
//     // OPTIONS: ...       --exclusive, --overflow or --target NAME
#include "checker/verify/verify.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>

#include "checker/rules/load.hpp"
#include "semantics/machine/machine.hpp"
#include "semantics/support/files.hpp"

namespace ceu::verify {
namespace {

using core::FaultKind;

const std::filesystem::path folder = CEU_SOURCE_DIR "/checker/verify/pairs";

// No verdict here may depend on how busy the computer is.
const Options patient{.uses_all_time = false, .timeout = std::chrono::minutes(10)};

// Without the engines that run the machine, which find most faults first and would hide a model that omits
// them.
Options unaided() {
  Options options = patient;
  for (const EngineKind engine : {EngineKind::exhaustive_testing, EngineKind::random_testing,
                                  EngineKind::coverage_guided, EngineKind::concolic})
    options.engines.erase(engine);
  return options;
}

std::string annotation(const std::string& text, const std::string& key) {
  const std::size_t at = text.find("// " + key + ": ");
  if (at == std::string::npos) return "";
  const std::size_t begin = at + key.size() + 5;
  return text.substr(begin, text.find('\n', begin) - begin);
}

std::string describe(const core::Program& program, const Result& result) {
  std::string text;
  for (const Obligation& obligation : result.obligations) {
    if (obligation.status == Status::proved) continue;
    text += std::string(name(obligation.status)) + " " + std::string(name(obligation.kind)) + " at line " +
            std::to_string(program.source->locate(obligation.span).line) + " " + obligation.reason + "\n";
  }
  return text;
}

class Pair : public testing::TestWithParam<std::string> {
 protected:
  void decide(bool faulty, Options options = patient) {
    const std::string flags = annotation(text_, "OPTIONS");
    LoadOptions load{.check_overflow = flags == "--overflow"};
    if (flags.starts_with("--target ")) load.target = *core::find_target(flags.substr(flags.find(' ') + 1));
    if (faulty) load.preprocessor.defines = {"FAULTY"};
    loaded_ = load_file(path_, load);
    ASSERT_TRUE(loaded_.accepted);
    options.exclusive = flags == "--exclusive";
    result_ = verify(*loaded_.program, options);
  }

  bool is_the_fault(const Obligation& obligation) const {
    const auto line = 1 + std::ranges::count(text_.substr(0, text_.find("// FAULT: ")), '\n');
    return name(obligation.kind) == annotation(text_, "FAULT") &&
           loaded_.source->locate(obligation.span).line == line;
  }

  std::filesystem::path path_ = folder / (GetParam() + ".ceu");
  std::string text_ = read_text(path_);
  Loaded loaded_;
  Result result_;
};

TEST_P(Pair, TheSafeProgramIsProved) {
  ASSERT_NO_FATAL_FAILURE(decide(false));
  EXPECT_EQ(describe(*loaded_.program, result_), "");
  const std::string bound = annotation(text_, "BOUND");
  if (bound.empty()) return;
  const auto container =
      std::ranges::find(result_.memory.containers, bound.substr(0, bound.find(' ')), &Container::name);
  ASSERT_NE(container, result_.memory.containers.end());
  EXPECT_EQ(container->max, std::stoull(bound.substr(bound.find(' '))));
}

TEST_P(Pair, TheFaultIsFoundAndReplays) {
  std::atomic<bool> is_found = false;
  Options options{.timeout = patient.timeout, .interrupted = &is_found};
  options.on_violation = [&](const Obligation& violation) { is_found = is_found || is_the_fault(violation); };
  ASSERT_NO_FATAL_FAILURE(decide(true, options));
  const core::Program& program = *loaded_.program;
  const auto found = std::ranges::find_if(result_.obligations, [&](const Obligation& obligation) {
    return is_the_fault(obligation) && obligation.status == Status::violated;
  });
  ASSERT_NE(found, result_.obligations.end()) << describe(program, result_);
  const FaultKind kind = found->kind;
  if (kind == FaultKind::unbounded_memory) {
    EXPECT_FALSE(found->cycle.empty());
    EXPECT_FALSE(result_.memory.bounded);
  } else if (kind != FaultKind::race && kind != FaultKind::shared_alias) {
    machine::Machine machine(program, {.step_limit = 1'000'000});
    machine.play_all(found->events);
    const run::Report& report = machine.report();
    ASSERT_TRUE(report.fault);
    EXPECT_EQ(report.fault->kind, kind);
    EXPECT_EQ(report.fault->span, found->span);
  }
}

TEST_P(Pair, NoModelRulesTheFaultOut) {
  ASSERT_NO_FATAL_FAILURE(decide(true, unaided()));
  EXPECT_TRUE(std::ranges::any_of(result_.obligations, [&](const Obligation& obligation) {
    return is_the_fault(obligation) && obligation.status != Status::proved;
  }));
}

std::vector<std::string> pair_names() {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(folder))
    names.push_back(entry.path().stem().string());
  std::ranges::sort(names);
  return names;
}

INSTANTIATE_TEST_SUITE_P(Verify, Pair, testing::ValuesIn(pair_names()), [](const auto& pair) {
  std::string name = pair.param;
  std::ranges::replace(name, '-', '_');
  return name;
});

struct Verified {
  explicit Verified(const std::string& text, const Options& options = patient, const LoadOptions& load = {})
      : loaded(load_text("test.ceu", text, load)), result(verify(loaded.program.value(), options)) {}

  const Obligation& operator[](FaultKind kind) const {
    return result.obligations.at(static_cast<std::size_t>(
        std::ranges::find(result.obligations, kind, &Obligation::kind) - result.obligations.begin()));
  }

  Loaded loaded;
  Result result;
};

const std::string counter = R"(
  input none UP; input none DOWN; output int O;
  var int up = 0; var int down = 0;
  par do every UP do if up < 50 then up = up + 1; end end
  with every DOWN do if down < up then down = down + 1; end emit O(1 / (up - down + 1)); emit O(1 / (up - 7)); end end)";

TEST(Verify, AnInstanceOutlastsTheChecksOfTheBlockThatSpawnsIt) {
  const Verified verified(R"(
    input none A;
    code/await Cell (none) -> (var int x) -> NEVER do x = 1; await FOREVER; end
    code/await Touch (var& int n) -> NEVER do every A do n = 0; end end
    var& Cell c = spawn Cell();
    pool[50] Touch touches;
    spawn do every A do spawn Touch(&c.x) in touches; c.x = 2; end end
    await A; c.x = 3; await FOREVER;)");
  EXPECT_EQ(verified.result.status(), Status::proved);
}

TEST(Verify, ACounterexampleIsShortAndItsValuesSmall) {
  const Verified verified(
      "input int A; input none B; var int n = await A until n > 500; escape 1 / (n / 100 - 6);");
  const std::vector<run::Move>& events = verified[FaultKind::division_by_zero].events;
  ASSERT_EQ(events.size(), 1U);
  const auto value = std::get<std::int64_t>(std::get<run::Input>(events[0]).values.at(0));
  EXPECT_EQ(value / 100, 6);
}

TEST(Verify, ThreadsDoNotChangeTheAnswer) {
  Options several = patient;
  several.threads = 4;
  const Verified one(counter);
  const Verified four(counter, several);
  EXPECT_EQ(describe(*one.loaded.program, one.result), "violated division-by-zero at line 5 \n");
  ASSERT_EQ(one.result.obligations.size(), four.result.obligations.size());
  for (std::size_t i = 0; i < one.result.obligations.size(); ++i) {
    EXPECT_EQ(one.result.obligations[i].status, four.result.obligations[i].status);
    EXPECT_EQ(one.result.obligations[i].events, four.result.obligations[i].events);
  }
}

TEST(Verify, WhatTheTimeDoesNotAllowIsUnknown) {
  const std::atomic<bool> interrupted = true;
  for (const Options& options : {Options{.timeout = {}}, Options{.interrupted = &interrupted}}) {
    const Verified verified(counter, options);
    EXPECT_EQ(verified.result.status(), Status::unknown);
    EXPECT_EQ(verified[FaultKind::division_by_zero].reason, "the time ran out");
  }
}

TEST(Verify, ANativeResultMayBeAnythingAndIsNamed) {
  const Verified verified("native/pure _read; var int n = _read(); escape 1 / n;");
  EXPECT_EQ(verified[FaultKind::division_by_zero].status, Status::unknown);
  EXPECT_EQ(verified[FaultKind::division_by_zero].reason, "it fails if `_read` can return 0");
  EXPECT_FALSE(verified.result.assumptions.empty());
}

TEST(Verify, NativeCodeWritesOnlyWhatItIsGiven) {
  const auto status = [](const std::string& middle) {
    const std::string start =
        "native/nohold _fill; native/pure _peek; native _keep, _poke; input none A; var int n = 1; var int m "
        "= 1;";
    return Verified(start + middle + "escape 1 / n;")[FaultKind::division_by_zero].status;
  };
  EXPECT_EQ(status("_fill(&&m); _poke();"), Status::proved);
  EXPECT_EQ(status("m = _peek(&&n);"), Status::proved);
  EXPECT_EQ(status("_fill(&&n); n = 1; _poke();"), Status::proved);
  EXPECT_EQ(status("_fill(&&n);"), Status::unknown);
  EXPECT_EQ(status("{ @n = 0; }"), Status::unknown);
  const std::string kept = "do _keep(&&n); finalize (n) with nothing; end n = 1;";
  EXPECT_EQ(status(kept), Status::proved);
  EXPECT_EQ(status(kept + "_poke();"), Status::unknown);
  EXPECT_EQ(status(kept + "await A;"), Status::unknown);
}

TEST(Verify, AFaultThatNativeCodeMayPreventIsNotReported) {
  EXPECT_EQ(Verified("native/nohold _init; var int n = 0; _init(&&n); escape 1 / n;").result.status(),
            Status::unknown);
}

TEST(Verify, AnInterruptMayComeBetweenATestAndItsUse) {
  const auto status = [](const std::string& guard) {
    return Verified(
               "input none A; output int O; var int n = 1; spawn async/isr [1] do outer.n = 0; end every A "
               "do " +
               guard + " if n != 0 then emit O(1 / n); end end end")[FaultKind::division_by_zero]
        .status;
  };
  EXPECT_EQ(status("do"), Status::violated);
  EXPECT_EQ(status("atomic do"), Status::proved);
}

TEST(Verify, AnInputMayComeBetweenTheTurnsOfAnAsync) {
  const Verified verified(R"(
    input none A; var int n = 0;
    par/or do await async (n) do var int i; loop i in [1 -> 3] do n = n + 1; end end with await A; end
    escape 1 / n;)");
  EXPECT_EQ(verified[FaultKind::division_by_zero].status, Status::violated);
}

TEST(Verify, TheWidthOfAnAddressIsNoBound) {
  const LoadOptions small{.target = *core::find_target("atmega328p")};
  for (const char* text :
       {"input none A; var[] int v = []; every A do v = v .. [1]; end",
        "input none A; code/await Cell (none) -> NEVER do await FOREVER; end pool[] Cell p; "
        "every A do spawn Cell() in p; end"}) {
    const Verified verified(text, patient, small);
    EXPECT_EQ(verified[FaultKind::unbounded_memory].status, Status::violated) << text;
    EXPECT_EQ(verified.result.memory.containers.at(0).max, std::nullopt) << text;
  }
}

TEST(Verify, ALargeBoundIsNotTakenForGrowth) {
  const Verified verified(
      "input none A; var[] int v = []; var int n = 0; every A do if n < 5000 then n = n + 1; v = v .. [1]; "
      "end end");
  EXPECT_EQ(verified.result.status(), Status::proved);
  EXPECT_EQ(verified.result.memory.containers.at(0).max, 5000U);
}

TEST(Verify, EmitsNestAsDeepAsTheirChain) {
  const std::string start = "input none A; event none a; event none b;";
  EXPECT_EQ(Verified(start + "await A; escape 0;").result.memory.emit_depth, 0);
  EXPECT_EQ(
      Verified(start +
               "par do every a do emit b; end with every b do end with every A do emit a; emit b; end end")
          .result.memory.emit_depth,
      2);
  EXPECT_EQ(
      Verified(start +
               "par do every a do emit b; end with every b do emit a; end with every A do emit a; end end")
          .result.memory.emit_depth,
      3);
  const std::string restarts =
      "var int i; loop i in [1 -> 99] do par/or do await a; with emit a; await FOREVER; end end escape 0;";
  EXPECT_EQ(Verified(start + restarts).result.memory.emit_depth, std::nullopt);
}

TEST(Verify, ALoopThatNestsDeeperInEachRoundIsSafeOnlyIfShallow) {
  const std::string start =
      "input none A; event none a; code/await Idle (none) -> none do await FOREVER; end ";
  for (const std::string round :
       {"par/or do await a; with emit a; await FOREVER; end",
        "var&? Idle idle = spawn Idle(); par/or do await idle; with kill idle; await FOREVER; end"}) {
    const auto loop = [&](const std::string& count) {
      return fmt::format("var int i; loop i in [1 -> {}] do {} end escape 0;", count, round);
    };
    const Result shallow = Verified(start + loop("5")).result;
    EXPECT_EQ(shallow.status(), Status::proved) << round;
    EXPECT_EQ(shallow.assumptions.size(), 1U) << round;
    EXPECT_EQ(Verified(start + loop("1000"))[FaultKind::unbounded_memory].reason,
              "emits, kills or spawns may nest 1000 deep here");
    EXPECT_EQ(Verified(start + "await A;" + loop("1000")).result.status(), Status::unknown) << round;
  }
  const Result plain = Verified(start + "loop do par/or do await a; with await A; emit a; end end").result;
  EXPECT_EQ(plain.status(), Status::proved);
  EXPECT_TRUE(plain.assumptions.empty());
}

const std::string events = "input none A; event none e; event none f; var int zero = 0;";

TEST(Verify, AReactionMayBeEndlessAlthoughEveryRoundAwaits) {
  const std::string brief =
      "code/await Brief (none) -> none do await (outer.zero)us; await (outer.zero)us; end pool[4] Brief p;";
  const std::vector<std::string> programs{
      // One branch wakes the other.
      events + "await A; loop do par/and do await e; with emit e; end end",
      // The emitter is aborted as its block ends.
      events + R"(await A;
        loop do spawn do await e; emit f; end par/or do await f; with emit e; await FOREVER; end end)",
      // Each loop has gone round by the time that the other wakes it.
      events + R"(event none g; event none h;
        par do loop do watching g do await e; emit h; emit f; end end
        with loop do watching h do await f; emit g; emit e; end end with await A; emit e; end)",
      events + R"(par do loop do await e; await (zero)us; emit f; end
        with loop do await f; await (zero)us; emit e; end with await A; emit e; end)",
      events + R"(code/await Echo (none) -> none do await (outer.zero)us; emit outer.e; end pool[4] Echo p;
        par do loop do await e; spawn Echo() in p; end with await A; emit e; end)",
      // An iterator never catches up with its pool.
      events + brief + R"(await A; spawn Brief() in p;
        var&? Brief one; loop one in p do await (zero)us; spawn Brief() in p; end await FOREVER;)",
      events + brief + R"(par do loop do await e; await (zero)us; spawn Brief() in p; end
        with await A; spawn Brief() in p; var&? Brief one; loop one in p do emit e; await (zero)us; end end)"};
  const Options options = unaided();
  const auto may_be_endless = [](const Obligation& obligation) {
    return obligation.kind == FaultKind::endless_reaction && obligation.status != Status::proved;
  };
  for (const std::string& text : programs)
    EXPECT_TRUE(std::ranges::any_of(Verified(text, options).result.obligations, may_be_endless)) << text;
}

TEST(Verify, InstancesMaySpawnEachOtherForEverWithoutALoop) {
  const std::string by_timer = events + R"(
    code/await Link (pool&[] Link p) -> none do await (outer.zero)us; spawn Link(&p) in p; end
    pool[3] Link p; await A; spawn Link(&p) in p; await FOREVER;)";
  const std::string by_emit = events + R"(
    code/await Link (pool&[] Link p) -> none do
      par/or do await outer.e; await outer.e; with await outer.e; spawn Link(&p) in p; emit outer.e; end
    end
    pool[3] Link p; await A; spawn Link(&p) in p; emit e; await FOREVER;)";
  for (const std::string& text : {by_timer, by_emit}) {
    Options options = patient;
    options.engines = {EngineKind::abstract_interpretation};
    EXPECT_EQ(Verified(text, options)[FaultKind::endless_reaction].status, Status::unknown);
    EXPECT_EQ(Verified(text, {.timeout = {}})[FaultKind::endless_reaction].status, Status::unknown);
  }
}

TEST(Verify, TheMachineMayBlameALoopThatAnotherKeepsWaking) {
  const Verified verified(
      events + "par do loop do await e; end with await A; par do loop do emit e; end with end end");
  EXPECT_EQ(verified.result.status(), Status::violated);
}

TEST(Verify, AFaultAtTheEndOfALongOnlyRunIsFound) {
  const Verified verified(
      "var int i; var int k = 1; loop i in [1 -> 100000] do k = (k * 7 + 3) % 1000; end escape 1 / (k - 1);");
  EXPECT_EQ(verified[FaultKind::division_by_zero].status, Status::violated);
}

TEST(Verify, AnInterruptMayComeBeforeItsBlockEnds) {
  const Verified verified("var int n = 1; do spawn async/isr [1] do outer.n = 0; end end escape 1 / n;");
  EXPECT_EQ(verified[FaultKind::division_by_zero].status, Status::unknown);
}

TEST(Verify, NativeCodeMayWriteFromAnyOperand) {
  for (const std::string middle :
       {"await async (n) do emit A(_fill(&&n)); end", "await async (n) do emit (_fill(&&n))ms; end",
        "spawn async/isr [_fill(&&n)] do end await A;"}) {
    const Verified verified("native/nohold _fill; input int A; var int n = 1;" + middle + " escape 1 / n;");
    EXPECT_EQ(verified[FaultKind::division_by_zero].status, Status::unknown) << middle;
  }
}

// The machine meets the fault after so many `A`s, and the models do not deny it.
void expect_fault(FaultKind kind, std::size_t inputs, const std::string& text) {
  const Verified verified("native _assert; input none A; " + text, unaided());
  const core::Program& program = *verified.loaded.program;
  const std::vector<run::Input> sent(inputs, {.event = program.externals.ids().front()});
  const std::optional<core::Fault> fault = machine::run(program, sent).fault;
  ASSERT_TRUE(fault && fault->kind == kind) << text;
  EXPECT_TRUE(std::ranges::any_of(verified.result.obligations, [&](const Obligation& obligation) {
    return obligation.kind == kind && obligation.span == fault->span && obligation.status != Status::proved;
  })) << text;
}

TEST(Verify, AnAliasJamsForTrailsThatStartedBeforeItWasBound) {
  for (const std::string earlier :
       {"spawn do await A; $v = 0; end",
        "code/await Cut (none) -> none do await A; $outer.v = 0; end spawn Cut();"}) {
    expect_fault(FaultKind::jammed_vector, 1,
                 "var[4] int v = [1, 2];" + earlier + " var& int last = &v[1]; await FOREVER;");
  }
}

TEST(Verify, ACheckAtTheEndOfABlockSeesThatAnInnerOneHasEnded) {
  expect_fault(FaultKind::assertion, 2, R"(
    do
      var&? int p;
      do var int x = 1; par/and do p = &x; await A; with await A; p = &x; await A; end end
      _assert(p?);
    end
    await FOREVER;)");
}

TEST(Verify, AFinalizerMayWakeAWatcherOfAPoolThatHasEnded) {
  expect_fault(FaultKind::unset_option, 1, R"(
    code/await Cell (none) -> (var int x) -> none do x = 1; await FOREVER; end
    event none e; event none f; var int n = 0;
    do
      var&? Cell c;
      spawn do await e; var&? Cell d = &c; watching d do await f; n = d.x; end end
      do do finalize with emit f; end pool[1] Cell p; c = spawn Cell() in p; emit e; await A; end
    end
    await FOREVER;)");
}

TEST(Verify, AWatcherMissesAnInstanceThatEndsAsBothArePaused) {
  expect_fault(FaultKind::unset_option, 1, R"(
    event bool e; var int n = 0;
    code/await Cell (none) -> (var int x) -> none do x = 1; await pause; end
    par do pause/if e do var&? Cell c = spawn Cell(); watching c do await A; n = c.x; end await FOREVER; end
    with emit e(true); emit e(false); end)");
}

TEST(Verify, AShallowerActivationMayPauseADeeperOne) {
  expect_fault(FaultKind::assertion, 1, R"(
    var int g = 1; event bool e;
    code/await Rec (var int n) -> NEVER do
      if n > 0 then pause/if outer.e do pool[1] Rec p; spawn Rec(n - 1) in p; await FOREVER; end
      else await pause; outer.g = 0; end
      await FOREVER;
    end
    spawn Rec(1); await A; g = 1; emit e(true); _assert(g == 1); await FOREVER;)");
}

TEST(Verify, DeeperActivationsEndWithTheBlockThatHoldsThem) {
  const auto recursion = [](const std::string& body) {
    return "var int g = 1; event none e; code/await Rec (var int n) -> NEVER do " + body +
           " await FOREVER; end await Rec(1);";
  };
  // Their finalizers run.
  expect_fault(FaultKind::assertion, 1, recursion(R"(
    do finalize with outer.g = 0; end
    if n > 0 then do pool[1] Rec p; spawn Rec(n - 1) in p; await A; outer.g = 1; end _assert(outer.g == 1); end)"));
  // Their emits do not return.
  expect_fault(FaultKind::assertion, 2, recursion(R"(
    if n > 0 then do pool[1] Rec p; spawn Rec(n - 1) in p; await outer.e; end await A; _assert(outer.g == 1);
    else await A; outer.g = 0; emit outer.e; outer.g = 1; end)"));
  // Their aliases become unset.
  expect_fault(FaultKind::assertion, 1, recursion(R"(
    if n > 0 then
      var&? Rec r;
      do pool[1] Rec p; r = spawn Rec(n - 1) in p; await A; if not r? then await FOREVER; end end
      _assert(r?); await FOREVER;
    end)"));
}

TEST(Verify, AnEmitMayMakeADeeperActivationThrowToAShallowerOne) {
  expect_fault(FaultKind::assertion, 1, R"(
    var int g = 1; event none e;
    code/await Rec (var int n) -> NEVER throws Exception do
      if n > 0 then
        var Exception? x; catch x do pool[1] Rec p; spawn Rec(n - 1) in p; await FOREVER; end
        outer.g = 0;
      else
        await outer.e; var Exception y = val Exception(_); throw y;
      end
      await FOREVER;
    end
    var Exception? z; catch z do spawn Rec(1); await A; g = 1; emit e; _assert(g == 1); end
    await FOREVER;)");
}

TEST(Verify, ASpawnerGoesOnIfItsInstanceThrowsToAnotherTrail) {
  expect_fault(FaultKind::assertion, 1, R"(
    event none e; var int g = 1;
    code/await Fail (none) -> none throws Exception do var Exception x = val Exception(_); throw x; end
    code/await Owner (none) -> (pool[1] Fail p) -> NEVER throws Exception do await FOREVER; end
    var&? Owner o;
    par do await e; if o? then spawn Fail() in o!.p; g = 0; end await FOREVER;
    with var Exception? x; catch x do o = spawn Owner(); emit e; await FOREVER; end await A; _assert(g == 1); end)");
}

TEST(Verify, APointerThatAnAsyncSendsMayDangle) {
  expect_fault(FaultKind::dangling_reference, 0, R"(
    input int&& P; var bool sent = false; var int&& p = null; var int n = 0;
    do
      spawn do await async (sent) do var int x = 1; sent = true; emit P(&&x); sent = false; end end
      p = await P until sent;
    end
    if p != null then n = *p; end
    escape 0;)");
}

TEST(Verify, AnAliasFollowsItsElementDownARingOfRecordsWithVectors) {
  expect_fault(FaultKind::assertion, 1, R"(
    data Item with var[2] int w; var int n; end
    var[10*] Item v = []; var Item d = val Item([], 1); v = v .. [d, d, d, d, d, d, d, d];
    var&? int last = &v[7].n;
    $v = 1; await A; v[0].n = 7;
    if last? then _assert(last! != 7); end
    escape 0;)");
}

TEST(Verify, AnEventIsWatchedAsItMovesDownARing) {
  const std::string ring = R"(
    data Box with event bool e; end
    var[4*] Box v = []; var Box box = val Box(_); v = v .. [box, box]; var int n = 0;)";
  expect_fault(FaultKind::assertion, 1, ring + R"(
    spawn do await v[1].e; n = 1; end
    await A; $v = 1; emit v[0].e(true); _assert(n == 0); await FOREVER;)");
  expect_fault(FaultKind::assertion, 1, ring + R"(
    spawn do pause/if v[1].e do await A; n = 1; end end
    $v = 1; emit v[0].e(true); await A; _assert(n == 1); await FOREVER;)");
}

TEST(Verify, AnAliasInAResultHoldsBeforeItsReceiverRuns) {
  const auto program = [](const std::string& alias, const std::string& first, const std::string& second) {
    return fmt::format(R"(
      data Ref with {} int r; end var[] int v = [1];
      code/await Get (none) -> Ref do await A; var Ref ref = val Ref(&outer.v[0]); escape ref; end
      var&? Get c = spawn Get();
      par do await c; {} await FOREVER; with var Ref? got = await c; {} await FOREVER; end)",
                       alias, first, second);
  };
  expect_fault(FaultKind::jammed_vector, 1, program("var&", "$v = 0;", ""));
  expect_fault(FaultKind::assertion, 2, program("var&?", "v = v .. [2];", "await A; _assert(not got!.r?);"));
}

TEST(Verify, TheResidualTimeOfAnOverdueTimerMayWrap) {
  const Verified verified(R"(
    native _assert;
    par do par/or do await 1ms; with await async do emit 1000s; end end
    with var s32 late = await 2ms; _assert(late >= 0); end)");
  EXPECT_NE(verified[FaultKind::assertion].status, Status::proved);
}

TEST(Verify, APointerFromNativeCodeMayLeadToEventsTagsAndAliases) {
  for (const std::string text :
       {R"(data Box with event none e; end var Box box = val Box(_); var int n = 1;
           spawn do await box.e; n = 0; end
           var Box&& p = _same(&&box); if p != null then emit p:e; end _assert(n == 1);)",
        R"(data Base; data Base.Sub; var Base.Sub sub = val Base.Sub(); var Base base = sub;
           var Base&& p = _same(&&base); if p != null then *p = val Base(); end _assert(base is Base.Sub);)",
        R"(data Box with var& int r; end var int a = 1; var int b = 0;
           var Box box = val Box(&a); var Box other = val Box(&b);
           var Box&& p = _same(&&box); if p != null then *p = other; end a = 1; _assert(box.r == 1);)"}) {
    const Verified verified("native _assert; native/pure _same; " + text + " escape 0;");
    EXPECT_EQ(verified[FaultKind::assertion].status, Status::unknown) << text;
  }
}

TEST(Verify, ToWriteANativeFieldIsToWriteItsVariable) {
  Options options = patient;
  options.exclusive = true;
  const auto status = [&](const std::string& text) {
    return Verified("native/plain _t; native/nohold _fill; var _t s = _; " + text + " escape 0;", options)
        .result.status();
  };
  EXPECT_EQ(status("par/and do s.x = 1; with s.x = 2; end"), Status::unknown);
  EXPECT_EQ(status("par/and do _fill(&&s); with s.x = 2; end"), Status::unknown);
  EXPECT_NE(status("code/tight Set (var& _t a, var& _t b) -> none do a.x = 1; end call Set(&s, &s);"),
            Status::proved);
  EXPECT_EQ(status("input none A; par/and do s.x = 1; with await A; s.x = 2; end"), Status::proved);
}

std::optional<std::uint64_t> bound_of(const std::string& name, const std::string& text) {
  const std::vector<Container> containers = Verified(text).result.memory.containers;
  const auto found = std::ranges::find(containers, name, &Container::name);
  return found == containers.end() ? std::nullopt : found->max;
}

TEST(Verify, ARecursionDeepensWhoeverSpawnsIntoIt) {
  EXPECT_EQ(bound_of("Node", R"(
    input none A; code/await Node (none) -> (pool[1] Node kids) -> NEVER do await FOREVER; end
    pool[1] Node top; var&? Node a = spawn Node() in top; await A;
    var&? Node b = spawn Node() in a!.kids; spawn Node() in b!.kids; await FOREVER;)"),
            3U);
}

TEST(Verify, ACodeRecursAsDeepAsTheRecursionAroundIt) {
  EXPECT_GE(bound_of("Inner", R"(
    input none A; code/tight/recursive Outer (var int n) -> int;
    code/tight/recursive Inner (var int n) -> int do
      if n > 100 then escape call/recursive Inner(n); end escape call/recursive Outer(n);
    end
    code/tight/recursive Outer (var int n) -> int do
      if n <= 0 or n > 5 then escape 0; end escape call/recursive Inner(n - 1);
    end
    await A; escape call/recursive Outer(5);)"),
            5U);
}

TEST(Verify, DataThatDoublesAtEachLevelIsTooLargeToModel) {
  std::string text = "input int A; data Level0 with var[] int v; end ";
  for (int level = 1; level <= 11; ++level)
    text += fmt::format("data Level{0} with var Level{1} a; var Level{1} b; end ", level, level - 1);
  for (int copy = 0; copy < 120; ++copy) text += fmt::format("var Level11? all{}; ", copy);
  const Verified verified(text + "var int n = await A; escape 1 / n;", unaided());
  EXPECT_EQ(verified[FaultKind::division_by_zero].reason, "the program is too large to model");
}

}  // namespace
}  // namespace ceu::verify
