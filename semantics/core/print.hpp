// The core as text, for `--dump core` and for messages.
#pragma once

#include <string>

#include "semantics/core/program.hpp"

namespace ceu::core {

std::string_view spelling(BinaryOp op);  // As in C, for the operators that C has.

// What the data and codes inside a type are called.
struct TypeNames {
  std::function<std::string(DataId)> data;
  std::function<std::string(CodeId)> code;
};

std::string to_string(const Types& types, TypeId type, const TypeNames& names);
std::string to_string(const Program& program, TypeId type);
std::string to_string(const Program& program, ExprId expr);
std::string to_string(const Program& program);

}  // namespace ceu::core
