#include "cli/search_arguments.hpp"

#include <fmt/format.h>

#include <charconv>

#include "semantics/support/error.hpp"
#include "semantics/support/files.hpp"

namespace ceu::cli {
namespace {

// A file may be named by the end of its path.
std::function<bool(core::FaultKind, Span)> obligations_at(const core::Program& program,
                                                          const std::string& place) {
  const std::size_t colon = place.rfind(':');
  const std::string file = colon == std::string::npos ? "" : place.substr(0, colon);
  const char* const end = place.data() + place.size();
  int line = 0;
  if (const auto read = std::from_chars(place.data() + (colon + 1), end, line); read.ptr != end || line < 1)
    throw UserError(fmt::format("`--only {}` is neither LINE nor FILE:LINE", place));
  return [&program, file, line](core::FaultKind, Span span) {
    if (span == Span{}) return false;
    const Place at = program.source->locate(span);
    return at.line == line && (file.empty() || at.file == file || std::string(at.file).ends_with("/" + file));
  };
}

}  // namespace

std::vector<std::string> verifier_engine_names() {
  std::vector<std::string> names;
  for (const verify::EngineKind engine : verify::all_engines()) names.emplace_back(name(engine));
  return names;
}

void apply(const SearchArguments& arguments, const core::Program& program, verify::Options& options) {
  if (!arguments.only.empty()) options.only = obligations_at(program, arguments.only);
  for (const std::string& file : arguments.seeds)
    options.seeds.push_back(run::parse_moves(program, read_text(file), input_name(file)));
  std::erase_if(options.engines, [&](verify::EngineKind engine) {
    return !arguments.engines.empty() && std::ranges::count(arguments.engines, name(engine)) == 0;
  });
  options.uses_all_time = !arguments.is_quick;
  if (arguments.max_memory)
    options.memory_bytes = std::min<std::uint64_t>(*arguments.max_memory, UINT32_MAX) << 20;
}

void narrow(const std::string& only, verify::Result& result) {
  if (result.obligations.empty())
    throw UserError(fmt::format("`--only {}`: that line has no obligation", only));
  result.assumptions.insert(
      result.assumptions.begin(),
      fmt::format("no fault happens on any other line: `--only {}` leaves their obligations out", only));
}

}  // namespace ceu::cli
