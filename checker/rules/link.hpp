// Links a program with its environments, and with what the target's C compiler knows of its native names.
#pragma once

#include <memory>
#include <optional>

#include "checker/rules/unit.hpp"
#include "semantics/lowering/lower.hpp"

namespace ceu {

// Whether linking could make a difference. The machine knows `_printf` itself.
bool has_native_code(const core::Program& program);

// `loaded` has the unit as lowered for the generator. Its source gets the environments' texts after the
// program's, so that their diagnostics have spans in it, and it gets their C setup. Absent after an error.
std::optional<core::Program> link(const Unit& unit, const LoadOptions& options, lowering::Options lowering,
                                  Diagnostics& diagnostics, Loaded& loaded);

}  // namespace ceu
