#include "cli/sarif.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "cli/explanations.hpp"

namespace ceu::cli {
namespace {

std::string uri_of(std::string_view file) {
  std::string uri = file.starts_with('/') ? "file://" : "";
  while (file.starts_with("./")) file.remove_prefix(std::min(file.find_first_not_of('/', 1), file.size()));
  for (const char c : file) {
    const auto byte = static_cast<unsigned char>(c);
    const bool plain = std::isalnum(byte) != 0 || std::string_view("/._-~").find(c) != std::string_view::npos;
    uri += plain ? std::string{c} : fmt::format("%{:02X}", byte);
  }
  return uri;
}

// In a message, brackets would make a link and braces a placeholder.
Json message_of(std::string_view plain) {
  std::string text;
  for (std::size_t at = 0; at < plain.size(); ++at) {
    if (plain.substr(at).starts_with("](")) text += '\\';
    text.append(plain[at] == '{' || plain[at] == '}' ? 2 : 1, plain[at]);
  }
  return {{"text", text}};
}

Json location_of(const Place& place) {
  return {{"physicalLocation",
           {{"artifactLocation", {{"uri", uri_of(place.file)}}},
            {"region", {{"startLine", place.line}, {"startColumn", place.column}}}}}};
}

Json location_of(const Remark& remark) {
  Json location = location_of(remark.place);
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
    steps.push_back({{"executionOrder", steps.size() + 1}, {"location", location_of(step)}});
  return {{"threadFlows", Json::array({{{"locations", std::move(steps)}}})}};
}

Json result_of(const Finding& finding, std::ptrdiff_t rule) {
  Json result{{"ruleId", finding.kind},
              {"ruleIndex", rule},
              {"level", name(finding.severity)},
              {"message", message_of(finding.what.message)},
              {"locations", Json::array({location_of(finding.what.place)})}};
  for (const Remark& remark : finding.related) {
    Json& related = result["relatedLocations"];
    related.push_back(location_of(remark));
    related.back()["id"] = related.size();
  }
  if (!finding.story.empty()) {
    result["codeFlows"] = Json::array({code_flow(finding.story)});
    result["properties"] = {{"events", finding.events}};
  }
  return result;
}

}  // namespace

std::vector<Remark> remarks_of(const std::vector<Note>& notes, const Source& source) {
  std::vector<Remark> remarks;
  remarks.reserve(notes.size());
  for (const Note& note : notes) remarks.push_back({note.message, source.locate(note.span)});
  return remarks;
}

Json sarif_log(const std::vector<Finding>& findings, const std::vector<std::string>& notices) {
  std::vector<std::string_view> kinds;
  Json rules = Json::array();
  Json results = Json::array();
  for (const Finding& finding : findings) {
    const std::ptrdiff_t rule = std::ranges::find(kinds, finding.kind) - kinds.begin();
    if (rule == std::ssize(kinds)) {
      kinds.push_back(finding.kind);
      rules.push_back(rule_of(finding.kind));
    }
    results.push_back(result_of(finding, rule));
  }
  Json invocation{{"executionSuccessful", true}};
  for (const std::string& notice : notices)
    invocation["toolExecutionNotifications"].push_back(
        {{"level", "warning"}, {"message", message_of(notice)}});
  const Json driver{{"name", "ceu-check"}, {"version", CEU_VERSION}, {"rules", std::move(rules)}};
  const Json run{{"tool", {{"driver", driver}}},
                 {"invocations", Json::array({invocation})},
                 {"columnKind", "unicodeCodePoints"},
                 {"results", std::move(results)}};
  return {{"$schema", "https://json.schemastore.org/sarif-2.1.0.json"},
          {"version", "2.1.0"},
          {"runs", Json::array({run})}};
}

}  // namespace ceu::cli
