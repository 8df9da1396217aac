// Which records are packed. In the official dialects all are, but it only shows where C or `sizeof` can see
// one.
#pragma once

#include <set>

#include "codegen/plan/references.hpp"

namespace ceu::codegen {

class Packing {
 public:
  Packing(const Program& program, const Structure& structure, const References& references);

  // Whether anything but the generated C can tell the layout.
  bool is_visible(core::DataId data) const { return visible_datas_.contains(data); }
  bool is_packed(core::DataId data) const { return program_.packs_records && is_visible(data); }
  // Of an option that a packed record holds.
  bool is_packed(TypeId option) const { return program_.packs_records && held_options_.contains(option); }
  // What the runtime has pointers to stays aligned, even in a packed record.
  bool may_be_unaligned(TypeId type) const;
  // Whether a pointer or an alias may lead to a member that is not aligned.
  bool has_unaligned_references() const { return has_unaligned_references_; }

 private:
  void expose(TypeId type, bool is_held = false);
  void expose(core::DataId data);
  void expose_named_in(std::string_view c_text);
  void scan(ExprId id);
  bool is_in_packed_record(ExprId place) const;

  const Program& program_;
  const References& references_;
  std::set<core::DataId> visible_datas_;
  std::set<TypeId> held_options_;
  bool has_unaligned_references_ = false;
};

}  // namespace ceu::codegen
