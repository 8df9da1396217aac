// RapidCheck generators of trials. Both shrink by editing the syntax tree and dropping inputs.
#pragma once

#include <rapidcheck/Gen.h>

#include "fuzz/trial.hpp"
#include "fuzz/writer.hpp"

namespace ceu::fuzz {

// Programs that are well typed by construction.
rc::Gen<Trial> typed_trials(const Language& language);

// The same after a few blind edits. Some are still accepted, and those test the static rules.
rc::Gen<Trial> loose_trials(const Language& language);

rc::Shrinkable<Trial> shrinkable(Trial trial, const Language& language);

// How RapidCheck shows a counterexample.
std::ostream& operator<<(std::ostream& stream, const Trial& trial);

}  // namespace ceu::fuzz
