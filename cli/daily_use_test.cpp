// Long runs, time limits, and the ways in which CI starts a process and people keep their files.
#include <thread>

#include "cli/program_test.hpp"
#include "semantics/support/entry.hpp"

namespace ceu::cli {
namespace {

class DailyUse : public ProgramTest {
 protected:
  void SetUp() override {
    put("echo.ceu", "#define ONE 1\ninput int A; output int O; var int n; every n in A do emit O(n); end");
    put("suite/one.ceu", "escape 1;\n//@ exit 1\n");
  }

  void put_script(const std::string& name, const std::string& text) const {
    put(name, "#!/bin/sh\n" + text + "\n");
    std::filesystem::permissions(at(name), std::filesystem::perms::owner_all);
  }
};

// Kept whole, the outputs would take three times the cap.
TEST_F(DailyUse, ALongRunTakesLittleMemoryInEveryFormat) {
  put("flood.ceu",
      "output int O; await async do var int i; loop i in [1 -> 150000] do emit O(i); end end escape 0;");
  const std::string capped = "prlimit --data=40000000 ceu-check run ";
  EXPECT_EQ(shell(capped + "flood.ceu --format json | grep -c '\"event\"'"), "150000\n");
  EXPECT_EQ(shell(capped + "flood.ceu --format sarif | grep -c '\"executionSuccessful\": true'"), "1\n");
  EXPECT_EQ(shell("seq -f 'A(%.0f)' 150000 >a.events; " + capped +
                  "echo.ceu --events a.events --engine c --cc tcc | tail -2"),
            "[150000] A(150000) -> O(150000)\nidle: the program awaits more input\n");
}

TEST_F(DailyUse, ALongAnswerIsStillJson) {
  put("a.ceu",
      "native/nohold _printf; output int O; var int i; loop i in [1 -> 30000] do emit O(i);"
      "_printf(\"%d: a line of text that is long enough, caf\\xE9\\n\", i); end _printf(\"end\"); escape 0;");
  const Json answer = json({"run", "a.ceu"});
  EXPECT_EQ(answer.at("outputs").size(), 30000U);
  EXPECT_EQ(answer["outputs"].back()["values"][0], 30000);
  EXPECT_TRUE(
      answer["stdout"].get<std::string>().ends_with("30000: a line of text that is long enough, café\nend"));
}

TEST_F(DailyUse, ARunThatNeverEndsIsRefusedInTheFormatAskedFor) {
  put("a.ceu", "output none O; emit O; await async do loop do end end escape 0;");
  for (const char* engine : {"interp", "c"}) {
    const Completion done = call({"run", "a.ceu", "--format", "json", "--engine", engine});
    const Json answer = Json::parse(done.output);
    EXPECT_EQ(done.code, 2);
    EXPECT_EQ(answer["verdict"], "refused");
    EXPECT_EQ(answer["outputs"].size(), 1U);
    EXPECT_TRUE(holds(answer["reason"].get<std::string>(), "limit of 10000000 turns"));
  }
}

TEST_F(DailyUse, AnAsyncThatIsPausedIsNotBusy) {
  put("a.ceu",
      "event bool e; par do pause/if e do await async do loop do end end end with emit e(true); end");
  for (const char* engine : {"interp", "c"})
    EXPECT_EQ(json({"run", "a.ceu", "--engine", engine})["verdict"], "idle");
}

TEST_F(DailyUse, TheVerifierAnswersOrRefusesUnderAnyLimitOnMemory) {
  for (int megabytes = 15; megabytes <= 105; megabytes += 10) {
    const std::string status = shell("prlimit --data=" + std::to_string(megabytes) +
                                     "000000 ceu-check verify --quick " CEU_SOURCE_DIR
                                     "/examples/crossing.ceu >/dev/null 2>&1; echo $?");
    EXPECT_TRUE(status == "0\n" || status == "2\n" || status == "3\n") << megabytes << " MB: " << status;
  }
}

TEST_F(DailyUse, RunningOutOfMemoryIsAnError) {
  put("a.ceu", "var[] int v = []; loop do v = v .. [1]; end");
  const Completion done =
      execute({"prlimit", "--data=60000000", CEU_PROGRAM, "run", "a.ceu", "--format", "sarif"});
  EXPECT_EQ(done.code, 2);
  EXPECT_TRUE(done.errors.ends_with("error: out of memory\n"));
  EXPECT_EQ(Json::parse(done.output)["runs"][0]["invocations"][0]["executionSuccessful"], false);
}

TEST(DailyUseDeathTest, RunningOutOfMemoryWhereNothingCatchesItIsAnErrorToo) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  const auto exhaust_in_a_thread = [] {
    std::thread([] { throw std::bad_alloc(); }).join();
    return 0;
  };
  EXPECT_EXIT(run_as_main(2, exhaust_in_a_thread), testing::ExitedWithCode(2), "error: out of memory");
}

TEST_F(DailyUse, TheLimitsOfGeneratedCAreNamed) {
  EXPECT_TRUE(holds(shell("seq -f 'A(%.0f)' 8193 | ceu-check run echo.ceu --engine avr --events -"),
                    "the inputs take 32772 bytes, and the board's flash has a limit of 32768"));
  put("a.ceu", "native/nohold _printf; loop do _printf(\"%1000000d\", 1); end");
  EXPECT_TRUE(holds(shell("ceu-check run a.ceu --engine c --cc tcc | tail -1"),
                    "printed more than the limit of 64 MiB"));
}

TEST_F(DailyUse, TheTimeoutBoundsTheMachineAndTheCCompiler) {
  put("suite/one.ceu", "var u64 n = 0; loop do n = n + 1; end\n//@ exit 1\n");
  put_script("slow-cc", "exec sleep 1000");
  EXPECT_TRUE(holds(shell("ceu-check conform --suite suite --timeout 0.05"), "got timed out"));
  EXPECT_TRUE(
      holds(shell("ceu-check run suite/one.ceu --timeout 0.05"), "the program was still running after"));
  for (const std::string command : {"conform --suite suite", "run echo.ceu"}) {
    EXPECT_TRUE(holds(shell("ceu-check " + command + " --engine c --cc ./slow-cc --timeout 0.05"),
                      "the C compiler was still running after the limit of 0.05 s"));
  }
}

TEST_F(DailyUse, WhatTestedNothingDoesNotPass) {
  put_script("shrug", R"(echo '{"version": 1, "verdict": "unsupported"}')");
  for (const Words& command :
       {Words{"conform", "--suite", "suite", "--command", "./shrug"},
        Words{"fuzz", "--seed", "1", "--count", "3", "--verify", "0", "--command", "./shrug"}}) {
    const Completion done = call(command);
    EXPECT_EQ(done.code, 1);
    EXPECT_TRUE(holds(done.errors, "so nothing was tested"));
    EXPECT_EQ(json(command)["verdict"], "failed");
  }
  EXPECT_EQ(call({"conform", "--suite", "suite", "--without", "luaa"}).errors,
            "warning: no case needs the feature `luaa`\n");
}

TEST_F(DailyUse, ALeastNumberOfPassesCanBeDemanded) {
  EXPECT_EQ(call({"conform", "--suite", "suite", "--min-passes", "1"}).code, 0);
  EXPECT_EQ(json({"conform", "--suite", "suite", "--min-passes", "2"})["reason"],
            "only 1 case passed, and `--min-passes` asks for 2");
  EXPECT_EQ(call({"fuzz", "--seed", "1", "--count", "2", "--verify", "0", "--min-passes", "3"}).code, 1);
}

TEST_F(DailyUse, TheLastWordsOfAnImplementationAreShown) {
  put_script("dies", "echo half an answer; echo 'parser.c:7: broken' >&2; kill -SEGV $$");
  put_script("quits", "echo half an answer; echo 'parser.c:7: broken' >&2; exit 1");
  for (const char* command : {"./dies", "./quits"})
    EXPECT_TRUE(
        holds(call({"conform", "--suite", "suite", "--command", command}).output, "parser.c:7: broken"));
}

TEST_F(DailyUse, ASuiteIsAFolderAsPeopleKeepIt) {
  put("suite/._one.ceu", std::string("\0\5\26\7", 4));
  put("suite/.git/old.ceu", "not a case");
  std::filesystem::create_symlink("me@host.1234", at("suite/.#one.ceu"));
  put("suite/B.CEU", "output int O; emit O(1); escape 2;\n//@ output O( 0x1 )\n//@ exit 2\n");
  EXPECT_TRUE(holds(call({"conform", "--suite", "suite"}).output, "2 passed, 0 failed, 0 skipped"));
}

TEST_F(DailyUse, AnInvisibleCharacterIsNamed) {
  put("a.ceu", "escape\u200B 1;");
  put("a.events", "A(1)\u00A0");
  put("suite/one.ceu", "escape 1;\n//@ exit 1\uFEFF\n");
  EXPECT_TRUE(holds(shell("ceu-check check a.ceu"), "<U+200B zero-width space>"));
  EXPECT_TRUE(holds(shell("ceu-check run echo.ceu --events a.events"), "<U+00A0 no-break space>"));
  EXPECT_TRUE(holds(shell("ceu-check conform --suite suite"), "<U+FEFF byte-order mark>"));
}

TEST_F(DailyUse, AReadOnlyFileIsNotReplaced) {
  EXPECT_EQ(shell("echo old >a.c; chmod a-w a.c; ceu-check compile echo.ceu -o a.c; echo $?; cat a.c"),
            "error: cannot write `a.c`: the file is read-only\n2\nold\n");
}

TEST_F(DailyUse, ItDoesNotMatterHowTheProcessIsStarted) {
  EXPECT_EQ(shell("env --ignore-signal=CHLD ceu-check check echo.ceu"), "echo.ceu: accepted\n");
  EXPECT_EQ(shell("ceu-check check echo.ceu <&- >&-; echo $?"), "0\n");
  EXPECT_EQ(shell("ceu-check compile echo.ceu -o a.c <&- >&- 2>&- && tcc -c a.c; echo $?"), "0\n");
}

}  // namespace
}  // namespace ceu::cli
