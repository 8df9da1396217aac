#include "reports/fingerprints.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <unordered_map>

#include "semantics/support/text.hpp"

namespace ceu::reports {
namespace {

// Of the first line, without blanks. The comment goes too, since a waiver may be added there.
std::string code_of(std::string_view text) {
  constexpr std::size_t longest = 1000;
  text = text.substr(0, longest);
  std::string code(text.substr(0, std::min(text.find('\n'), text.find("//"))));
  std::erase_if(code, [](char c) { return c == ' ' || c == '\t'; });
  return code;
}

std::uint64_t fnv1a(std::string_view bytes) {
  std::uint64_t hash = 0xCBF29CE484222325;
  for (const unsigned char byte : bytes) hash = (hash ^ byte) * 0x100000001B3;
  return hash;
}

}  // namespace

const std::vector<int>& Fingerprints::twins_in(const Source& source, const std::string& file) {
  const auto [entry, is_new] = twins_.try_emplace(file);
  if (!is_new) return entry->second;
  std::unordered_map<std::string, int> seen;
  for (const std::string_view line : split_lines(source.text_of_file(file)))
    entry->second.push_back(seen[code_of(line)]++);
  return entry->second;
}

// Baselines keep these, so the recipe must not change.
std::string Fingerprints::of(const Source& source, const Finding& finding) {
  const Place& place = finding.what.place;
  const std::vector<int>& twins = twins_in(source, place.file);
  const auto [before, after] = source.line_around(finding.span);
  std::error_code ignored;
  const std::string file = std::filesystem::absolute(place.file, ignored)
                               .lexically_normal()
                               .lexically_proximate(std::filesystem::current_path(ignored));
  return fmt::format("{:016x}",
                     fnv1a(fmt::format("{}\n{}\n{}\n{}\n{}\n{}", finding.kind, file,
                                       place.line <= std::ssize(twins) ? twins[place.line - 1] : 0,
                                       code_of(before), code_of(after), code_of(source.text(finding.span)))));
}

}  // namespace ceu::reports
