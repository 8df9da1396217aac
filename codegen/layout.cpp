#include "codegen/layout.hpp"

#include "codegen/c/application.hpp"

namespace ceu::codegen {

std::optional<std::uint64_t> state_bytes(const core::Program& program, const Options& options) {
  // The state has a part for each part of the runtime, and only writing the functions tells which are used.
  const Plan plan(program, options);
  Unit unit(plan);
  return write_application(unit).size;
}

}  // namespace ceu::codegen
