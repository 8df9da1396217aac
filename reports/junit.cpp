#include "reports/junit.hpp"

#include <algorithm>
#include <map>
#include <pugixml.hpp>
#include <sstream>

#include "semantics/support/encoding.hpp"

namespace ceu::reports {
namespace {

// Names and messages may hold any bytes, and XML has no way to write some characters.
std::string as_xml_characters(std::string_view bytes) {
  std::string text;
  for (const char c : as_utf8(bytes)) {
    text += static_cast<unsigned char>(c) < ' ' && c != '\n' && c != '\t' ? '?' : c;
    if (text.ends_with("\xEF\xBF\xBE") || text.ends_with("\xEF\xBF\xBF")) text.back() = '\xBD';  // U+FFFD.
  }
  return text;
}

void set_attribute(pugi::xml_node node, const char* name, std::string_view value) {
  node.append_attribute(name) = as_xml_characters(value).c_str();
}

pugi::xml_node add_group(pugi::xml_node parent, const char* element, const std::string& name,
                         const std::vector<TestCase>& cases) {
  using enum TestCase::Outcome;
  pugi::xml_node group = parent.append_child(element);
  set_attribute(group, "name", name);
  group.append_attribute("tests") = cases.size();
  for (const auto& [attribute, outcome] :
       {std::pair("failures", failure), {"errors", error}, {"skipped", skipped}})
    group.append_attribute(attribute) = std::ranges::count(cases, outcome, &TestCase::outcome);
  return group;
}

void add_case(pugi::xml_node suite, const TestCase& test) {
  using enum TestCase::Outcome;
  pugi::xml_node element = suite.append_child("testcase");
  set_attribute(element, "classname", test.suite);
  set_attribute(element, "name", test.name);
  if (test.outcome == success) return;
  pugi::xml_node cause = element.append_child(test.outcome == failure ? "failure"
                                              : test.outcome == error ? "error"
                                                                      : "skipped");
  set_attribute(cause, "message", test.detail.substr(0, test.detail.find('\n')));
  cause.text() = as_xml_characters(test.detail).c_str();
}

}  // namespace

std::string junit(const std::string& title, const std::vector<TestCase>& cases) {
  pugi::xml_document document;
  const pugi::xml_node declaration = document.append_child(pugi::node_declaration);
  set_attribute(declaration, "version", "1.0");
  set_attribute(declaration, "encoding", "UTF-8");
  const pugi::xml_node root = add_group(document, "testsuites", title, cases);
  std::map<std::string, std::vector<TestCase>> suites;
  for (const TestCase& test : cases) suites[test.suite].push_back(test);
  for (const auto& [name, members] : suites) {
    const pugi::xml_node suite = add_group(root, "testsuite", name, members);
    for (const TestCase& test : members) add_case(suite, test);
  }
  std::ostringstream text;
  document.save(text, "  ");
  return text.str();
}

}  // namespace ceu::reports
