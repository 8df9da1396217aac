// An environment: a Céu file whose codes are contracts for native names. docs/environments.md is its manual.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "semantics/core/program.hpp"
#include "semantics/source/diagnostic.hpp"

namespace ceu::lowering {

// A contract's name is one of these, then the native's, then perhaps `__` and a word that tells overloads
// apart.
namespace role {
constexpr std::string_view call = "Call_";
constexpr std::string_view read = "Read_";
constexpr std::string_view write = "Write_";
constexpr std::string_view interrupt = "Interrupt_";  // Runs as the routine of that vector starts.
constexpr std::string_view havoc = "Havoc";           // Alone. Runs before C that has no contract.
}  // namespace role

// What a contract's parameter takes.
enum class Parameter {
  number,   // A scalar, converted as C converts an argument.
  place,    // `var& T`: a variable that a macro assigns to.
  pointer,  // `T&&`, to a scalar.
  literal,  // `_char&&`: a string literal.
  buffer,   // `Buffer`: a string literal, or the address of an element of a vector of bytes.
  ignored,  // `_any`: any one argument.
  rest,     // `_etc`: all the remaining arguments, ignored.
  invalid,
};

struct Environment {
  std::string name;
  bool is_shipped = false;
  core::Program program;
  std::uint32_t offset = 0;  // Where its text starts in the source of the program that it is linked with.

  // `native` is as in C: "Serial.read".
  std::vector<core::CodeId> contracts(std::string_view role, std::string native) const;
  Parameter kind_of(core::VarId parameter) const;
  Span place_of(Span own) const { return {own.begin + offset, own.end + offset}; }
};

bool names_a_contract(std::string_view code);

// Reports each contract that cannot play its role, at the spans that `place_of` gives.
void check_contracts(const Environment& environment, Diagnostics& diagnostics);

}  // namespace ceu::lowering
