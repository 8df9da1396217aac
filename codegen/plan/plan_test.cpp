// The analyses must find the cheap cases. That the costly ones are right shows in the engines' tests.

#include "codegen/plan/plan.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>

#include "checker/rules/load.hpp"

namespace ceu::codegen {
namespace {

class Planned {
 public:
  explicit Planned(const std::string& text) : program_(load_text("test.ceu", text).program.value()) {}

  const Plan* operator->() const { return &plan_; }

  Marking marking_of_first_input() const { return plan_.trails.marking(plan_.channels.input({0})); }

  Home::Kind home(const std::string& name) const {
    for (const VarId id : program_.variables.ids()) {
      if (program_[id].name == name) return plan_.homes[id].kind;
    }
    throw std::runtime_error("no variable " + name);
  }

  AbortRisk abort_risk_of_first_emit() const {
    for (const StmtId id : plan_.structure.statements()) {
      if (as<stmt::Emit>(program_, id)) return plan_.trails[id].abort_risk;
    }
    throw std::runtime_error("no emit");
  }

  Standing standing_of_first_await() const {
    for (const StmtId id : plan_.structure.statements()) {
      if (as<stmt::Await>(program_, id)) return plan_.standings[id];
    }
    throw std::runtime_error("no await");
  }

 private:
  Program program_;
  Options options_;
  Plan plan_{program_, options_};
};

TEST(Plan, IndependentTrailsNeedNoMarks) {
  const Planned plan("input none A; par do every A do end with every A do end end");
  EXPECT_EQ(plan.marking_of_first_input(), Marking::none);
}

TEST(Plan, ASlotIsUsedOnlyAsFarAsSomethingCanSeeIt) {
  const auto standing = [](const std::string& text) {
    const Standing found = Planned("input none A, B; event none e; " + text).standing_of_first_await();
    return std::array{found.keeps_state, found.is_written_once, found.always_listens, found.is_stateless};
  };
  EXPECT_EQ(standing("every A do emit e; end"), (std::array{true, true, true, true}));
  EXPECT_EQ(standing("loop do await A; await A; end"), (std::array{true, false, true, false}));
  EXPECT_EQ(standing("loop do await A; await B; end"), (std::array{true, false, false, false}));
  EXPECT_EQ(standing("par/or do every A do end with await B; end escape 0;"),
            (std::array{true, true, false, false}));
  EXPECT_EQ(standing("par do every e do end with emit e; await FOREVER; end"),
            (std::array{true, true, false, false}));
  EXPECT_EQ(standing("every e do emit e; end"), (std::array{false, false, false, false}));
}

TEST(Plan, ATrailThatArmsALaterOneNeedsMarks) {
  const Planned plan(
      "input none A; event none e; par do await A; emit e; await FOREVER; with await e; await A; escape 1; "
      "end");
  EXPECT_EQ(plan.marking_of_first_input(), Marking::state);
}

TEST(Plan, OnlyAnEmitterThatCanBeAbortedLooksWhetherItWas) {
  EXPECT_FALSE(Planned("event none e; par do every e do end with emit e; await FOREVER; end")
                   .abort_risk_of_first_emit()
                   .trail);
  EXPECT_TRUE(Planned("event none e; par/or do await e; with emit e; end escape 1;")
                  .abort_risk_of_first_emit()
                  .trail);
}

TEST(Plan, OnlyArraysAndValuesThatOutlastAnAwaitAreInTheState) {
  const Planned plan(R"(
      input int A;
      output int O;
      loop do
          var int kept = await A;
          var int passing = await A;
          var int unused = _;
          var[900] int large = [passing];
          emit O(kept + passing);
      end)");
  EXPECT_EQ(plan.home("kept"), Home::Kind::frame);
  EXPECT_EQ(plan.home("passing"), Home::Kind::stack);
  EXPECT_EQ(plan.home("large"), Home::Kind::frame);
  EXPECT_EQ(plan.home("unused"), Home::Kind::nowhere);
}

TEST(Plan, StatementsInSequenceShareSlots) {
  const Planned plan(
      "input none A; await A; par/and do await A; with await A; await A; end await A; escape 1;");
  EXPECT_EQ(plan->trails.slot_count(Program::root), 2);
}

TEST(Plan, OnlyBoolsThatCCanReachAreComparedWithZero) {
  const auto foreign_reads = [](const std::string& statement) {
    const Planned plan("native/nohold _f; var bool a = true; var int? o = 1; var int n = 0; " + statement +
                       " escape (a as int) + (o? as int);");
    return std::ranges::count_if(plan->program.exprs.ids(),
                                 [&](ExprId id) { return plan->foreign_booleans.contains(id); }) > 0;
  };
  EXPECT_FALSE(foreign_reads("var& bool same = &a; _f(&&n);"));
  EXPECT_TRUE(foreign_reads("_f(&&a);"));
}

TEST(Plan, PlainAliasesAreNotTracked) {
  EXPECT_FALSE(Planned("var int x = 1; var& int y = &x; escape y;")->references.any());
}

}  // namespace
}  // namespace ceu::codegen
