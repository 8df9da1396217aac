// Asks a C compiler for the values of constant expressions. Each becomes the operand of an `asm` statement
// in a function of its own, and is read back from the assembly.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace ceu::native {

// Integer constant expressions, which stand or fall together.
struct Question {
  std::vector<std::string> expressions;
  std::string unless_macro;           // It is not asked if this name is a macro.
  std::vector<std::int64_t> answers;  // Empty if the compiler refused it.
};

// `command` is the compiler with its options, and `context` the C that comes first. If that does not compile,
// gives the compiler's first complaint.
std::optional<std::string> ask(std::vector<std::string> command, const std::string& context,
                               std::vector<Question>& questions);

}  // namespace ceu::native
