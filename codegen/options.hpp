// What a caller may tell the generator.
#pragma once

#include <cstdint>
#include <map>
#include <set>

#include "semantics/core/program.hpp"

namespace ceu::codegen {

struct Options {
  // `Check`s that hold in every run. They are left out.
  std::set<core::StmtId> proved_checks;
  // The greatest size, in any run, of the unbounded vector or pool that a variable is. It gets static
  // storage. Entries for any other variable are ignored.
  std::map<core::VarId, std::uint64_t> proved_bounds;
  // With `#line`, the C compiler and debuggers speak of the Céu source.
  bool line_directives = true;
  // Adds the functions of c/transfer.hpp, for the driver of `run`.
  bool transfer_functions = false;
};

}  // namespace ceu::codegen
