// What the generated C does with storage of each type: start it, copy it, end it, and work on vectors.
// Places are C lvalues without effects; they may be written more than once.
#pragma once

#include <functional>
#include <string>

#include "codegen/c/unit.hpp"

namespace ceu::codegen {

class Values {
 public:
  explicit Values(Unit& unit) : unit_(unit), program_(unit.program), references_(unit.plan.references) {}

  // Makes raw memory `Zero`.
  void init(Writer& out, const std::string& place, TypeId type) const;
  void init(Writer& out, const std::string& storage, VarId variable) const;
  // Does as much of that as `copy` and `store` need.
  void prepare(Writer& out, const std::string& place, TypeId type) const;
  // Assigns `Zero`.
  void reset(Writer& out, const std::string& place, TypeId type) const;
  void copy(Writer& out, const std::string& place, const std::string& source, TypeId type) const;
  // Assigns a value in the form that `CTypes::passed` gives it; an lvalue, unless it passes by value.
  void store(Writer& out, const std::string& place, const std::string& value, TypeId type) const;
  // That form of what a place holds.
  std::string load(const std::string& place, TypeId type) const;
  void drop(Writer& out, const std::string& place, TypeId type) const;
  // Drops a variable, and unsets the references to it.
  void end(Writer& out, const std::string& storage, VarId variable) const;
  // The place that a variable is, within its storage.
  std::string place_in(const std::string& storage, VarId variable) const;

  std::string field(const std::string& record, core::DataId data, std::size_t index) const;
  std::string tag(const std::string& record, core::DataId data) const;

  std::string header(const std::string& vector, TypeId type) const;
  std::string length(const std::string& vector, TypeId type) const;
  std::string capacity(const std::string& vector, TypeId type) const;
  std::string element(const std::string& vector, TypeId type, const std::string& index) const;
  std::string fits(const std::string& vector, TypeId type, const std::string& count) const;
  std::string unjammed(const std::string& vector, TypeId type, const std::string& length) const;
  // Adds an element, whose raw memory `fill` is given. It may move the others first.
  void push(Writer& out, const std::string& vector, TypeId type,
            const std::function<void(const std::string&)>& fill) const;
  void append(Writer& out, const std::string& vector, TypeId type, const std::string& source,
              TypeId source_type) const;
  void shrink(Writer& out, const std::string& vector, TypeId type, const std::string& length) const;

 private:
  const type::Vector& vector_type(TypeId type) const { return *as<type::Vector>(program_, type); }
  void init_header(Writer& out, const std::string& storage, const type::Vector& vector,
                   const std::string& count, bool limited) const;
  void init_record(Writer& out, const std::string& place, core::DataId data) const;
  void copy_record(Writer& out, const std::string& place, const std::string& source, core::DataId data) const;
  // Opens a loop of `ceu_i` over the elements that shrinking to `ceu_length` removes.
  void open_removed(Writer& out, const std::string& vector, TypeId type) const;
  std::string jams(const std::string& place, TypeId type) const;

  Unit& unit_;
  const Program& program_;
  const References& references_;
};

// Reads a bool that may hold any byte. Where `bool` is C's own, a compiler takes a plain read to give 0 or 1.
std::string byte_as_boolean(const std::string& place);

// A fixed or native extent, as a C expression.
std::string count_of(const core::Extent& extent);

}  // namespace ceu::codegen
