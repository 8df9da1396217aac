// What must hold of every trial. docs/fuzzing.md states each property.
#pragma once

#include <optional>
#include <set>
#include <string>

#include "checker/rules/load.hpp"
#include "conformance/implementation.hpp"
#include "fuzz/trial.hpp"
#include "semantics/machine/rule.hpp"

namespace ceu::fuzz {

// The properties of the verifier.
enum class Soundness { cover, needles, against_c, each_engine };

std::set<Soundness> all_soundness();
std::string_view name(Soundness property);  // "against-c"

struct Verifier {
  std::set<Soundness> properties = all_soundness();
  std::uint64_t seed = 0;  // Picks its flags, engines and probes.
};

// What the machine is held against.
struct Subject {
  std::string dialect = "reference";
  engines::Options engine;                             // With `interp`, nothing.
  std::optional<conformance::Implementation> outside;  // Instead of the engine.
  std::optional<Verifier> verifier;
};

struct Failure {
  std::string property;
  std::string symptom;  // Stays the same while the trial shrinks.
  std::string detail;
  bool names_cause = false;  // The symptom is a compiler's message, which tells one fault from another.
};

struct Judgement {
  std::optional<Failure> failure;
  conformance::Case model;  // The trial, with what the machine did as its expectation.

  // How much the trial tested.
  bool accepted = false;
  bool lived = false;  // Past its first input.
  bool compared = false;
  bool verified = false;
  std::size_t proved = 0;
  std::size_t violated = 0;
  std::set<Soundness> tested;
  std::set<machine::Rule> rules;
};

std::optional<Failure> disagreement(const std::string& property, const conformance::Observation& expected,
                                    const conformance::Observation& actual);

Judgement judge(const Trial& trial, const Subject& subject);

}  // namespace ceu::fuzz
