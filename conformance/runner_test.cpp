#include "conformance/runner.hpp"

#include <gtest/gtest.h>

#include "semantics/support/error.hpp"

namespace ceu::conformance {
namespace {

using Status = Result::Status;

Result on_the_machine(const std::string& text, const RunOptions& options = {}) {
  return run_cases({parse_case("s/a", "a.ceu", text)}, built_in({}), options).at(0);
}

std::string complaint_about(const std::string& text) {
  try {
    parse_case("a", "a.ceu", text);
  } catch (const UserError& error) {
    return error.what();
  }
  return "";
}

Implementation script(const std::string& text) {
  return outside_command({"sh", "-c", text, "sh"}, std::chrono::seconds(2));
}

TEST(CaseFormat, VersionOneReadsWhole) {
  const Case read = parse_case("s/a", "a.ceu", R"(//@ format 1
//@ dialects 0.40
//@ needs pool dynamic
escape v[9];  //@ trap out-of-bounds
//@ output BOOT()
//@ input MOVE(1, true)
//@ output AT(1,true)
//@ print "a\n"
//@ warn unused
)");
  EXPECT_EQ(read.dialects, std::vector<std::string>{"0.40"});
  EXPECT_EQ(read.needs, (std::vector<std::string>{"pool", "dynamic"}));
  EXPECT_EQ(read.events(), "MOVE(1, true)\n");
  EXPECT_EQ(read.expected.faults, (std::vector<Finding>{{"", "out-of-bounds", 4}}));
  EXPECT_EQ(read.expected.warnings, (std::vector<Finding>{{"", "unused", 0}}));
  EXPECT_EQ(read.expected.outputs, (std::vector<Emission>{{0, "BOOT"}, {1, "AT(1, true)"}}));
  EXPECT_EQ(read.expected.printed, "a\n");
}

TEST(CaseFormat, ABadDirectiveIsAnErrorWithItsPlace) {
  EXPECT_EQ(complaint_about("\n//@ exit ten"), "a.ceu:2: expected a number, found `ten`");
  EXPECT_EQ(complaint_about("//@ format 2"),
            "a.ceu:1: this release reads format 1; the case needs a later one");
  EXPECT_EQ(complaint_about("//@ trap sadness"), "a.ceu:1: `sadness` is no kind of fault");
  EXPECT_EQ(complaint_about("//@ reject syntax undeclared"),
            "a.ceu:1: there is no error `syntax undeclared`");
  EXPECT_EQ(complaint_about("//@ idle\n//@ exit 0"), "a.ceu:2: the case already expects: idle");
  EXPECT_EQ(complaint_about("escape 0;"), "a.ceu:1: the case has no expectation, such as `//@ exit 0`");
}

TEST(Runner, EachKindOfExpectationCanFail) {
  for (const std::string text : {
           "escape 1; //@ exit 2",
           "escape 1; //@ idle",
           "escape 1; //@ reject",
           "escape x; //@ reject typing redeclared",
           "escape x;\nnothing; //@ reject typing undeclared",
           "escape 1; //@ warn unused",
           "var int z = 0; escape 1 / z; //@ trap bad-shift",
           "output int O; emit O(1); escape 0; //@ exit 0",
           "output int O; emit O(1); escape 0; //@ exit 0\n//@ output O(2)",
           "escape 0; //@ exit 0\n//@ print \"a\"",
           "input int I; var int z = await I; escape 1 / z; //@ safe",
       }) {
    EXPECT_EQ(on_the_machine(text).status, Status::failed) << text;
  }
}

TEST(Runner, ABadInputFailsItsCaseAlone) {
  EXPECT_EQ(on_the_machine("input none A; await FOREVER; //@ input A\n\n//@ input B\n//@ idle").detail,
            "a.ceu:3:11: the program has no input `B`; it has A");
}

TEST(Runner, SkipsWhatTheImplementationLacks) {
  EXPECT_EQ(on_the_machine("//@ needs lua\n//@ exit 2").status, Status::skipped);
  EXPECT_EQ(on_the_machine("//@ exit 2", {.dialect = "0.40"}).status, Status::skipped);
}

TEST(Runner, AKnownFailureMustStillFail) {
  const RunOptions options{.known_failures = parse_known_failures("# why\n s/a  # because\n")};
  EXPECT_EQ(on_the_machine("escape 1; //@ exit 2", options).status, Status::known_failure);
  EXPECT_TRUE(on_the_machine("escape 2; //@ exit 2", options).is_bad());
}

TEST(Contract, ACrashAHangOrNonsenseFailsThatCaseAlone) {
  std::vector<Case> cases;
  for (const std::string word : {"crash", "hang", "nonsense", "fine"})
    cases.push_back(parse_case(word, "a.ceu", "// " + word + "\n//@ exit 3"));
  const std::vector<Result> results = run_cases(cases, script(R"(
      grep -q crash "$2" && kill -SEGV $$
      grep -q hang "$2" && sleep 100
      grep -q nonsense "$2" && echo '[' && exit
      echo '{"version": 1, "verdict": "exited", "value": 3}')"),
                                                {.jobs = 2, .dialect = "0.30"});
  EXPECT_EQ(results[0].detail, "verdict: expected exited, got crashed: signal 11");
  EXPECT_EQ(results[1].detail, "verdict: expected exited, got timed out");
  EXPECT_EQ(results[2].status, Status::failed);
  EXPECT_EQ(results[3].status, Status::passed);
}

TEST(Contract, WhatACommandLeavesRunningIsNotWaitedFor) {
  const Implementation daemon = script(R"(sleep 100 & echo '{"version": 1, "verdict": "idle"}')");
  EXPECT_EQ(daemon.observe(parse_case("a", "a.ceu", "//@ idle"), "0.30").verdict, "idle");
}

TEST(Contract, VersionOneGivesTheseArguments) {
  const Implementation echo = script(
      R"sh(printf '{"version": 1, "verdict": "idle", "stdout": "%s"}' "$(echo "$@" | sed 's|/[^ ]*/||g')")sh");
  const auto arguments = [&](const std::string& text) {
    return echo.observe(parse_case("a", "a.ceu", text), "0.30").printed;
  };
  EXPECT_EQ(arguments("//@ accept"), "check case.ceu --dialect 0.30 --format json");
  EXPECT_EQ(arguments("//@ idle"), "run case.ceu --events case.events --dialect 0.30 --format json");
  EXPECT_EQ(arguments("//@ safe"), "verify case.ceu --exclusive --overflow --dialect 0.30 --format json");
}

const std::vector<Result> mixed_results{{"s/a", "s", Status::passed},
                                        {"s/b", "s", Status::failed, "got <1> & \"2\""},
                                        {"t/c", "t", Status::skipped, "needs lua"},
                                        {"t/d", "t", Status::known_failure, "wrong"}};

TEST(Reports, Tap) {
  EXPECT_EQ(as_tap(mixed_results), R"(TAP version 13
1..4
ok 1 - s/a
not ok 2 - s/b
# got <1> & "2"
ok 3 - t/c # SKIP needs lua
not ok 4 - t/d # TODO wrong
)");
}

TEST(Reports, JUnit) {
  EXPECT_EQ(as_junit(mixed_results, "mine"), R"(<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="mine" tests="4" failures="1" errors="0" skipped="2">
  <testsuite name="s" tests="2" failures="1" errors="0" skipped="0">
    <testcase classname="s" name="s/a" />
    <testcase classname="s" name="s/b">
      <failure message="got &lt;1> &amp; &quot;2&quot;">got &lt;1&gt; &amp; "2"</failure>
    </testcase>
  </testsuite>
  <testsuite name="t" tests="2" failures="0" errors="0" skipped="2">
    <testcase classname="t" name="t/c">
      <skipped message="needs lua">needs lua</skipped>
    </testcase>
    <testcase classname="t" name="t/d">
      <skipped message="wrong">wrong</skipped>
    </testcase>
  </testsuite>
</testsuites>
)");
}

}  // namespace
}  // namespace ceu::conformance
