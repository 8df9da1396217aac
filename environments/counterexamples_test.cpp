// The verifier's counterexamples for sketches, on the generated C with the real Arduino core in simavr.
#include "checker/verify/verify.hpp"
#include "environments/probe_test.hpp"
#include "environments/uno_test.hpp"
#include "semantics/support/match.hpp"

namespace ceu::environments {
namespace {

class Counterexample : public testing::Test {
 protected:
  static constexpr int button_pin = 8;

  // The sketch must have one violation, of that kind.
  void find(const std::string& sketch, core::FaultKind kind) {
    loaded_ = load_linked(sketch, "atmega328p", {"arduino"});
    std::vector<verify::Obligation> found =
        verify::verify(loaded_.model(), {.timeout = std::chrono::minutes(2)}).obligations;
    std::erase_if(found,
                  [](const verify::Obligation& one) { return one.status != verify::Status::violated; });
    ASSERT_EQ(found.size(), 1U);
    ASSERT_EQ(found[0].kind, kind);
    events_ = found[0].events;
    fault_ = fmt::format("{} at line {}", name(kind), line_of(found[0].span));
  }

  // The fault that the chip meets on those moves, or how else it ends.
  std::string on_chip(const std::vector<run::Move>& moves) const {
    std::vector<run::Input> inputs;
    std::vector<Action> world;
    bool has_booted = false;
    for (const run::Move& move : moves) {
      has_booted = has_booted || starts_reaction(move);
      const int after = has_booted ? static_cast<int>(inputs.size()) : -1;
      match(
          move, [&](const run::Input& input) { inputs.push_back(input); },
          [&](const run::move::Values& stated) { add_values(stated, after, world); },
          [&](const run::move::Routine& routine) {
            const int vector =
                std::map<std::string, int>{{"_INT0_vect_num", 1}, {"_INT1_vect_num", 2}}.at(routine.name);
            world.push_back(routine.at ? Action{after, "preempt", vector, line_of(*routine.at), routine.visit}
                                       : Action{after, "interrupt", vector});
          },
          [&](const auto&) {
            ADD_FAILURE() << "no board can make the move " << run::to_string(loaded_.model(), move);
          });
    }
    // Without optimisation, each statement has instructions of its own for an interrupt to come before.
    const engines::Outcome outcome = Uno::board().run(*loaded_.program, inputs, world, "-O0").outcome;
    if (outcome.failure) return outcome.detail;
    const std::optional<core::Fault>& fault = outcome.report.fault;
    return fault ? fmt::format("{} at line {}", name(fault->kind), line_of(fault->span))
                 : std::string(name(outcome.report.verdict));
  }

  // The last such move of the counterexample.
  template <class Kind>
  Kind& last() {
    for (auto move = events_.rbegin(); move != events_.rend(); ++move) {
      if (auto* found = std::get_if<Kind>(&*move)) return *found;
    }
    throw std::runtime_error("the counterexample has no such move");
  }

  std::vector<run::Move> events_;
  std::string fault_;

 private:
  int line_of(Span span) const { return loaded_.source->locate(span).line; }

  // What must be outside the chip for the core to give those values.
  static void add_values(const run::move::Values& stated, int after, std::vector<Action>& world) {
    for (const run::Datum& datum : stated.values) {
      const long value = std::get<std::int64_t>(datum);
      world.push_back(std::map<std::string, Action>{{"_analogRead", {after, "reading", value}},
                                                    {"_digitalRead", {after, "pin", button_pin, value}},
                                                    {"_EEPROM.read", {after, "eeprom", value}}}
                          .at(stated.native));
    }
  }

  Loaded loaded_;
};

TEST_F(Counterexample, ThroughAnAnalogReading) {
  ASSERT_NO_FATAL_FAILURE(find("#define FAULTY\n" + read_file(CEU_SOURCE_DIR "/examples/knob.ceu"),
                               core::FaultKind::out_of_bounds));
  EXPECT_EQ(on_chip(events_), fault_);
  --std::get<std::int64_t>(last<run::move::Values>().values.back());
  EXPECT_EQ(on_chip(events_), "idle");
}

TEST_F(Counterexample, ThroughTheEepromAndAPin) {
  ASSERT_NO_FATAL_FAILURE(find(R"(
native/pre do
    ##include <EEPROM.h>
end
native _EEPROM, _digitalRead, _analogWrite;
var[4] u8 levels = [0, 40, 120, 255];
var u8 mode = _EEPROM.read(0) % 4;
every 100ms do
    if _digitalRead(8) == 1 then
        mode = mode + 1;
    end
    _analogWrite(9, levels[mode]);
end
)",
                               core::FaultKind::out_of_bounds));
  EXPECT_EQ(on_chip(events_), fault_);
  last<run::move::Values>().values.back() = std::int64_t{0};
  EXPECT_EQ(on_chip(events_), "idle");
}

TEST_F(Counterexample, ThroughInterruptsBetweenReactions) {
  ASSERT_NO_FATAL_FAILURE(find(R"(
native/const _INT1_vect_num;
native _EICRA, _EIMSK;
var u8 pulses = 0;
spawn async/isr [_INT1_vect_num] do
    outer.pulses = outer.pulses + 1;
end
_EICRA = 0x0C;
_EIMSK = 0x02;
var[4] int tally = [0, 0, 0, 0];
every 1s do
    atomic do
        tally[pulses] = 1;
        pulses = 0;
    end
end
)",
                               core::FaultKind::out_of_bounds));
  EXPECT_EQ(on_chip(events_), fault_);
  last<run::move::Routine>().name = "_INT0_vect_num";
  EXPECT_EQ(on_chip(events_), "idle");
}

TEST_F(Counterexample, ThroughAnInterruptBetweenATestAndItsUse) {
  ASSERT_NO_FATAL_FAILURE(find(R"(
native/const _INT0_vect_num;
native _EICRA, _EIMSK;
output int SPEED;
var u8 period = 10;
spawn async/isr [_INT0_vect_num] do
    outer.period = 0;
end
_EICRA = 0x03;
_EIMSK = 0x01;
every 500ms do
    if period != 0 then
        emit SPEED(6000 / (period as int));
    end
end
)",
                               core::FaultKind::division_by_zero));
  ASSERT_TRUE(last<run::move::Routine>().at);
  EXPECT_EQ(on_chip(events_), fault_);
  // Before the test, the same interrupt does no harm.
  last<run::move::Routine>().at.reset();
  EXPECT_EQ(on_chip(events_), "idle");
}

}  // namespace
}  // namespace ceu::environments
