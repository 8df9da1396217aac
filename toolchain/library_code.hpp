// The C library comes without frame sizes, so they are read from its machine code in a linked program.
#pragma once

#include <map>

#include "toolchain/call_graph.hpp"
#include "toolchain/instructions.hpp"

namespace ceu::toolchain {

class LibraryCode {
 public:
  // What `objdump -d` and `nm` print.
  LibraryCode(const Processor& processor, std::string_view listing, std::string_view symbols);

  // Its frame is the sum of all that is pushed wherever it can get to without a call. The name may be one
  // that the listing gives to the middle of a function, as in "__addsf3+0x8".
  CFunction function(const std::string& name) const;

 private:
  struct Line {
    Instruction instruction;
    std::string label;
  };
  using Lines = std::map<std::uint64_t, Line>;  // By address.

  Lines::const_iterator find(const std::string& name) const;
  std::optional<std::set<std::uint64_t>> reach(const std::string& name) const;

  const Processor& processor_;
  Lines lines_;
  std::map<std::string, std::uint64_t> addresses_;
};

}  // namespace ceu::toolchain
