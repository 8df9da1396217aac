// What a project's build does with the answers: baselines, waivers, dependencies and a file of options.
#include "cli/program_test.hpp"

namespace ceu::cli {
namespace {

class Ci : public ProgramTest {
 protected:
  void SetUp() override { put("a.ceu", start_ + divide_ + "escape n;\n"); }

  Json results(Words arguments) const {
    arguments.insert(arguments.end(), {"--format", "sarif"});
    return Json::parse(call(arguments).output)["runs"][0]["results"];
  }

  const std::string start_ = "input int A;\nvar int n = await A;\n";
  const std::string divide_ = "n = 100 / n;\n";
};

TEST_F(Ci, AFingerprintSurvivesEditsElsewhereAndTellsTwinsApart) {
  const Json before = results({"a.ceu"}).at(0)["partialFingerprints"];
  put("a.ceu", "// New.\n" + start_ + "    n = 100/n;  // Hm.\n" + divide_ + "escape n;\n");
  create_folder(at("sub"));
  const Json after = results({"./sub/..//a.ceu"});
  EXPECT_EQ(after.at(0)["partialFingerprints"], before);
  EXPECT_NE(after.at(1)["partialFingerprints"], before);
  EXPECT_EQ(after[0]["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], "a.ceu");
}

TEST_F(Ci, OnlyFindingsThatAreNotInTheBaselineFail) {
  shell("ceu-check a.ceu --format sarif >known.sarif");
  put("a.ceu", "\n" + read_file(at("a.ceu")));
  const Completion same = call({"a.ceu", "--baseline", "known.sarif"});
  EXPECT_EQ(same.code, 0);
  EXPECT_TRUE(same.output.starts_with("unsafe: "));
  EXPECT_TRUE(holds(same.errors, "1 finding in the baseline"));

  put("a.ceu", start_ + divide_ + "escape 1 % n;\n");
  EXPECT_EQ(call({"a.ceu", "--baseline", "known.sarif"}).code, 1);
  const Json found = results({"a.ceu", "--baseline", "known.sarif"});
  EXPECT_EQ(found.at(0)["baselineState"], "unchanged");
  EXPECT_EQ(found.at(1)["baselineState"], "new");
  EXPECT_TRUE(holds(call({"a.ceu", "--baseline", "a.ceu"}).errors, "`a.ceu` is no baseline"));
}

TEST_F(Ci, WhatWasUnknownAndIsNowViolatedIsNew) {
  put("a.ceu", "native _f;\nvar int n = _f();\n" + divide_ + "escape n;\n");
  EXPECT_EQ(shell("ceu-check a.ceu --format sarif >known.sarif; echo $?"), "3\n");
  EXPECT_EQ(call({"a.ceu", "--baseline", "known.sarif"}).code, 0);
  put("a.ceu", start_ + divide_ + "escape n;\n");
  EXPECT_EQ(call({"a.ceu", "--baseline", "known.sarif"}).code, 1);
}

TEST_F(Ci, AWaiverExcusesOneKindOnOneLineAndIsListed) {
  const std::string waiver = "// ceu-check: allow division-by-zero: A is never 0\n";
  put("a.ceu", start_ + waiver + "\n" + divide_ + "escape n;\n");
  const Completion done = call({"a.ceu"});
  EXPECT_EQ(done.code, 0);
  EXPECT_TRUE(holds(done.errors, "`division-by-zero` is waived at a.ceu:5: A is never 0\n"));
  const Json answer = json({"a.ceu"});
  EXPECT_EQ(answer["verdict"], "unsafe");
  EXPECT_EQ(answer["excused"].at(0)["reason"], "A is never 0");
  EXPECT_EQ(results({"a.ceu"}).at(0)["suppressions"][0]["justification"], "A is never 0");

  put("a.ceu", start_ + "n = n + 1; " + waiver + divide_ + "escape n;\n");
  const Completion missed = call({"a.ceu"});
  EXPECT_EQ(missed.code, 1);
  EXPECT_TRUE(holds(missed.errors, "a.ceu:3: this waiver is not needed"));
}

TEST_F(Ci, AWaiverNeedsAKindAndAReason) {
  put("a.ceu", "escape 0;  // ceu-check: allow overflow\n");
  EXPECT_TRUE(holds(call({"a.ceu"}).errors, "a.ceu:1:26: a waiver needs a kind and a reason"));
  put("a.ceu", "escape 0;  // ceu-check: allow overflw: fine\n");
  EXPECT_TRUE(holds(call({"a.ceu"}).errors, "did you mean `overflow`?"));
}

TEST_F(Ci, WarningsCanCountAsErrors) {
  put("a.ceu", "input none SPARE;\nescape 0;\n");
  put("b.ceu", "input none SPARE;  // ceu-check: allow unused: for later\nescape 0;\n");
  for (const std::string command : {"check", "verify", "run", "compile -o out.c"}) {
    EXPECT_TRUE(shell("ceu-check a.ceu --warnings-as-errors " + command + "; echo $?").ends_with("\n1\n"))
        << command;
    EXPECT_FALSE(std::filesystem::exists(at("out.c")));
    EXPECT_TRUE(shell("ceu-check b.ceu --warnings-as-errors " + command + "; echo $?").ends_with("\n0\n"))
        << command;
  }
}

TEST_F(Ci, ObligationsAreCasesOfJunit) {
  put("a.ceu", "native _f;\n" + start_ + divide_ + "escape 1 / _f() + 1 / (n | 1);\n");
  EXPECT_EQ(
      shell(
          "ceu-check a.ceu --format junit | xmllint --xpath 'concat(//@tests, //@failures, //@errors, \" \", "
          "//failure/../@name)' -"),
      "411 division-by-zero at 4:9\n");
}

TEST_F(Ci, MakeRebuildsWhenAnIncludeChanges) {
  put("my $lib#/one.ceu", "#define ONE 1\n");
  put("a.ceu", "#include \"my $lib#/one.ceu\"\nescape ONE;\n");
  put("Makefile",
      "all: a.c a.ok\na.c: a.ceu\n\t@ceu-check compile $< -o $@ --depfile a.d; echo compiled\n"
      "a.ok: a.ceu\n\t@ceu-check check $< --depfile $@.d && touch $@\n-include a.d a.ok.d\n");
  const std::string both = "compiled\na.ceu: accepted\n";
  EXPECT_EQ(shell("make -s; make -s"), both);
  EXPECT_EQ(shell("touch -d '1 hour' my*/one.ceu; make -s 2>&-"), both);
  EXPECT_EQ(shell("rm -r my*; echo 'escape 1;' >a.ceu; make -s"), both);
}

TEST_F(Ci, OptionsComeFromTheNearestFileAndTheCommandLineWins) {
  put("project/ceu-check.toml",
      "target = \"atmega328p\"  # An Uno.\ninclude = [\"lib\"]\ndefine = [\"A=1\", \"B=2\"]\n"
      "[verify]\noverflow = true\n");
  put("project/lib/big.ceu", "var int big = 32767;\n");
  put("project/src/a.ceu", "#include <big.ceu>\nbig = big + A;\nescape B + (sizeof(int) as int);\n");
  EXPECT_EQ(json({"run", "project/src/a.ceu"})["value"], 4);
  EXPECT_EQ(json({"run", "project/src/a.ceu", "--target", "host", "-DB=20"})["value"], 24);
  EXPECT_EQ(json({"run", "project/src/a.ceu", "--no-options"})["verdict"], "rejected");
  EXPECT_TRUE(holds(shell("cd project/src; eval $(ceu-check a.ceu | sed -n 's/.*replay: //p')"),
                    "trapped[overflow]"));
}

TEST_F(Ci, ABadOptionIsNamedWithItsFile) {
  for (const auto& [text, complaint] : std::map<std::string, std::string>{
           {"traget = \"host\"", "there is no option `traget`; did you mean `target`?"},
           {"target = \"z80\"", "--target: z80 not in"},
           {"[run]\nexclusive = true", "there is no option `run.exclusive`"},
           {"[verfy]\ntimeout = 1", "the section `verfy` is no command"},
           {"overflow = 3", "`overflow` is `true` or `false`"}}) {
    put("mine.toml", text);
    EXPECT_TRUE(holds(call({"a.ceu", "--options", "mine.toml"}).errors, "mine.toml: " + complaint));
  }
}

}  // namespace
}  // namespace ceu::cli
