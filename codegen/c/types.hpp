// The C type of each type of the core. A type is declared when it is first asked for.
#pragma once

#include <deque>
#include <map>

#include "codegen/c/features.hpp"
#include "codegen/c/names.hpp"
#include "codegen/c/shape.hpp"

namespace ceu::codegen {

class CTypes {
 public:
  CTypes(const Plan& plan, const Names& names, Features& features);

  // The type of a variable or field.
  const CType& operator[](TypeId type);
  const CType& record(core::DataId data);
  // The type of an argument, result or payload: the same, except that a tracked alias is a C pointer.
  CType passed(TypeId type);
  // Whether C's own assignment passes the value.
  bool passes_by_value(TypeId type) const;
  // Whether only the C compiler knows the type.
  bool is_unnamed(TypeId type) const;

  // The name under which the type may lie at any address, if a reference can lead to such a one.
  std::optional<std::string> unaligned(TypeId type);
  // Gives the official names, such as `tceu_opt_int`, to the options that native code calls so.
  void name_options();

  // The struct that carries an event's values as `_1`, `_2` and so on.
  std::string payload(core::ExternalId external);
  std::string payload(TypeId event);
  // The storage of a vector with a header and this many elements after it.
  CType inline_vector(TypeId element, const core::Extent& extent);

  CMember array(std::string name, const CType& element, const core::Extent& extent) const;

  std::string frame_name(CodeId code);
  CType pointer_to(const std::string& name) const { return {name + "*", pointer_}; }
  CType scalar(core::Primitive primitive) const;
  // The narrowest unsigned type that holds the number.
  CType counter(std::uint64_t greatest) const;

  // The runtime's types. Their shapes repeat the headers under runtime/, and a test compares the two.
  CType state() const;
  CType time() const;
  CType ref();
  CType vector_header();
  CType link();
  CType pool_header();
  CType scope();

  // Defines a struct and names it with a typedef.
  CType define(const std::string& name, std::vector<CMember> members);
  // Defines the types that have only been pointed to.
  void complete();
  // The size of the largest struct so far, of those whose size is known.
  std::uint64_t largest() const { return largest_; }
  // All that was asked for, in an order that C accepts.
  std::string declarations() const { return typedefs_.text() + "\n" + definitions_.text(); }

 private:
  CType translate(TypeId id);
  std::vector<CMember> own_members(core::DataId id);
  std::vector<CMember> inherited_members(core::DataId id);
  CMember member_of(std::string name, TypeId type, bool is_packed);
  CType vector(TypeId id, const type::Vector& vector);
  std::string referent_name(TypeId target);
  void declare(const std::string& name);
  void avoid_hidden_types(std::vector<CMember>& members, const std::set<std::string>& hiding);
  std::string payload(const std::string& name, const std::vector<TypeId>& types);

  const Plan& plan_;
  const Program& program_;
  const Names& names_;
  Features& features_;
  Shape pointer_;
  std::map<TypeId, CType> types_;
  std::map<std::string, CType> structs_;
  std::set<std::string> declared_;
  std::deque<TypeId> pointed_to_;  // Declared, but perhaps not yet defined.
  Writer typedefs_;
  Writer definitions_;
  std::uint64_t largest_ = 0;
};

}  // namespace ceu::codegen
