// The most stack that a program's C takes on a board. docs/bounds.md says what that covers.
#pragma once

#include "checker/verify/verify.hpp"
#include "codegen/options.hpp"
#include "toolchain/call_graph.hpp"

namespace ceu::toolchain {

struct StackBound {
  std::optional<std::uint64_t> bytes;
  std::string reason;  // Without a bound, why. It names the place, if there is one.
  // The program itself nests without a known bound. Otherwise only a figure or a tool is lacking.
  bool may_grow = false;
};

struct BoardMemory {
  StackBound stack;
  std::optional<std::uint64_t>
      static_bytes;  // The state, the rest of the runtime, and the data of native code.
};

// Of the C that the generator writes under these options.
BoardMemory measure_on_board(const Loaded& loaded, const verify::Memory& memory,
                             const codegen::Options& options);

}  // namespace ceu::toolchain
