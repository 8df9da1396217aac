// What a caller may tell the generator.
#pragma once

#include <cstdint>
#include <map>
#include <set>

#include <optional>
#include <string>
#include <vector>
#include "semantics/core/program.hpp"

namespace ceu::codegen {

// The release of the official compiler whose C API the file has.
enum class Api { v0_20 = 20, v0_30 = 30, v0_40 = 40 };

// Under the official command line, the file is one part among the environment's, which define the primitive
// types.
struct Hosting {
  Api api = Api::v0_30;
  // Each routine is its vector's own function, by the environment's `CEU_ISR`.
  bool static_interrupts = false;
  std::vector<std::string> macros;  // To define, such as `CEU_FEATURES_TRACE`.
};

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
  // Counts time in 64 bits even if the program needs no more than 32.
  bool long_times = false;
  std::optional<Hosting> hosting;
  // In bytes, of C types by name; and the values of dimensions, by text. They only help to size the state.
  std::map<std::string, std::uint64_t> native_sizes;

  Api api() const { return hosting ? hosting->api : Api::v0_30; }
  bool static_interrupts() const { return hosting && hosting->static_interrupts; }
};

}  // namespace ceu::codegen
