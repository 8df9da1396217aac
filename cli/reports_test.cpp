// The forms that answers take: colour, JSON, SARIF, JUnit, TAP and explanations.
#include <fmt/format.h>

#include <set>

#include "cli/program_test.hpp"
#include "reports/explanations.hpp"
#include "semantics/core/fault.hpp"
#include "semantics/source/diagnostic.hpp"
#include "semantics/support/text.hpp"

namespace ceu::cli {
namespace {

using namespace reports;

class Reports : public ProgramTest {
 protected:
  void SetUp() override {
    put("third one.ceu",
        "input none A;\ninput int B;\nawait A;\nawait A;\nvar int n = await B;\nescape 1 / n;\n");
    put("bad.ceu", "var int spare;\nvar bool b = 3;\nescape 0;\n");
  }

  Json sarif(Words arguments) const {
    arguments.insert(arguments.end(), {"--format", "sarif"});
    return Json::parse(call(arguments).output)["runs"][0];
  }
};

TEST_F(Reports, HaveColourOnATerminalUnlessItIsRefused) {
  const auto on_terminal = [&](const std::string& setting) {
    return shell(setting + " script -qec 'ceu-check check bad.ceu; ceu-check third*' /dev/null");
  };
  const std::string coloured = on_terminal("");
  EXPECT_TRUE(holds(coloured, "\033[1;31merror[type-mismatch]\033[0m: expected"));
  EXPECT_TRUE(holds(coloured, "\033[1;31munsafe\033[0m"));
  for (const std::string& plain :
       {on_terminal("NO_COLOR=1"), on_terminal("TERM=dumb"), shell("ceu-check third*")}) {
    EXPECT_TRUE(holds(plain, "unsafe: "));
    EXPECT_FALSE(holds(plain, "\033"));
  }
  const std::string forced = shell("CLICOLOR_FORCE=1 ceu-check third*");
  EXPECT_TRUE(holds(forced, "\033"));
  EXPECT_EQ(shell("CLICOLOR_FORCE=1 ceu-check third* | sed 's/\033[[0-9;]*m//g'"), shell("ceu-check third*"));
}

TEST_F(Reports, SarifTellsACounterexampleAsACodeFlow) {
  const Json run = sarif({"third one.ceu"});
  const Json& result = run["results"].at(0);
  EXPECT_EQ(run["tool"]["driver"]["rules"].at(result["ruleIndex"].get<int>())["id"], "division-by-zero");
  EXPECT_EQ(result["level"], "error");
  EXPECT_EQ(result["locations"][0]["physicalLocation"], Json::parse(R"({
      "artifactLocation": {"uri": "third%20one.ceu"}, "region": 
      {"startLine": 6, "startColumn": 10, "endLine": 6, "endColumn": 11}})"));
  std::string story;
  for (const Json& step : result["codeFlows"][0]["threadFlows"][0]["locations"]) {
    story += fmt::format("{} {}\n", step["location"]["physicalLocation"]["region"]["startLine"].get<int>(),
                         step["location"]["message"]["text"].get<std::string>());
  }
  EXPECT_EQ(
      story,
      "1 the program boots\n3 input 1: A wakes this\n4 input 2: A wakes this\n5 input 3: B(0) wakes this\n"
      "6 the divisor is zero\n");
  EXPECT_EQ(result["properties"]["events"], Json::parse(R"j(["A", "A", "B(0)"])j"));
}

TEST_F(Reports, SarifGivesDiagnosticsWithTheirOtherPlaces) {
  const Json result = sarif({"check", at("bad.ceu")})["results"].at(0);
  EXPECT_EQ(result["ruleId"], "type-mismatch");
  EXPECT_EQ(result["relatedLocations"][0]["message"]["text"], "because of this declaration");
  EXPECT_TRUE(holds(result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"].get<std::string>(),
                    "file:///"));
  put("native.ceu", "native _f; escape _f();");
  EXPECT_EQ(sarif({"run", "native.ceu"})["invocations"][0]["toolExecutionNotifications"].size(), 1U);
  put("good.ceu", "escape 0;");
  EXPECT_EQ(sarif({"good.ceu"})["results"], Json::array());
}

// The schema leaves room for later fields. This release must have none that it does not describe.
void close_objects(Json& schema) {
  if (!schema.is_structured()) return;
  for (Json& part : schema) close_objects(part);
  if (schema.is_object() && schema.value("type", Json()) == "object") schema["unevaluatedProperties"] = false;
}

TEST_F(Reports, EveryKindOfAnswerFitsTheSchema) {
  Json schema = Json::parse(read_file(CEU_SOURCE_DIR "/docs/answer.schema.json"));
  close_objects(schema);
  put("schema.json", schema.dump());
  put("values.ceu",
      "output (int, bool, real, int&&) O; var int n = 1; emit O(1, true, 0.5, &&n); escape 1 / (n - 1);");
  put("native.ceu", "native _f, _T; var _T t = _; escape 1 / _f();");
  put("leak.ceu", std::string(find_explanation("unbounded-memory")->faulty()));
  put("race.ceu", std::string(find_explanation("race")->faulty()));
  put("done.ceu", "escape 3;");
  put("done.events", "expect exit 3");
  put("called.ceu",
      "input none SPARE;  // ceu-check: allow unused: for later\n"
      "code/tight Tenth (var int n) -> int do escape 10 / n; end escape call Tenth(0);");
  put("called.env",
      "code/await Requirement_a (none) -> none do _assert(false); end\n"
      "code/await Requirement_b (none) -> none do await 1s; await 1s; _assert(false); end");
  put("busy.ceu", "await async do loop do end end escape 0;");
  const std::vector<Words> commands{
      {"check", "bad.ceu", "done.ceu"},
      {"check", "done.ceu", "--dump", "core"},
      {"run", "third one.ceu"},
      {"run", "done.ceu"},
      {"run", "values.ceu"},
      {"run", "called.ceu"},
      {"run", "done.ceu", "--events", "done.events", "--coverage", "done.info"},
      {"run", "busy.ceu", "--timeout", "0.01"},
      {"called.ceu"},
      {"cover", "done.ceu", "-o", "tests"},
      {"cover", "third one.ceu", "-o", "tests", "--timeout", "0"},
      {"called.ceu", "--environment", "called.env"},
      {"run", "native.ceu"},
      {"third one.ceu", "--max-ram", "1"},
      {"done.ceu", "--max-reaction", "100"},
      {"done.ceu"},
      {"native.ceu"},
      {"leak.ceu"},
      {"race.ceu", "--exclusive"},
      {"bad.ceu"},
      {"compile", "done.ceu", "-o", "a.c", "--verified"},
      {"conform", "--only", "^native/"},
      {"fuzz", "--seed", "1", "--count", "1", "--command", "false", "--verify", "0", "--loose", "0"}};
  Words validate{"/usr/bin/jsonschema", "schema.json"};
  std::set<Json> verdicts;
  for (const Words& command : commands) {
    const Json answer = json(command);
    verdicts.insert(answer.at("verdict"));
    validate.insert(validate.end(), {"-i", fmt::format("{}.json", validate.size())});
    put(validate.back(), answer.dump());
  }
  EXPECT_EQ(verdicts.size(), schema["properties"]["verdict"]["enum"].size());
  const Completion validated = execute(validate);
  EXPECT_TRUE(validated.succeeded()) << validated.errors;

  Json spoilt = json({"third one.ceu"});
  spoilt["obligations"][0]["extra"] = 1;
  put(validate.back(), spoilt.dump());
  EXPECT_FALSE(execute(validate).succeeded());
}

TEST_F(Reports, WhatAProgramPrintsStaysTextInJson) {
  put("a.ceu", R"(native/nohold _printf; _printf("\"\\\x01\xE9\n"); escape 0;)");
  EXPECT_EQ(json({"run", "a.ceu"})["stdout"], "\"\\\x01é\n");
}

TEST_F(Reports, NamesAndComplaintsStayTextInJunitAndTap) {
  put("suite/<é & \"b\"> # SKIP.ceu", "escape 1;\n//@ exit 1\n");
  put("my tool", "#!/bin/sh\nprintf ']]><\\001\\351\\357\\277\\277' >&2\n");
  const std::string conform = "chmod +x my*; ceu-check conform --suite suite --command './my tool' --format ";
  EXPECT_EQ(
      shell(conform +
            "junit | xmllint --xpath 'concat(//testcase/@name, substring-after(//@message, \"):\"))' -"),
      "<é & \"b\"> # SKIP ]]><?é\uFFFD\n");
  EXPECT_TRUE(holds(shell(conform + "tap"), "not ok 1 - <é & \"b\"> \\# SKIP\n"));
}

TEST_F(Reports, EveryVerdictAndStatusIsExplained) {
  const Json schema = Json::parse(read_file(CEU_SOURCE_DIR "/docs/answer.schema.json"));
  for (const Json& words :
       {schema["properties"]["verdict"], schema["$defs"]["requirement"]["properties"]["status"]}) {
    for (const std::string word : words.at("enum"))
      EXPECT_TRUE(call({"explain", word}).output.starts_with(word + ": "));
  }
}

TEST_F(Reports, EveryKindIsExplainedByAnExampleThatHasItAndAFixThatHasNot) {
  std::vector<std::string_view> kinds;
  for (const DiagnosticInfo& diagnostic : diagnostic_kinds()) kinds.push_back(diagnostic.name);
  for (const core::FaultKind fault : core::fault_kinds()) kinds.push_back(name(fault));
  EXPECT_EQ(split_lines(call({"explain"}).output).size(), kinds.size() + explanations_of_verdicts().size());
  for (const std::string_view kind : kinds) {
    SCOPED_TRACE(kind);
    const Explanation* explanation = find_explanation(kind);
    ASSERT_NE(explanation, nullptr);
    Words command = words_of(explanation->command);
    command.emplace_back("a.ceu");
    put("a.ceu", explanation->faulty());
    const Completion faulty = call(command);
    const auto reports = [&](const Completion& done, std::string_view severity) {
      return holds(done.output + done.errors, fmt::format("{}[{}]", severity, kind));
    };
    EXPECT_TRUE(reports(faulty, "error") || reports(faulty, "warning")) << faulty.errors << faulty.output;
    put("a.ceu", explanation->fixed());
    const Completion fixed = call(command);
    EXPECT_TRUE(fixed.succeeded()) << fixed.errors << fixed.output;
    EXPECT_FALSE(reports(fixed, ""));
  }
}

}  // namespace
}  // namespace ceu::cli
