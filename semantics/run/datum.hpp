// The values that cross a program's border, in inputs and outputs.
#pragma once

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

#include "semantics/core/program.hpp"

namespace ceu::run {

struct Composite;

// A null pointer, an unset option and a field that holds no value (an event or a pool) are monostate. A set
// option and an output's alias are the value that they hold. Only values above INT64_MAX are held as
// unsigned. A string stands for what has no portable value: "<pointer>", "<alias>" or "<native>".
using Datum = std::variant<std::monostate, bool, std::int64_t, std::uint64_t, double, std::string, Composite>;

// A `data` and its fields, or a vector and its elements.
struct Composite {
  core::DataId data;  // Absent for a vector.
  std::string name;   // Of the `data`, so that a report prints without its program.
  std::vector<Datum> parts;
};

bool operator==(const Composite& left, const Composite& right);

// As in an events file: "true", "Point(1, [2, 3])".
std::string to_string(const Datum& datum);

// What storage of the type starts as.
Datum zero_datum(const core::Program& program, core::TypeId type);

// A record without its fields yet: what a copy, as a `declared`, of a record with that tag is.
Composite empty_record(const core::Program& program, core::DataId declared, int tag);

// What stands for a field of a type that no engine transfers; monostate for an event or a pool.
Datum placeholder(const core::Program& program, core::TypeId type);

// Whether it is free of the strings that stand for something else.
bool is_portable(const Datum& datum);

// The most elements that an input can bring in such a vector.
std::uint64_t input_capacity(const core::type::Vector& vector);

}  // namespace ceu::run
