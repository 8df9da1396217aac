// Reading a run, and events files as tests.
#include "cli/program_test.hpp"

namespace ceu::cli {
namespace {

class RunTests : public ProgramTest {
 protected:
  void SetUp() override {
    put("lamp.ceu", R"(input u8 KEY;
output bool LAMP;
loop do
    var u8 key = await KEY;
    if key == {'q'} then
        escape 10 / ((key as int) - 113);
    else/if key == {'x'} then
        escape 7;
    end
    emit LAMP(true);
    await 1s;
    emit LAMP(false);
end
)");
    put("good.events",
        "KEY('a')\nexpect LAMP( on )\n1500ms\nexpect LAMP(false) at 1s\nKEY(\"x\")\nexpect exit 7\n");
  }

  std::string run_on(const std::string& events, const std::string& program = "lamp.ceu") const {
    put("a.events", events);
    return shell("ceu-check run " + program + " --events a.events");
  }

  std::string context_of(const std::string& program) const {
    put("a.ceu", program);
    return shell("ceu-check run a.ceu --overflow 2>&- | grep '^  = '");
  }
};

TEST_F(RunTests, PassOnEveryEngine) {
  for (const char* engine : {"interp", "c", "avr", "cortex-m"}) {
    const Completion done = call({"run", "lamp.ceu", "--events", "good.events", "--engine", engine});
    EXPECT_EQ(done.output + done.errors, "passed: 1 passed, 0 failed\n") << engine;
    EXPECT_EQ(done.code, 0);
  }
}

TEST_F(RunTests, FailWithADiff) {
  put("a.events", "KEY(1)\n2s\nexpect LAMP(false) at 2s\nKEY(1)\nexpect LAMP(true)\nexpect exit 0\n");
  for (const char* engine : {"interp", "c"}) {
    const Completion done = call({"run", "lamp.ceu", "--events", "a.events", "--engine", engine});
    EXPECT_EQ(done.code, 1);
    EXPECT_EQ(done.output, R"(FAIL a.events:1: the outputs differ (- expected, + actual)
   1   KEY(1)
     + expect LAMP(true)
   2   2s
     - expect LAMP(false) at 2s
     + expect LAMP(false) at 1s
a.events:6: the run ends with `idle`, not `exit 0`

failed: 0 passed, 1 failed
)");
  }
}

TEST_F(RunTests, FailOnATrapUnlessItIsExpected) {
  EXPECT_TRUE(holds(run_on("KEY('q')\nexpect trap division-by-zero"), "1 passed"));
  EXPECT_TRUE(holds(run_on("KEY('q')\nexpect trap"), "1 passed"));
  EXPECT_TRUE(holds(run_on("KEY('q')\nexpect trap overflow"),
                    "ends with `trap division-by-zero`, not `trap overflow`"));
  EXPECT_TRUE(
      holds(run_on("KEY(1)\nexpect LAMP(true)\n1s\nexpect LAMP(false)\nKEY('q')"), "which is not expected"));
}

TEST_F(RunTests, FailIfTheProgramEndsBeforeWhatIsExpected) {
  EXPECT_TRUE(holds(run_on("KEY('x')\nKEY(1)\nexpect LAMP(true)"), "- expect LAMP(true)"));
}

TEST_F(RunTests, NameABadLine) {
  for (const auto& [events, complaint] : std::map<std::string, std::string>{
           {"expect LMAP(true)", "1:8: the program has no output `LMAP`; did you mean `LAMP`?"},
           {"expect KEY(1)", "1:8: `KEY` is an input, not an output"},
           {"expect LAMP(true) at noon", "1:22: `noon` is not a time"},
           {"expect idle\n1s", "2:1: nothing can follow `expect idle`"},
           {"expect exit", "1:8: expected a number"},
           {"expect", "1:1: expected an output"},
           {"expcet LAMP(true)", "did you mean `expect OUTPUT`?"},
           {"KEY('ab')", "1:5: `'ab'` has 2 bytes"},
           {"KEY(\"a)", "1:5: expected `\"a` to end with its quote"}})
    EXPECT_TRUE(holds(run_on(events), complaint));
  EXPECT_TRUE(holds(shell("cat good.events | ceu-check run lamp.ceu --events -"), "<stdin>:2:1: a pipe"));
}

TEST_F(RunTests, OfAFolderAreReportedInJunit) {
  put("tests/a.events", read_file(at("good.events")));
  put("tests/deep/b.events", "KEY('q')");
  put("tests/c.events", "turn");
  EXPECT_EQ(shell("ceu-check run lamp.ceu --events tests --engine c --format junit | xmllint --xpath "
                  "'concat(//@failures, //@errors, \" \", //failure/../@name, \" \", //error/../@name)' -"),
            "11 tests/deep/b.events tests/c.events\n");
}

TEST_F(RunTests, AddUpToACoverageThatLcovReads) {
  put("b.events", "KEY(1)\n1s\nKEY(2)");
  EXPECT_TRUE(holds(shell("ceu-check run lamp.ceu --events good.events --events b.events --coverage a.info"),
                    "coverage: 8 of 9 lines, 3 of 4 branches"));
  const std::string counts = read_file(at("a.info"));
  for (const char* line :
       {"BRDA:5,0,0,0\nBRDA:5,0,1,4\nBRDA:7,0,0,1\nBRDA:7,0,1,3\n", "DA:3,2\n", "DA:6,0\n", "DA:12,2\n"})
    EXPECT_TRUE(holds(counts, line));
  const std::string summary = shell("genhtml --branch-coverage a.info -o html");
  EXPECT_TRUE(holds(summary, "(8 of 9 lines)"));
  EXPECT_TRUE(holds(summary, "(3 of 4 branches)"));
}

TEST_F(RunTests, AreWrittenForAllThatCanBeReachedAndTheRestIsNamedDead) {
  put("a.ceu", R"(input u8 KEY; output int O;
var u8 key = await KEY until key == 77;
watching 1s do
    key = await KEY;
    if (key as int) > 300 then
        emit O(0);
    else/if key == 5 then
        emit O(1);
        key = await KEY until key == 6;
        emit O(2);
    end
end
escape 0;
)");
  put("tests/a-01.events", "// Mine.\n");
  const Json answer = json({"cover", "a.ceu", "-o", "tests", "--timeout", "200"});
  EXPECT_EQ(answer["verdict"], "covered");
  EXPECT_EQ(answer["branches"], Json::parse(R"({"covered": 7, "dead": 1, "unreached": 0})"));
  ASSERT_EQ(answer["dead"].size(), 2U);
  EXPECT_EQ(answer["dead"][0]["message"], "no run makes the test here true");
  EXPECT_EQ(answer["dead"][1]["line"], 6);
  EXPECT_EQ(read_file(at("tests/a-01.events")), "// Mine.\n");
  EXPECT_TRUE(holds(shell("ceu-check run a.ceu --events tests --coverage a.info"),
                    "0 failed\ncoverage: 9 of 10 lines, 7 of 8 branches"));
  EXPECT_EQ(call({"run", "a.ceu", "--events", "tests", "--engine", "c", "--cc", "tcc"}).code, 0);
  EXPECT_EQ(shell("sed 's/O(2)/O(3)/' a.ceu | ceu-check run - --events tests >/dev/null; echo $?"), "1\n");
  EXPECT_EQ(shell("echo 'escape 0;' >a.ceu; ceu-check cover a.ceu -o tests >/dev/null; ls tests"),
            "a-01.events\na-02.events\n");
}

// While the probe of the outer test stops every run that passes it, the inner statement seems out of reach.
TEST_F(RunTests, WhatLiesBehindAnUndecidedTestIsNotCalledDead) {
  put("a.ceu",
      "input int A; output none O; var int n = 0; every A do n = n + 1; if n == 2000000000 then emit O; end "
      "end");
  const Json answer = json({"cover", "a.ceu", "-o", "tests", "--timeout", "1"});
  EXPECT_EQ(answer["verdict"], "incomplete");
  EXPECT_EQ(answer["dead"].size(), 0U);
}

TEST_F(RunTests, TakeCharactersAndStrings) {
  put("a.ceu",
      R"(native _getc; data Line with var[4] byte text; end input s8 RX; input Line LINE; output int O;
      par do var s8 c; every c in RX do emit O(c as int); end
      with var Line line; every line in LINE do emit O($line.text as int); emit O(_getc()); end end)");
  EXPECT_EQ(run_on("RX(',')\nRX(\"//\\xFF\") // three\n_getc = '=', \"ab\"\nLINE(Line(\"a)\\\"\"))", "a.ceu"),
            "[1] RX(44) -> O(44)\n[2] RX(47) -> O(47)\n[3] RX(47) -> O(47)\n[4] RX(-1) -> O(-1)\n"
            "[5] LINE(Line([97, 41, 34])) -> O(3)\n[5] LINE(Line([97, 41, 34])) <- _getc = 61\n"
            "[5] LINE(Line([97, 41, 34])) -> O(61)\nidle: the program awaits more input\n");
}

TEST_F(RunTests, AFaultShowsItsValues) {
  for (const auto& [program, values] : std::map<std::string, std::string>{
           {"var[4] int v = [1, 2]; var int i = -1; escape v[i];", "the index is -1, and the length is 2"},
           {"var[2] int v = [1, 2]; v = v .. [3]; escape 0;", "the length is 2, and this adds 1"},
           {"var int n = 2147483647; escape n + 2;", "it is 2147483647 + 2"},
           {"var int n = 40; escape 1 << n;", "the count is 40, and the width is 32"},
           {"native _assert; data Box with var int n = 3; end var Box b = _; var[] int v = []; var int k = 1;"
            "_assert(b.n < ($v as int) and k == 0); escape 0;",
            "`b.n` is 3, `$v` is 0"}})
    EXPECT_EQ(context_of(program), "  = " + values + "\n");
}

TEST_F(RunTests, AFaultShowsTheCallsThatLedToIt) {
  const std::string story =
      "  = `n` is 0\n  = in `Tenth`, called at a.ceu:3\n  = in `Wait`, spawned at a.ceu:4\n  = woken by the "
      "emit at a.ceu:5\n";
  EXPECT_EQ(context_of("code/tight Tenth (var int n) -> int do escape 10 / n; end\nevent none go;\n"
                       "code/await Wait (none) -> none do await outer.go; call Tenth(0); end\n"
                       "spawn Wait();\nemit go;\nescape 0;"),
            story);
  EXPECT_TRUE(holds(shell("ceu-check a.ceu"), story));
}

}  // namespace
}  // namespace ceu::cli
