// The program as its users call it: arguments, exit statuses and JSON.
#include "cli/program_test.hpp"

namespace ceu::cli {
namespace {

class CommandLine : public ProgramTest {
 protected:
  void SetUp() override {
    put("echo.ceu",
        "input int I;\noutput (int, bool) O;\nvar int n = await I;\nemit O(n, true);\nescape 10 / n;\n");
    put("bad.ceu", "escape x;\n");
    put("native.ceu", "native _beep;\n_beep();\nescape 0;\n");
    put("two.events", "I(2)\n");
    put("zero.events", "I(0)\n");
  }
};

TEST_F(CommandLine, ExitStatuses) {
  const std::vector<std::pair<int, std::vector<std::string>>> expectations{
      {0, {"check", "echo.ceu", "native.ceu"}},
      {0, {"run", "echo.ceu"}},
      {0, {"--events", "two.events", "run", "echo.ceu"}},
      {0, {"--version"}},
      {1, {"echo.ceu"}},
      {1, {"check", "echo.ceu", "bad.ceu"}},
      {1, {"run", "echo.ceu", "--events", "zero.events"}},
      {1, {"compile", "bad.ceu", "-o", "bad.c"}},
      {2, {"check", "missing.ceu"}},
      {2, {"check", "."}},
      {2, {"run", "echo.ceu", "--events", "bad.ceu"}},
      {2, {"run", "echo.ceu", "--engine", "steam"}},
      {2, {"conform", "--only", "("}},
      {2, {"conform", "--command", "no-such-program"}},
      {2, {"fuzz", "--shard", "3/2"}},
      {2, {"run", "echo.ceu", "--engine", "c", "--vcd", "a.vcd"}},
      {2, {"check", "echo.ceu", "-D", "@file"}},
      {2, {"run", "echo.ceu", "--timeout", "nan"}},
      {2, {"fuzz", "--count", "0"}},
      {2, {"run", "echo.ceu", "--events", "missing.events"}},
      {2, {"explain", "luck"}},
      {3, {"run", "native.ceu"}},
  };
  for (const auto& [status, arguments] : expectations)
    EXPECT_EQ(call(arguments).code, status) << testing::PrintToString(arguments);
  EXPECT_FALSE(std::filesystem::exists(at("bad.c")));
}

TEST_F(CommandLine, RunAnswersInJson) {
  EXPECT_EQ(json({"run", "echo.ceu", "--events", "two.events"}), Json::parse(R"({
      "version": 1, "verdict": "exited", "diagnostics": [],
      "outputs": [{"input": 1, "event": "O", "values": [2, true], "microseconds": 0}], "stdout": "", "value": 5})"));
  EXPECT_EQ(json({"run", "echo.ceu", "--events", "zero.events"})["fault"], Json::parse(R"({
      "kind": "division-by-zero", "message": "the divisor is zero", "file": "echo.ceu", "line": 5, "column": 11,
      "values": "`n` is 0"})"));
}

TEST_F(CommandLine, ABadEventIsReportedBeforeAnythingRuns) {
  put("saved.events", "I(2)\r\n\r\nJ\r\n");
  const Completion refused = call({"run", "echo.ceu", "--events", "saved.events"});
  EXPECT_EQ(refused.output, "");
  EXPECT_EQ(refused.errors, "error: saved.events:3:1: the program has no input `J`; it has I\n");
}

TEST_F(CommandLine, EachDeadlineOfALongTimeIsAReactionOfItsOwn) {
  put("a.ceu", "output none O; every 1ms do emit O; end");
  EXPECT_EQ(shell("echo 34min | ceu-check run a.ceu --events - | sed -n '1p;2040000,$p'"),
            "[1] 34min -> O at 1ms\n[1] 34min -> O at 34min\nidle: the program awaits more input\n");
}

TEST_F(CommandLine, EachCounterexampleHasAFileOfItsOwn) {
  for (const char* file : {"a/d.ceu", "b/d.ceu"}) put(file, "n = await I; n = 1 / n;\n");
  put("a.ceu", "input int I; var int n;\n#include \"a/d.ceu\"\n#include \"b/d.ceu\"\nescape 0;");
  EXPECT_EQ(json({"a.ceu", "--save-events", "found", "--max-ram", "0"})["obligations"].back()["file"],
            "a.ceu");
  EXPECT_EQ(shell("LC_ALL=C ls found"), "d-1-20-division-by-zero-2.events\nd-1-20-division-by-zero.events\n");
}

TEST_F(CommandLine, ATightLoopIsExplainedAndIsNoWarningOnceItIsProvedToEnd) {
  put("a.ceu", "event none e; par do loop do await e; end with every 1s do emit e; end end");
  EXPECT_TRUE(holds(call({"check", "a.ceu"}).errors, "an internal event does not count"));
  EXPECT_EQ(call({"a.ceu"}).errors, "");
}

TEST_F(CommandLine, AMisspeltCommandIsCorrected) {
  EXPECT_EQ(call({"verfy", "echo.ceu"}).errors,
            "error: there is no command `verfy`; did you mean `verify`?\n");
}

TEST_F(CommandLine, CheckAnswersInJson) {
  EXPECT_EQ(json({"check", "bad.ceu"})["diagnostics"], Json::parse(R"([{
      "severity": "error", "kind": "undeclared", "phase": "typing", "message": "`x` is not declared",
      "file": "bad.ceu", "line": 1, "column": 8, "help": "declare it first, as in `var int x = 0;`"}])"));
}

TEST_F(CommandLine, IncludeFoldersAndDefines) {
  put("lib/base.ceu", "var int base = 40;\n");
  put("a.ceu", "#include \"base.ceu\"\nescape base + EXTRA;\n");
  EXPECT_EQ(json({"run", "-Ilib", "a.ceu", "-D", "EXTRA=2"})["value"], 42);
  EXPECT_EQ(json({"run", "a.ceu"})["diagnostics"][0]["kind"], "preprocessor");
}

TEST_F(CommandLine, ATraceNamesRulesAndPlaces) {
  put("a.ceu", "event none e;\npar/and do\n    await e;\nwith\n    emit e;\nend\nescape 1;\n");
  const std::string trace = call({"run", "a.ceu", "--trace"}).output;
  EXPECT_NE(trace.find("emit                   a.ceu:5:5\n"), std::string::npos) << trace;
  EXPECT_LT(trace.find("emit"), trace.find("wake"));
}

TEST_F(CommandLine, FollowsItsOwnContract) {
  const Completion done = call({"conform", "--command", CEU_PROGRAM, "--without", "native,lua,thread",
                                "--only", "^(events|finalization|verification|dialects)/"});
  EXPECT_TRUE(done.succeeded()) << done.output;
  EXPECT_NE(done.output.find(" 0 failed, 0 skipped"), std::string::npos) << done.output;
}

TEST_F(CommandLine, AFuzzFailureIsSavedAsACaseThatReplays) {
  const std::string sleeper = R"(sh -c 'echo {\"version\": 1, \"verdict\": \"idle\"}')";
  const Json found =
      json({"fuzz", "--seed", "1", "--command", sleeper, "--max-failures", "1", "--verify", "0", "-j1"});
  const std::string file = found.at("failures").at(0).at("file");
  EXPECT_EQ(call({"fuzz", "--replay", file, "--command", sleeper}).code, 1);
  EXPECT_EQ(call({"fuzz", "--replay", file}).code, 0);
  EXPECT_EQ(call({"conform", "--suite", "fuzz-failures"}).code, 0);
}

}  // namespace
}  // namespace ceu::cli
