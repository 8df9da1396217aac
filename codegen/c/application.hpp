// What joins a program to the runtime: the functions that the runtime calls, and `CEU_APP`.
#pragma once

#include "codegen/c/unit.hpp"

namespace ceu::codegen {

// Writes all the unit's functions and types, and settles its features. Gives the shape of `CEU_APP`.
Shape write_application(Unit& unit);

}  // namespace ceu::codegen
