// Each program in soundness/ tempts the verifier to a false claim. Its comments say what holds of a line:
//
//     // OPEN: kind            the fault can happen, so it is not proved
//     // NOT VIOLATED: kind    the fault cannot happen, so it is not violated
//     // PROVED: kind          a precise case, which the default would leave unknown
//     // VIOLATED: kind
//     // OPTIONS: ...          --exclusive, --environment c, --dialect NAME or --target NAME
#include <gtest/gtest.h>

#include <filesystem>
#include <set>
#include <sstream>

#include "checker/rules/load.hpp"
#include "checker/verify/verify.hpp"
#include "semantics/support/files.hpp"

namespace ceu::encode {
namespace {

using verify::Status;

const std::filesystem::path soundness_folder = CEU_SOURCE_DIR "/checker/encode/soundness";

std::string text_after(const std::string& text, const std::string& marker) {
  const std::size_t at = text.find(marker);
  if (at == std::string::npos) return "";
  const std::size_t begin = at + marker.size();
  return text.substr(begin, text.find('\n', begin) - begin);
}

class Soundness : public testing::TestWithParam<std::string> {
 protected:
  void decide() {
    LoadOptions load;
    if (const std::string name = text_after(text_, "// OPTIONS: --target "); !name.empty())
      load.target = *core::find_target(name);
    if (const std::string name = text_after(text_, "// OPTIONS: --dialect "); !name.empty())
      load.dialect = *find_dialect(name);
    load.link = text_after(text_, "// OPTIONS: ") == "--environment c";
    loaded_ = load_file(path_, load);
    ASSERT_TRUE(loaded_.accepted);
    result_ =
        verify::verify(loaded_.model(), {.exclusive = text_after(text_, "// OPTIONS: ") == "--exclusive",
                                         .uses_all_time = false,
                                         .timeout = std::chrono::minutes(10)});
  }

  // Tests the verdicts on each line that has the marker. Gives the number of those lines.
  int expect(const std::string& marker, const std::function<bool(const std::set<Status>&)>& holds) const {
    int claims = 0;
    std::istringstream lines(text_);
    std::string line;
    for (int number = 1; std::getline(lines, line); ++number) {
      const std::string kind = text_after(line, "// " + marker + ": ");
      if (kind.empty()) continue;
      std::set<Status> verdicts;
      for (const verify::Obligation& obligation : result_.obligations) {
        if (name(obligation.kind) == kind && loaded_.source->locate(obligation.span).line == number)
          verdicts.insert(obligation.status);
      }
      EXPECT_TRUE(!verdicts.empty() && holds(verdicts)) << line;
      ++claims;
    }
    return claims;
  }

  static bool is_open(const std::set<Status>& verdicts) { return verdicts != std::set{Status::proved}; }

  std::filesystem::path path_ = soundness_folder / (GetParam() + ".ceu");
  std::string text_ = read_text(path_);
  Loaded loaded_;
  verify::Result result_;
};

TEST_P(Soundness, TheVerdictsAreAsMarked) {
  ASSERT_NO_FATAL_FAILURE(decide());
  int claims = expect("OPEN", is_open);
  claims += expect("PROVED", std::not_fn(is_open));
  claims += expect("VIOLATED", [](const auto& verdicts) { return verdicts.contains(Status::violated); });
  claims += expect("NOT VIOLATED", [](const auto& verdicts) { return !verdicts.contains(Status::violated); });
  EXPECT_GT(claims, 0);
}

std::vector<std::string> soundness_names() {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(soundness_folder))
    names.push_back(entry.path().stem().string());
  std::ranges::sort(names);
  return names;
}

INSTANTIATE_TEST_SUITE_P(Encode, Soundness, testing::ValuesIn(soundness_names()), [](const auto& program) {
  std::string name = program.param;
  std::ranges::replace(name, '-', '_');
  return name;
});

}  // namespace
}  // namespace ceu::encode
