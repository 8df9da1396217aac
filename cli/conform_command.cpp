#include <fmt/format.h>
#include <regex.h>

#include <algorithm>
#include <cstdio>

#include "cli/answer.hpp"
#include "cli/implementations.hpp"
#include "conformance/export.hpp"
#include "conformance/runner.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/terminal.hpp"
#include "semantics/support/text.hpp"

namespace ceu::cli {
namespace {

using namespace conformance;

// Keeps the cases whose name the extended regular expression finds, or those that it does not.
void filter(std::vector<Case>& cases, const std::string& pattern, bool keep_matching) {
  if (pattern.empty()) return;
  regex_t compiled;
  if (regcomp(&compiled, pattern.c_str(), REG_EXTENDED | REG_NOSUB) != 0)
    throw UserError(fmt::format("`{}` is not a regular expression", pattern));
  std::erase_if(cases, [&](const Case& each) {
    return (regexec(&compiled, each.name.c_str(), 0, nullptr, 0) == 0) != keep_matching;
  });
  regfree(&compiled);
}

std::size_t export_cases(const std::vector<Case>& cases, const std::filesystem::path& root) {
  std::size_t written = 0;
  for (const Case& each : cases) {
    const std::optional<Exported> exported = export_case(each);
    if (!exported) continue;
    std::string file = each.name + ".ceu";
    std::replace(file.begin(), file.end(), '/', '.');
    create_folder(root / exported->folder);
    write_file(root / exported->folder / file, exported->text);
    ++written;
  }
  return written;
}

void warn_of_misspellings(const std::vector<Case>& cases, const std::vector<std::string>& features,
                          const std::set<std::string>& failures) {
  for (const std::string& feature : features) {
    if (std::ranges::none_of(cases,
                             [&](const Case& each) { return std::ranges::count(each.needs, feature) > 0; }))
      warn(fmt::format("no case needs the feature {}", quoted_text(feature)));
  }
  for (const std::string& failure : failures) {
    if (std::ranges::count(cases, failure, &Case::name) == 0)
      warn(fmt::format("the known failure {} is no case", quoted_text(failure)));
  }
}

}  // namespace

int conform(const ImplementationArguments& which, const ConformArguments& arguments) {
  std::vector<Case> cases =
      load_cases(arguments.suite.empty() ? default_suite() : std::filesystem::path(arguments.suite));
  RunOptions options{which.jobs, which.dialect};
  if (!arguments.known_failures.empty())
    options.known_failures = parse_known_failures(read_text(arguments.known_failures));
  warn_of_misspellings(cases, which.without, options.known_failures);
  filter(cases, arguments.only, true);
  filter(cases, arguments.skip, false);
  if (cases.empty()) throw UserError("no case is left to run");
  Answer answer(arguments.format == "json" ? Format::json : Format::text);
  if (!arguments.export_folder.empty()) {
    const std::size_t written = export_cases(cases, arguments.export_folder);
    answer.print(fmt::format("wrote {} programs to {}; {} cases need the runner\n", written,
                             arguments.export_folder, cases.size() - written));
    answer.fields()["exported"] = written;
    return answer.finish(Verdict::accepted);
  }

  Implementation implementation = outside_implementation(which).value_or(built_in(engine_options(which)));
  implementation.lacks.insert(implementation.lacks.end(), which.without.begin(), which.without.end());
  const std::vector<Result> results = run_cases(cases, implementation, options);

  if (arguments.format == "tap") answer.print(as_tap(results));
  if (arguments.format == "junit") answer.print(as_junit(results, implementation.name));
  if (arguments.format == "text") answer.report(as_text(results));
  for (const Result& result : results) {
    answer.fields()["cases"].push_back(
        {{"name", result.name}, {"status", name(result.status)}, {"detail", result.detail}});
  }
  const bool passes =
      std::ranges::none_of(results, &Result::is_bad) &&
      has_enough_passes(which, std::ranges::count(results, Result::Status::passed, &Result::status), "case",
                        answer);
  return answer.finish(passes ? Verdict::passed : Verdict::failed);
}

}  // namespace ceu::cli
