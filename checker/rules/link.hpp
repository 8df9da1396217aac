// Links a program with its environments, and with what the target's C compiler knows of its native names.
#pragma once

#include <memory>
#include <optional>

#include "checker/rules/unit.hpp"
#include "semantics/lowering/lower.hpp"

namespace ceu {

// Whether linking could make a difference. The machine knows `_printf` itself.
bool has_native_code(const core::Program& program);

// `plain` is the unit as lowered for the generator. `source` gets the environments' texts after the
// program's, and their diagnostics have spans in it. Absent after an error.
std::optional<core::Program> link(const Unit& unit, const core::Program& plain, const LoadOptions& options,
                                  lowering::Options lowering, Diagnostics& diagnostics,
                                  std::shared_ptr<const Source>& source);

}  // namespace ceu
