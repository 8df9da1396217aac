// Requirements, as observers in an environment, and the obligations of `--lossless`.
#include <fmt/format.h>

#include "cli/program_test.hpp"

namespace ceu::cli {
namespace {

class Requirements : public ProgramTest {
 protected:
  static std::string observer(const std::string& name, const std::string& body) {
    return fmt::format("code/await Requirement_{} (none) -> none do\n{}\nend\n", name, body);
  }

  // "name: status", for each.
  std::string verdicts(const std::string& program, const std::string& environment) const {
    put("a.ceu", program);
    put("a.env", environment);
    const Json answer = json({"a.ceu", "--environment", "a.env", "--timeout", "200"});
    std::string text;
    for (const Json& each : answer.value("requirements", Json::array()))
      text += fmt::format("{}: {}\n", each["name"].get<std::string>(), each["status"].get<std::string>());
    return text.empty() ? answer.dump() : text;
  }

  // Of each violation, by the command that the answer gives.
  std::string replays(const std::string& arguments) const {
    return shell("ceu-check " + arguments +
                 " --timeout 200 --save-events found | sed -n 's/.*replay: //p' | bash | grep ^trapped");
  }

  const std::string echo_ = "input int A; output int O; var int n; every n in A do emit O(n % 10); end";
  const std::string small_ = "var int n; every n in O do _assert(n < 10); end";
};

TEST_F(Requirements, OfTheExamplesAreProvedAndBrokenByTheirBugs) {
  for (const auto& [example, name] :
       {std::pair("heater", "short_bursts"), {"gateway", "prompt_answer"}, {"microwave", "interlock"}}) {
    const std::string arguments =
        fmt::format("'{0}/examples/requirements/{1}.ceu' --environment '{0}/examples/requirements/{1}.env'",
                    CEU_SOURCE_DIR, example);
    EXPECT_TRUE(holds(shell("ceu-check " + arguments + " --timeout 200"),
                      fmt::format("requirement `{}`: proved\n", name)));
    EXPECT_TRUE(holds(replays(arguments + " -DFAULTY"),
                      fmt::format("trapped[assertion]: the requirement `{}` is broken", name)));
  }
}

TEST_F(Requirements, HearAnOutputWhereverItIsEmitted) {
  for (const char* place :
       {"code/tight Send (var int v) -> none do emit O(v); end call Send(n);",
        "do do finalize with emit O(n); end end", "await async (n) do emit O(n); end",
        "code/await Send (var int v) -> none do await 1s; emit O(v); end await Send(n);"}) {
    const auto program = [&](const char* value) {
      return fmt::format("input int A; output int O; var int n = await A; n = {}; {} await FOREVER;", value,
                         place);
    };
    EXPECT_EQ(verdicts(program("n % 10"), "input int O;" + observer("small", small_)), "small: proved\n")
        << place;
    EXPECT_EQ(verdicts(program("n % 11"), "input int O;" + observer("small", small_)), "small: violated\n")
        << place;
  }
  EXPECT_EQ(
      verdicts("output (int v) O do end emit O(10); escape 0;", "input int O;" + observer("small", small_)),
      "small: violated\n");
}

TEST_F(Requirements, ThatHoldForWantOfTheirSituationAreVacuous) {
  EXPECT_EQ(
      verdicts(echo_,
               "input int O;" + observer("small", small_) +
                   observer("guarded", "var int n; every n in O do if n > 20 then _assert(n > 30); end end") +
                   observer("awaited", "var int n = await O until n > 20; await 1s; _assert(false);") +
                   observer("never", "var int n = await O until n > 20; _assert(false);")),
      "small: proved\nguarded: vacuous\nawaited: vacuous\nnever: proved\n");
  const Completion done =
      call({"a.ceu", "--environment", "a.env", "--warnings-as-errors", "--timeout", "200"});
  EXPECT_TRUE(holds(done.errors, "the requirement `guarded` is vacuous"));
  EXPECT_EQ(done.code, 1);
}

// Every run that breaks `late` or divides by zero has broken `early` before.
TEST_F(Requirements, ThatAreBrokenHideNothingElse) {
  EXPECT_EQ(verdicts("input none A; output int O; var int n = 0; every A do n = n + 1; emit O(n); emit O(0 / "
                     "(3 - n)); end",
                     "input int O;" + observer("early", "await O; _assert(false);") +
                         observer("late", "var int n; every n in O do _assert(n < 2); end") +
                         observer("small", small_)),
            "early: violated\nlate: violated\nsmall: proved\n");
  EXPECT_EQ(replays("a.ceu --environment a.env"),
            "trapped[division-by-zero]: the divisor is zero\n"
            "trapped[assertion]: the requirement `early` is broken\n"
            "trapped[assertion]: the requirement `late` is broken: `n < 2` is false\n");
  EXPECT_TRUE(holds(shell("ceu-check run a.ceu --environment a.env --requirement lat"),
                    "the environments have early, late, small"));
}

TEST_F(Requirements, ThatCannotDoTheirJobAreRejected) {
  for (const auto& [environment, complaint] : std::map<std::string, std::string>{
           {"code/tight Requirement_a (none) -> none do _assert(false); end", "a requirement is declared as"},
           {observer("a", "await 1s;"), "has no `_assert`"},
           {observer("a", "await 1s; _assume(false); _assert(false);"), "would hide runs"},
           {"input bool O;" + observer("a", "await O; _assert(false);"),
            "the program declares `O` otherwise"}})
    EXPECT_TRUE(holds(verdicts(echo_, environment), complaint));
  EXPECT_TRUE(
      holds(verdicts("native/const _V; output int O; code/tight Send (none) -> none do emit O(1); end "
                     "spawn async/isr [_V] do call Send(); end await FOREVER;",
                     "input int O;" + observer("small", small_)),
            "an environment cannot hear `O`"));
}

TEST_F(Requirements, AnAssumptionMayDependOnOutputs) {
  const std::string program =
      "input none REPLY; output none ASK; var int open = 0;"
      "par do every 1s do if open == 0 then open = 1; emit ASK; end end"
      " with every REPLY do open = open - 1; emit ASK; open = 1 / (open + 1); end end";
  put("a.ceu", program);
  put("a.env", "input none REPLY; input none ASK; watching ASK do await REPLY; _assume(false); end");
  EXPECT_EQ(json({"a.ceu"})["verdict"], "unsafe");
  EXPECT_EQ(json({"a.ceu", "--environment", "a.env", "--timeout", "200"})["verdict"], "safe");
}

using Lossless = ProgramTest;

TEST_F(Lossless, FindsAProductThatWrapsOnlyOnTheChip) {
  put("a.ceu",
      "input u16 ADC; output u16 PERCENT; var u16 raw; every raw in ADC do raw = raw & 1023; emit "
      "PERCENT(raw * 100 / 1023); end");
  EXPECT_EQ(json({"a.ceu", "--lossless"})["verdict"], "safe");
  EXPECT_EQ(json({"a.ceu", "--target", "atmega328p", "--overflow"})["verdict"], "safe");
  EXPECT_TRUE(holds(
      shell("eval $(ceu-check a.ceu --target atmega328p --lossless | sed -n 's/.*replay: //p') --engine avr"),
      "trapped[overflow]: the result does not fit in 16 bits without a sign"));
}

TEST_F(Lossless, TrapsJustPastEachEdge) {
  struct Edge {
    std::string type, last, first_lossy, use;
  };
  for (const auto& [type, last, first_lossy, use] :
       std::vector<Edge>{{"u32", "4294967294", "4294967295", "n = n + 1;"},
                         {"u32", "5", "4", "n = n - 5;"},
                         {"u32", "0", "1", "n = -n;"},
                         {"u32", "65535", "65536", "n = n * n;"},
                         {"u64", "4294967295", "4294967296", "n = n * n;"},
                         {"u64", "0", "4294967296", "n = n * n;"},
                         {"u32", "268435455", "268435456", "n = n << 4;"},
                         {"u8", "254", "255", "n = n + 1;"},
                         {"int", "127", "128", "var s8 m = n as s8;"},
                         {"int", "-128", "-129", "var s8? m = n as s8;"},
                         {"s64", "0", "-1", "var u64 m = n as u64;"},
                         {"u64", "9223372036854775807", "9223372036854775808", "var s64 m = n as s64;"},
                         {"int", "2147483646", "2147483647", "n = n + 1;"}}) {
    put("a.ceu",
        fmt::format("input {0} A; output none O; var {0} n; every n in A do {1} emit O; end", type, use));
    put("a.events", fmt::format("A({})\nexpect O\nA({})\nexpect trap overflow", last, first_lossy));
    for (const char* engine : {"interp", "c"})
      EXPECT_EQ(json({"run", "a.ceu", "--lossless", "--events", "a.events", "--engine", engine, "--cc",
                      "tcc"})["verdict"],
                "passed")
          << use;
  }
}

}  // namespace
}  // namespace ceu::cli
