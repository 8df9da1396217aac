// `run` on the moves of an events file that are no inputs.
#include "cli/program_test.hpp"

namespace ceu::cli {
namespace {

class RunMoves : public ProgramTest {
 protected:
  Completion played(const std::string& program, const std::string& events, Words more = {}) const {
    put("a.ceu", program);
    put("a.events", events);
    more.insert(more.begin(), {"run", "a.ceu", "--events", "a.events"});
    return call(more);
  }

  const std::string idle_ = "idle: the program awaits more input\n";
  const std::string sensing_ =
      "native _sensor; input none GO; output int O; every GO do emit O(_sensor()); end";
  const std::string ticking_ = R"(native/const _TICK; input none GO; input int RX; output int O;
var int count = 0;
spawn async/isr [_TICK] do outer.count = outer.count + 1; emit RX(-outer.count); end
spawn do var int got; every got in RX do emit O(got); end end
every GO do
    loop _ in [1 -> 2] do
        emit O(count);
    end
    atomic do
        emit O(count);
    end
end
)";
};

TEST_F(RunMoves, NativeValuesComeInOrderAndTheLastStays) {
  EXPECT_EQ(played(sensing_, "_sensor = 5, -6\nGO\nGO\nGO").output,
            "[1] GO <- _sensor = 5\n[1] GO -> O(5)\n[2] GO <- _sensor = -6\n[2] GO -> O(-6)\n"
            "[3] GO <- _sensor = -6\n[3] GO -> O(-6)\n" +
                idle_);
  EXPECT_EQ(Json::parse(played(sensing_, "_sensor = 5\nGO", {"--format", "json"}).output)["moves"],
            Json::parse(R"([{"input": 1, "move": "_sensor = 5"}])"));
}

TEST_F(RunMoves, ACallWritesThroughItsPointer) {
  EXPECT_EQ(
      played("native/nohold _fetch; var[3] int v = [1, 2, 4]; _fetch(&&v[1]); escape v[0] + v[1] + v[2];",
             "_fetch.arg1 = 20, 40")
          .output,
      "[0] boot <- _fetch.arg1 = 20\n[0] boot <- _fetch.arg1 = 40\nexited with 61\n");
}

TEST_F(RunMoves, AMissingOneIsNamed) {
  const Completion lacking = played(sensing_, "GO");
  EXPECT_EQ(lacking.code, 3);
  EXPECT_TRUE(holds(lacking.output, "the events can say `_sensor = 0`"));
  const std::string beep = "native _beep; _beep(); escape 4;";
  EXPECT_TRUE(holds(played(beep, "").output, "the events can say `skip native`"));
  EXPECT_EQ(played(beep, "skip native").output, "exited with 4\n");
}

TEST_F(RunMoves, AValueThatTheContractForbidsEndsTheRun) {
  put("own.env", "code/tight Call_sensor (none) -> int do escape _any(0, 9); end");
  const Completion done = played(sensing_, "_sensor = 9, 10\nGO\nGO", {"--environment", "own.env"});
  EXPECT_EQ(done.code, 3);
  EXPECT_TRUE(holds(done.output, "[1] GO -> O(9)"));
  EXPECT_TRUE(holds(done.output, "`_sensor = 10`, but here its contract allows only 0 to 9"));
}

TEST_F(RunMoves, AnInterruptsInputReactsAfterTheReactionThatItPreempts) {
  EXPECT_EQ(
      played(ticking_, "interrupt _TICK\ninterrupt _TICK at line 7 visit 2\nGO").output,
      "[1] interrupt _TICK -> O(-1)\n[2] GO -> O(1)\n[2] GO <- interrupt _TICK at line 7\n[2] GO -> O(2)\n"
      "[2] GO -> O(2)\n[2] GO -> O(-2)\n" +
          idle_);
}

TEST_F(RunMoves, ARoutineThatIsDueTwiceAtOnePlaceRunsTwiceInARow) {
  const std::string program = R"(input none GO; output int O; var int n = 0; native/const _TICK;
spawn async/isr [_TICK] do var int next = outer.n + 1; outer.n = next; end
await GO;
emit O(n); await FOREVER;)";
  EXPECT_TRUE(holds(played(program, "interrupt _TICK at line 4\ninterrupt _TICK at line 4\nGO").output,
                    "GO -> O(2)"));
}

TEST_F(RunMoves, NothingPreemptsAnAtomicBlock) {
  EXPECT_EQ(played(ticking_, "interrupt _TICK at line 10\nGO").output,
            "[1] GO -> O(0)\n[1] GO -> O(0)\n[1] GO -> O(0)\n" + idle_);
}

TEST_F(RunMoves, ThreadsAndTurnsComeWhenTheFileSays) {
  const std::string program = R"(input none GO; output int O; var int n = 0;
spawn do await async/thread (n) do n = 1; n = 2; n = 3; end emit O(100); end
spawn do await async do loop _ in [1 -> 2] do emit O(-1); end end end
every GO do
    emit O(n);
    emit O(n);
end
)";
  EXPECT_EQ(
      played(program, "manual turns\nthread 2\nturn\nthread 2 at line 6\nGO\nturn\nthread 2 for 5").output,
      "[2] turn -> O(-1)\n[3] GO -> O(1)\n[3] GO <- thread 2 at line 6\n[3] GO -> O(2)\n[4] turn -> O(-1)\n"
      "[5] thread 2 for 5 -> O(100)\n" +
          idle_);
  EXPECT_TRUE(holds(played(program, "GO").output, "the events can say `manual turns`"));
}

TEST_F(RunMoves, TheTraceHasTheirRules) {
  put("a.ceu", ticking_);
  EXPECT_EQ(shell("echo interrupt _TICK | ceu-check run a.ceu --events - --trace | "
                  "grep -oE '^ *(attach|interrupt|interrupt-end|enqueue|dequeue)( |$)' | xargs"),
            "attach interrupt enqueue interrupt-end dequeue\n");
  put("own.env", "code/tight Call_sensor (none) -> int do var int n = _any(); _assume(n > 0); escape n; end");
  const std::string trace =
      played(sensing_, "_sensor = 1\nGO", {"--trace", "--environment", "own.env"}).output;
  EXPECT_TRUE(holds(trace, " choose "));
  EXPECT_TRUE(holds(trace, " assume "));
}

TEST_F(RunMoves, GeneratedCTakesNone) {
  const Completion done = played(sensing_, "_sensor = 5\nGO", {"--engine", "c"});
  EXPECT_EQ(done.code, 3);
  EXPECT_TRUE(holds(done.output, "only the engine `interp` takes moves such as `_sensor = 5`"));
}

}  // namespace
}  // namespace ceu::cli
