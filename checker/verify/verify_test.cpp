// Each program in pairs/ is safe as it stands, and has one fault under -DFAULTY. Its comments say which:
//
//     // FAULT: kind        on the line of the fault
//     // BOUND: name max    the least bound of a container, in the safe program
//     // OPTIONS: ...       --exclusive, --overflow or --target NAME
#include "checker/verify/verify.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>

#include "checker/rules/load.hpp"
#include "semantics/machine/machine.hpp"
#include "semantics/support/files.hpp"

namespace ceu::verify {
namespace {

using core::FaultKind;

const std::filesystem::path folder = CEU_SOURCE_DIR "/checker/verify/pairs";

// No verdict here may depend on how busy the computer is.
const Options patient{.timeout = std::chrono::minutes(10)};

std::string annotation(const std::string& text, const std::string& key) {
  const std::size_t at = text.find("// " + key + ": ");
  if (at == std::string::npos) return "";
  const std::size_t begin = at + key.size() + 5;
  return text.substr(begin, text.find('\n', begin) - begin);
}

std::string describe(const core::Program& program, const Result& result) {
  std::string text;
  for (const Obligation& obligation : result.obligations) {
    if (obligation.status == Status::proved) continue;
    text += std::string(name(obligation.status)) + " " + std::string(name(obligation.kind)) + " at line " +
            std::to_string(program.source->locate(obligation.span).line) + " " + obligation.reason + "\n";
  }
  return text;
}

class Pair : public testing::TestWithParam<std::string> {
 protected:
  void decide(bool faulty) {
    const std::string flags = annotation(text_, "OPTIONS");
    LoadOptions load{.check_overflow = flags == "--overflow"};
    if (flags.starts_with("--target ")) load.target = *core::find_target(flags.substr(flags.find(' ') + 1));
    if (faulty) load.preprocessor.defines = {"FAULTY"};
    loaded_ = load_file(path_, load);
    ASSERT_TRUE(loaded_.accepted);
    Options options = patient;
    options.exclusive = flags == "--exclusive";
    result_ = verify(*loaded_.program, options);
  }

  std::filesystem::path path_ = folder / (GetParam() + ".ceu");
  std::string text_ = read_text(path_);
  Loaded loaded_;
  Result result_;
};

TEST_P(Pair, TheSafeProgramIsProved) {
  ASSERT_NO_FATAL_FAILURE(decide(false));
  EXPECT_EQ(describe(*loaded_.program, result_), "");
  const std::string bound = annotation(text_, "BOUND");
  if (bound.empty()) return;
  const auto container =
      std::ranges::find(result_.memory.containers, bound.substr(0, bound.find(' ')), &Container::name);
  ASSERT_NE(container, result_.memory.containers.end());
  EXPECT_EQ(container->max, std::stoull(bound.substr(bound.find(' '))));
}

TEST_P(Pair, TheFaultIsFoundAndReplays) {
  ASSERT_NO_FATAL_FAILURE(decide(true));
  const core::Program& program = *loaded_.program;
  const FaultKind kind = core::find_fault_kind(annotation(text_, "FAULT")).value();
  const auto line = 1 + std::ranges::count(text_.substr(0, text_.find("// FAULT: ")), '\n');
  const auto found = std::ranges::find_if(result_.obligations, [&](const Obligation& obligation) {
    return obligation.status == Status::violated && obligation.kind == kind &&
           program.source->locate(obligation.span).line == line;
  });
  ASSERT_NE(found, result_.obligations.end()) << describe(program, result_);
  if (kind == FaultKind::unbounded_memory) {
    EXPECT_FALSE(found->cycle.empty());
    EXPECT_FALSE(result_.memory.bounded);
  } else if (kind != FaultKind::race && kind != FaultKind::shared_alias) {
    const run::Report report = machine::run(program, found->events, {.step_limit = 1'000'000});
    ASSERT_TRUE(report.fault);
    EXPECT_EQ(report.fault->kind, kind);
    EXPECT_EQ(report.fault->span, found->span);
  }
}

std::vector<std::string> pair_names() {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(folder))
    names.push_back(entry.path().stem().string());
  std::ranges::sort(names);
  return names;
}

INSTANTIATE_TEST_SUITE_P(Verify, Pair, testing::ValuesIn(pair_names()), [](const auto& pair) {
  std::string name = pair.param;
  std::ranges::replace(name, '-', '_');
  return name;
});

}  // namespace
}  // namespace ceu::verify
