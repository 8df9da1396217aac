#include <gtest/gtest.h>

#include "checker/encode/modular.hpp"
#include "checker/encode/reactor.hpp"
#include "checker/rules/load.hpp"
#include "checker/smt/solver.hpp"

namespace ceu::encode {
namespace {

struct Encoded {
  explicit Encoded(const std::string& text, bool folded = true)
      : loaded(load_text("test.ceu", text)),
        model(loaded.program.value(), {.folded = folded, .elements = folded ? 0U : 4U}, {}) {}

  LocationId operator[](const std::string& name) const {
    for (LocationId id : model.storage.locations()) {
      if (model.storage[id].variable && model.outline.program()[model.storage[id].variable].name == name)
        return id;
    }
    throw std::out_of_range(name);
  }

  // Whether a hazard of the type can happen, with nothing known of the state.
  bool may_meet(Hazard::Type type) {
    smt::Session session;
    smt::Solver solver(session, encoding.terms);
    return std::ranges::any_of(encoding.hazards, [&](const Hazard& hazard) {
      return hazard.type == type &&
             solver.check(std::array{hazard.guard, hazard.condition}) != smt::Answer::unsatisfiable;
    });
  }

  Loaded loaded;
  Model model;
  Encoding encoding{{}, budgets::terms};
};

TEST(Store, ACopyChangesAloneAndComparesByItsDifferences) {
  Store first;
  for (std::uint32_t i : {0U, 17U, 70'000U}) first.set({i}, Terms::no);
  Store second = first;
  second.set({70'000}, Terms::yes);
  second.set({0}, {});
  std::vector<std::uint32_t> changed;
  first.compare(second, [&](LocationId location, Term, Term) { changed.push_back(location.index); });
  EXPECT_EQ(changed, (std::vector{0U, 70'000U}));
  EXPECT_EQ(first[{70'000}], Terms::no);
}

TEST(Survey, APointerHasTheTargetsOfEveryAssignment) {
  const Encoded encoded(R"(
    var int x = 0; var int y = 0; var int z = 0;
    var int&& q = &&y; var int&& p = &&x; p = q; escape *p + z;)");
  EXPECT_TRUE(encoded.model.effects[encoded["p"]].targets ==
              (std::set{reference::to(encoded["x"]), reference::to(encoded["y"])}));
}

TEST(Survey, AnAddressEscapesWithAllThatItLeadsTo) {
  const Encoded encoded(R"(
    native _keep; native/nohold _lend;
    data Ref with var int&& p; end
    var int kept = 0; var int lent = 0;
    var Ref r = val Ref(&&kept);
    _lend(&&lent);
    _keep(&&r as usize);
    escape 0;)");
  EXPECT_TRUE(encoded.model.effects[encoded["kept"]].escaped);
  EXPECT_FALSE(encoded.model.effects[encoded["lent"]].escaped);
  EXPECT_TRUE(
      std::ranges::any_of(encoded.model.effects[encoded["kept"]].accesses,
                          [](const graph::Access& access) { return access.writes && access.indirect; }));
}

TEST(Modular, ATestHoldsAcrossAnAwaitOnlyIfNoOtherTrailWrites) {
  const auto may_trap = [](const std::string& written) {
    Encoded encoded(R"(
      input int A; var int d = await A; var int other = 0;
      par do if d != 0 then await A; escape 10 / d; end await FOREVER; with )" +
                    written + " = await A; await FOREVER; end");
    const graph::Causality causality(encoded.model.outline, encoded.model.storage, encoded.model.effects, {});
    Modular(encoded.model, causality, encoded.encoding, {}, false).encode();
    return encoded.may_meet(Hazard::Type::trap);
  };
  EXPECT_TRUE(may_trap("d"));
  EXPECT_FALSE(may_trap("other"));
}

TEST(Reactor, AStepComputesWhatTheReactionDoes) {
  Encoded encoded("input u8 ADD; var u8 sum = 250; var u8 n; every n in ADD do sum = sum + n; end", false);
  const Reactions reactions = Reactor(encoded.model, encoded.encoding, {}, {}).encode();
  const Terms& terms = encoded.encoding.terms;
  smt::Valuation boot;
  smt::Valuation step{{reactions.stimuli.at(0).values.at(0), 10}};
  for (const StateVariable& variable : reactions.state)
    step[variable.present] = terms.evaluate(variable.initial, boot);
  const auto sum = std::ranges::find(reactions.state, encoded["sum"], &StateVariable::location);
  ASSERT_NE(sum, reactions.state.end());
  EXPECT_EQ(smt::to_string(terms.evaluate(sum->next, step)), "4");
}

TEST(Reactor, ARaceIsAGuessIfItsIndexIsApproximate) {
  const auto is_guess = [](const std::string& type, const std::string& limit) {
    Encoded encoded("input " + type + " I; var[2] int v = [0, 0]; var " + type +
                        " x = await I; var int i = (x < " + limit +
                        ") as int; par/and do v[i] = 1; with v[0] = 2; end await FOREVER;",
                    false);
    Reactor(encoded.model, encoded.encoding, {}, {.exclusive = true}).encode();
    EXPECT_TRUE(encoded.may_meet(Hazard::Type::finding));
    return encoded.may_meet(Hazard::Type::approximation);
  };
  EXPECT_TRUE(is_guess("real", "1.0"));
  EXPECT_FALSE(is_guess("int", "1"));
}

}  // namespace
}  // namespace ceu::encode
