#include "reports/sarif.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "reports/explanations.hpp"

namespace ceu::reports {
namespace {

// In a message, brackets would make a link and braces a placeholder.
Json message_of(std::string_view plain) {
  std::string text;
  for (std::size_t at = 0; at < plain.size(); ++at) {
    if (plain.substr(at).starts_with("](")) text += '\\';
    text.append(plain[at] == '{' || plain[at] == '}' ? 2 : 1, plain[at]);
  }
  return {{"text", text}};
}

Json location_of(const Remark& remark) {
  const Json region{{"startLine", remark.place.line},
                    {"startColumn", remark.place.column},
                    {"endLine", remark.end.line},
                    {"endColumn", remark.end.column}};
  return {
      {"physicalLocation", {{"artifactLocation", {{"uri", uri_of(remark.place.file)}}}, {"region", region}}}};
}

Json location_with_message(const Remark& remark) {
  Json location = location_of(remark);
  location["message"] = message_of(remark.message);
  return location;
}

Json rule_of(std::string_view kind) {
  const Explanation& explanation = *find_explanation(kind);
  return {{"id", kind},
          {"shortDescription", message_of(explanation.meaning)},
          {"fullDescription", message_of(fmt::format("{} {}", explanation.meaning, explanation.remedy))},
          {"help", message_of(to_string(explanation))}};
}

Json code_flow(const std::vector<Remark>& story) {
  Json steps = Json::array();
  for (const Remark& step : story)
    steps.push_back({{"executionOrder", steps.size() + 1}, {"location", location_with_message(step)}});
  return {{"threadFlows", Json::array({{{"locations", std::move(steps)}}})}};
}

Json result_of(const Finding& finding, std::ptrdiff_t rule, bool has_baseline) {
  Json result{{"ruleId", finding.kind},
              {"ruleIndex", rule},
              {"level", name(finding.severity)},
              {"message", message_of(finding.what.message)},
              {"locations", Json::array({location_of(finding.what)})},
              {"partialFingerprints", {{fingerprint_key, finding.fingerprint}}}};
  if (has_baseline) result["baselineState"] = finding.excuse ? "unchanged" : "new";
  if (finding.excuse && finding.excuse->kind == Excuse::Kind::waiver)
    result["suppressions"] = Json::array({{{"kind", "inSource"}, {"justification", finding.excuse->reason}}});
  for (const Remark& remark : finding.related) {
    Json& related = result["relatedLocations"];
    related.push_back(location_with_message(remark));
    related.back()["id"] = related.size();
  }
  if (!finding.story.empty()) {
    result["codeFlows"] = Json::array({code_flow(finding.story)});
    result["properties"] = {{"events", finding.events}};
  }
  return result;
}

Json invocation_of(const Invocation& invocation) {
  Json object{{"executionSuccessful", invocation.error.empty()}};
  const auto notify = [&](const char* level, const std::string& message) {
    object["toolExecutionNotifications"].push_back({{"level", level}, {"message", message_of(message)}});
  };
  for (const std::string& notice : invocation.notices) notify("warning", notice);
  if (!invocation.error.empty()) notify("error", invocation.error);
  return object;
}

}  // namespace

std::string uri_of(const std::string& file) {
  std::string uri = file.starts_with('/') ? "file://" : "";
  for (const char c : normal_path(file)) {
    const auto byte = static_cast<unsigned char>(c);
    const bool plain = std::isalnum(byte) != 0 || std::string_view("/._-~").find(c) != std::string_view::npos;
    uri += plain ? std::string{c} : fmt::format("%{:02X}", byte);
  }
  return uri;
}

Json sarif_log(const std::vector<Finding>& findings, const Invocation& invocation) {
  std::vector<std::string_view> kinds;
  Json rules = Json::array();
  Json results = Json::array();
  for (const Finding& finding : findings) {
    const std::ptrdiff_t rule = std::ranges::find(kinds, finding.kind) - kinds.begin();
    if (rule == std::ssize(kinds)) {
      kinds.push_back(finding.kind);
      rules.push_back(rule_of(finding.kind));
    }
    results.push_back(result_of(finding, rule, invocation.has_baseline));
  }
  const Json driver{{"name", "ceu-check"}, {"version", CEU_VERSION}, {"rules", std::move(rules)}};
  const Json run{{"tool", {{"driver", driver}}},
                 {"invocations", Json::array({invocation_of(invocation)})},
                 {"columnKind", "unicodeCodePoints"},
                 {"results", std::move(results)}};
  return {{"$schema", "https://json.schemastore.org/sarif-2.1.0.json"},
          {"version", "2.1.0"},
          {"runs", Json::array({run})}};
}

}  // namespace ceu::reports
