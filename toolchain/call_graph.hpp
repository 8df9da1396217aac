// What a board's C compiler makes of a file: the stack frame and the calls of each function, and the static
// data.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>

#include "checker/rules/load.hpp"

namespace ceu::toolchain {

struct CFunction {
  // With the return address. Absent if it is not known: the function is undefined, or sizes its frame as it
  // runs.
  std::optional<std::uint64_t> frame_bytes;
  std::set<std::string> calls;
  std::set<std::string> tail_calls;  // Made after the frame is gone.
  bool calls_pointer = false;
  bool is_in_file = false;  // Any other is of the C library, or undefined.
  std::string name;         // Without C++'s mangling, the parameters, and the suffix of a clone.
};

struct CallGraph {
  std::map<std::string, CFunction> functions;  // By symbol.
  std::uint64_t static_bytes = 0;
  std::uint64_t call_bytes = 0;  // That a call itself pushes.
  std::uint64_t interrupt_bytes =
      0;                // That the processor and a vector's function push before a routine is called.
  std::string failure;  // Why there are no functions, if there are none.
};

// Compiles and links the text with `-Os`, and runs nothing.
CallGraph compile_call_graph(const core::Target& target, const CSetup& setup, const std::string& text);

}  // namespace ceu::toolchain
