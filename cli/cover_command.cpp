#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "cli/answer.hpp"
#include "cli/verify_command.hpp"
#include "scenarios/generation.hpp"
#include "scenarios/scenario.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/terminal.hpp"
#include "semantics/support/text.hpp"

namespace ceu::cli {
namespace {

using scenarios::Goal;
using scenarios::Suite;
using toolchain::Point;

// A file without it is the user's, and is never replaced or removed.
constexpr std::string_view generated_mark =
    "// Written by `ceu-check cover`, which replaces it unless this line is removed.\n";

// Gives their names.
std::vector<std::string> write_tests(const core::Program& program, const Suite& suite,
                                     const CoverArguments& arguments) {
  const std::string stem =
      arguments.file == "-" ? "stdin" : std::filesystem::path(arguments.file).stem().string();
  const auto is_generated = [](const std::filesystem::path& file) {
    return read_text(file).starts_with(generated_mark);
  };
  const auto file_of = [&](int number) {
    return std::filesystem::path(arguments.folder) / fmt::format("{}-{:02}.events", stem, number);
  };
  create_folder(arguments.folder);
  std::vector<std::string> names;
  int number = 1;
  for (const scenarios::GeneratedTest& test : suite.tests) {
    while (exists(file_of(number)) && !is_generated(file_of(number))) ++number;
    names.push_back(file_of(number++));
    write_file(names.back(),
               std::string(generated_mark) + scenarios::record(program, test.moves, test.report));
    if (test.report.fault)
      warn(fmt::format("`{}` expects the fault `{}`, since only such a run was found to reach its code",
                       names.back(), name(test.report.fault->kind)));
  }
  for (; exists(file_of(number)); ++number) {
    if (is_generated(file_of(number))) std::filesystem::remove(file_of(number));
  }
  return names;
}

// What follows a goal of the same status, with no covered statement between, is left to that one in text.
void list_uncovered(const Source& source, const std::vector<Goal>& goals, const Suite& suite,
                    Answer& answer) {
  answer.fields().update({{"dead", Json::array()}, {"unreached", Json::array()}});
  std::vector<std::size_t> order(goals.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t goal) { return goals[goal].span.begin; });
  Suite::Status previous = Suite::Status::covered;
  for (const std::size_t goal : order) {
    const auto& [point, span] = goals[goal];
    const Suite::Status status = suite.statuses[goal];
    if (status == Suite::Status::covered && point.kind != Point::Kind::before) continue;
    const bool follows = std::exchange(previous, status) == status;
    if (status == Suite::Status::covered) continue;
    const bool is_dead = status == Suite::Status::dead;
    const std::string what = point.kind == Point::Kind::before
                                 ? "comes to this statement"
                                 : fmt::format("makes the test here {}", point.kind == Point::Kind::then);
    const std::string message = fmt::format("no run {}{}", is_dead ? "" : "was found that ", what);
    answer.fields()[is_dead ? "dead" : "unreached"].push_back(
        with_place({{"message", message}}, source, span));
    if (!follows)
      answer.report(
          fmt::format("{}: {}\n{}\n", is_dead ? "dead" : "unreached", message, render_excerpt(source, span)));
  }
}

}  // namespace

int cover(const ProgramArguments& program, const CoverArguments& arguments) {
  LoadOptions load = program.load;
  load.link = true;
  const Loaded loaded = load_file(arguments.file, load);
  Answer answer(program);
  if (!answer.add_program(loaded)) return answer.finish(Verdict::rejected);

  const core::Program model = toolchain::with_requirements(loaded.model(), {});
  scenarios::Coverage coverage(model);
  Suite suite;
  with_verifier(model, {.timeout = arguments.timeout}, program,
                [&](const verify::Options& options) { suite = generate_tests(model, coverage, options); });
  const std::vector<std::string> files = write_tests(model, suite, arguments);
  answer.fields()["tests"] = files;
  list_uncovered(*model.source, coverage.goals(), suite, answer);

  std::map<Suite::Status, std::size_t> branches;
  for (std::size_t goal = 0; goal < suite.statuses.size(); ++goal) {
    if (coverage.goals()[goal].point.kind != Point::Kind::before) ++branches[suite.statuses[goal]];
  }
  using enum Suite::Status;
  const Verdict verdict =
      std::ranges::count(suite.statuses, unreached) == 0 ? Verdict::covered : Verdict::incomplete;
  answer.fields()["branches"] = {
      {"covered", branches[covered]}, {"dead", branches[dead]}, {"unreached", branches[unreached]}};
  answer.report(fmt::format("{}: {} in {}; of the branches, {} covered, {} dead, {} unreached\n",
                            name(verdict), counted(files.size(), "test"), arguments.folder, branches[covered],
                            branches[dead], branches[unreached]));
  return answer.finish(verdict);
}

}  // namespace ceu::cli
