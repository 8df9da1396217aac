#include "scenarios/coverage.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

namespace ceu::scenarios {

using Kind = toolchain::Point::Kind;

Coverage::Coverage(const core::Program& program)
    : program_(program), statement_goals_(program.stmts.size(), no_goal), then_goals_(statement_goals_) {
  for (const core::Code& code : program.codes) {
    if (!code.of_environment) add_goals(code.body, false);
  }
  counts_.resize(goals_.size());
}

// The environments' trails stand before the first statement of the text.
void Coverage::add_goals(core::StmtId id, bool is_in_text) {
  const core::Stmt& statement = program_[id];
  if (statement.begins) {
    statement_goals_[id.index] = goals_.size();
    goals_.push_back({{Kind::before, id}, *statement.begins});
  }
  const auto* test = std::get_if<core::stmt::If>(&statement.node);
  if (is_in_text && test != nullptr &&
      !std::holds_alternative<core::expr::Integer>(program_[test->condition].node)) {
    then_goals_[id.index] = goals_.size();
    goals_.push_back({{Kind::then, id}, statement.span});
    goals_.push_back({{Kind::otherwise, id}, statement.span});
  }
  core::for_each_body(statement, [&](core::StmtId body) {
    is_in_text = is_in_text || program_[body].begins;
    add_goals(body, is_in_text);
  });
}

void Coverage::watch(machine::Options& options) {
  watch(options, [this](std::size_t goal) { ++counts_[goal]; });
}

void Coverage::watch(machine::Options& options, const std::function<void(std::size_t)>& meet) const {
  options.on_statement = [this, meet](core::StmtId id) {
    if (statement_goals_[id.index] != no_goal) meet(statement_goals_[id.index]);
  };
  options.on_step = [this, meet, earlier = std::move(options.on_step)](const machine::Step& step) {
    if (earlier) earlier(step);
    const bool is_false = step.rule == machine::Rule::if_false;
    if ((is_false || step.rule == machine::Rule::if_true) && then_goals_[step.statement.index] != no_goal)
      meet(then_goals_[step.statement.index] + (is_false ? 1 : 0));
  };
}

std::map<std::string, std::map<int, std::uint64_t>> Coverage::line_counts() const {
  std::map<std::string, std::map<int, std::uint64_t>> files;
  for (std::size_t goal = 0; goal < goals_.size(); ++goal) {
    const Place place = program_.source->locate(goals_[goal].span);
    // lcov wants a line for each branch, and a test may stand on a later line than its statement.
    std::uint64_t& most = files[place.file][place.line];
    most = std::max(most, counts_[goal]);
  }
  return files;
}

Coverage::Ratio Coverage::lines() const {
  Ratio ratio;
  for (const auto& [file, lines] : line_counts()) {
    ratio.total += lines.size();
    ratio.covered += std::ranges::count_if(lines, [](const auto& line) { return line.second > 0; });
  }
  return ratio;
}

Coverage::Ratio Coverage::branches() const {
  Ratio ratio;
  for (std::size_t goal = 0; goal < goals_.size(); ++goal) {
    if (goals_[goal].point.kind == Kind::before) continue;
    ++ratio.total;
    if (counts_[goal] > 0) ++ratio.covered;
  }
  return ratio;
}

std::string Coverage::lcov() const {
  std::map<std::string, std::multimap<int, std::size_t>> tests;
  for (std::size_t goal = 0; goal < goals_.size(); ++goal) {
    const Place place = program_.source->locate(goals_[goal].span);
    if (goals_[goal].point.kind == Kind::then) tests[place.file].emplace(place.line, goal);
  }
  std::string text;
  for (const auto& [file, lines] : line_counts()) {
    text += fmt::format("TN:\nSF:{}\n", std::filesystem::absolute(file).lexically_normal().string());
    std::map<int, int> blocks;
    std::size_t taken = 0;
    for (const auto& [line, goal] : tests[file]) {
      const int block = blocks[line]++;
      const bool was_reached = counts_[goal] + counts_[goal + 1] > 0;
      for (const std::size_t way : {0, 1}) {
        text += fmt::format("BRDA:{},{},{},{}\n", line, block, way,
                            was_reached ? std::to_string(counts_[goal + way]) : "-");
        if (counts_[goal + way] > 0) ++taken;
      }
    }
    text += fmt::format("BRF:{}\nBRH:{}\n", 2 * tests[file].size(), taken);
    for (const auto& [line, count] : lines) text += fmt::format("DA:{},{}\n", line, count);
    text += fmt::format("LF:{}\nLH:{}\nend_of_record\n", lines.size(),
                        std::ranges::count_if(lines, [](const auto& line) { return line.second > 0; }));
  }
  return text;
}

}  // namespace ceu::scenarios
