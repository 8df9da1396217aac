#include "codegen/plan/packing.hpp"

#include <algorithm>

namespace ceu::codegen {

Packing::Packing(const Program& program, const Structure& structure, const References& references)
    : program_(program), references_(references) {
  // A pointer can be cast to one to bytes.
  for (const TypeId type : program.types.ids()) {
    if (const auto* pointer = as<type::Pointer>(program, type)) expose(pointer->target);
    if (const auto* native = as<type::Native>(program, type)) expose_named_in(native->name);
  }
  for (const TypeId type : program.sized_records) expose(type);
  for (const core::External& external : program.externals) {
    for (const TypeId type : external.payload) expose(type);
  }
  for (const core::NativeBlock& block : program.native_blocks) expose_named_in(block.text);
  for (const StmtId id : structure.statements())
    for_each_expression(program, id, [&](ExprId part) { scan(part); });

  if (program.types.target().alignment == 1) return;
  for (const StmtId id : structure.statements()) {
    for_each_expression(program, id, [&](ExprId part) {
      const auto* unary = as<expr::Unary>(program, part);
      const bool is_addressed =
          unary && unary->op == core::UnaryOp::address_of && is_in_packed_record(unary->operand);
      // Such an operand of inline C is reached through its address.
      const bool has_steps = program.operand_steps.contains(part) && is_in_packed_record(part);
      has_unaligned_references_ |=
          is_addressed || has_steps || (structure.contains<stmt::Thread>() && is_in_packed_record(part));
    });
  }
}

void Packing::scan(ExprId id) {
  const auto* size = as<expr::SizeOf>(program_, id);
  const auto* text = as<expr::NativeText>(program_, id);
  const auto* unary = as<expr::Unary>(program_, id);
  if (size && size->operand.index() == 0) expose(std::get<TypeId>(size->operand));
  for (std::size_t i = 0; text && i < text->text.size(); ++i) {
    if (const auto* code = std::get_if<std::string>(&text->text[i])) expose_named_in(*code);
  }
  const bool is_cast = unary && (unary->op == core::UnaryOp::convert || unary->op == core::UnaryOp::coerce);
  const auto* alias = as<type::Alias>(program_, program_[id].type);
  const bool leaves_types = is_cast && !(alias && as<type::Record>(program_, alias->target));
  if (leaves_types) expose(program_[id].type);
  if (size || text || leaves_types || as<expr::NativeCall>(program_, id))
    core::for_each_operand(program_[id], [&](ExprId operand) { expose(program_[operand].type); });
}

// The root of a hierarchy stands for all of it, since a subtype starts as its supertype does.
void Packing::expose_named_in(std::string_view c_text) {
  if (c_text.find("tceu_data_") == std::string_view::npos) return;
  for (const core::DataId data : program_.datas.ids()) {
    if (!program_[data].parent && c_text.find("tceu_data_" + program_[data].name) != std::string_view::npos)
      expose(data);
  }
}

void Packing::expose(TypeId type, bool is_held) {
  if (const auto* record = as<type::Record>(program_, type)) expose(record->data);
  if (const auto* alias = as<type::Alias>(program_, type)) expose(alias->target);
  if (const auto* vector = as<type::Vector>(program_, type)) expose(vector->element);
  if (const auto* option = as<type::Option>(program_, type)) {
    if (is_held) held_options_.insert(type);
    expose(option->payload, is_held);
  }
}

void Packing::expose(core::DataId data) {
  if (!visible_datas_.insert(data).second) return;
  if (program_[data].parent) expose(program_[data].parent);
  for (const core::Data::Field& field : program_[data].fields) expose(field.type, true);
  if (program_[data].last_tag == program_[data].tag) return;
  for (const core::DataId other : program_.datas.ids()) {
    if (program_[other].parent == data) expose(other);
  }
}

// A record or an option needs no mark: its own members say how it is aligned.
bool Packing::may_be_unaligned(TypeId type) const {
  if (as<type::Alias>(program_, type)) return !references_.is_tracked(type);
  return core::Types::is_scalar(type) || as<type::Pointer>(program_, type) ||
         as<type::Native>(program_, type) || as<type::Array>(program_, type);
}

bool Packing::is_in_packed_record(ExprId place) const {
  if (!may_be_unaligned(program_[place].type)) return false;
  const auto* native = as<expr::NativeField>(program_, place);
  const ExprId holder = native ? native->record : holder_of(program_, place);
  if (!holder) return false;
  const TypeId type = program_[holder].type;
  const auto* record = as<type::Record>(program_, type);
  return record ? is_packed(record->data) : is_packed(type) || is_in_packed_record(holder);
}

}  // namespace ceu::codegen
