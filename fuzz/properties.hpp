// What must hold of every trial. docs/fuzzing.md states each property.
#pragma once

#include <optional>
#include <set>
#include <string>

#include "conformance/implementation.hpp"
#include "fuzz/trial.hpp"
#include "semantics/machine/rule.hpp"

namespace ceu::fuzz {

// Unaided, the verifier runs no random inputs of its own, which would hide a wrong encoding of the program.
enum class Verifier { off, usual, unaided };

// What the machine is held against.
struct Subject {
  std::string dialect = "reference";
  engines::Options engine;                             // With `interp`, nothing.
  std::optional<conformance::Implementation> outside;  // Instead of the engine.
  Verifier verifier = Verifier::off;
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
  std::set<machine::Rule> rules;
};

Judgement judge(const Trial& trial, const Subject& subject);

}  // namespace ceu::fuzz
