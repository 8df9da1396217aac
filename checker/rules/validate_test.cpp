#include "semantics/core/validate.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "checker/rules/load.hpp"

namespace ceu {
namespace {

std::string flaw_of(const core::Program& program) {
  const std::optional<core::Flaw> flaw = core::validate(program);
  return flaw ? "line " + std::to_string(program.source->locate(flaw->span).line) + ": " + flaw->message : "";
}

TEST(Validate, TheCoreOfEveryProgramInTheRepositoryIsValid) {
  int accepted = 0;
  for (const char* folder : {"conformance", "checker", "examples", "bench"}) {
    for (const auto& entry :
         std::filesystem::recursive_directory_iterator(std::filesystem::path(CEU_SOURCE_DIR) / folder)) {
      if (entry.path().extension() != ".ceu") continue;
      const Loaded loaded = load_file(entry.path(), {.check_overflow = accepted % 2 == 0});
      if (!loaded.program) continue;
      ++accepted;
      EXPECT_EQ(flaw_of(*loaded.program), "") << entry.path();
    }
  }
  EXPECT_GT(accepted, 300);
}

TEST(Validate, SeesEachKindOfCheckGoMissing) {
  using enum core::FaultKind;
  const std::string start =
      "native _f; input int A; var int n = await A; var[3] int v = []; var int? o; var int&& p = null;";
  const std::vector<std::tuple<core::FaultKind, std::string, std::string>> cases{
      {division_by_zero, "n = 1 / n;", "a division"},
      {division_by_zero, "n = 1 % _f();", "a division"},
      {bad_shift, "n = 1 << n;", "a shift"},
      {out_of_bounds, "n = v[n];", "an index"},
      {out_of_bounds, "{ f(@(v[n])); }", "an index"},
      {out_of_bounds, "v = v .. v2;", "an append"},
      {out_of_bounds, "$v = n as usize;", "a new length"},
      {unset_option, "n = o!;", "the use of an option"},
      {dangling_reference, "n = *p;", "the use of a reference"},
      {uncaught_exception, "var Exception? c; catch c do var Exception e = val Exception(_); throw e; end",
       "a throw"}};
  for (const auto& [kind, text, operation] : cases) {
    core::Program program =
        load_text("test.ceu", fmt::format("{} var[] int v2 = []; {} escape 0;", start, text)).program.value();
    ASSERT_EQ(flaw_of(program), "") << text;
    for (const core::StmtId id : program.stmts.ids()) {
      const auto* check = std::get_if<core::stmt::Check>(&program[id].node);
      if (check != nullptr && check->kind == kind) program.stmts[id].node = core::stmt::Block{};
    }
    EXPECT_EQ(flaw_of(program), "line 1: " + operation + " has no check") << text;
  }
}

}  // namespace
}  // namespace ceu
