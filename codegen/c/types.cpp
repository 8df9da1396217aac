#include "codegen/c/types.hpp"

#include <algorithm>

#include <numeric>
#include "semantics/support/error.hpp"
#include "semantics/support/match.hpp"

namespace ceu::codegen {
namespace {

using core::Primitive;
using Extent = core::Extent::Kind;

constexpr Shape one_byte = {.size = 1};

void collect_names(const std::vector<CMember>& members, std::set<std::string>& names) {
  for (const CMember& member : members) {
    names.insert(member.name);
    collect_names(member.parts, names);
  }
}

}  // namespace

CTypes::CTypes(const Plan& plan, const Names& names, Features& features)
    : plan_(plan),
      program_(plan.program),
      names_(names),
      features_(features),
      pointer_(scalar_shape(program_.types.target(), program_.types.target().pointer_bits)) {}

const CType& CTypes::operator[](TypeId type) {
  const auto found = types_.find(type);
  if (found != types_.end()) return found->second;
  CType translated = translate(type);
  return types_.try_emplace(type, std::move(translated)).first->second;
}

CType CTypes::passed(TypeId type) {
  const auto* alias = as<type::Alias>(program_, type);
  return alias ? pointer_to(referent_name(alias->target)) : (*this)[type];
}

bool CTypes::passes_by_value(TypeId type) const {
  return !plan_.references.needs(type).copy || as<type::Alias>(program_, type);
}

bool CTypes::is_unnamed(TypeId type) const {
  if (const auto* pointer = as<type::Pointer>(program_, type)) return is_unnamed(pointer->target);
  if (const auto* alias = as<type::Alias>(program_, type)) return is_unnamed(alias->target);
  const auto* native = as<type::Native>(program_, type);
  return native && native->name.empty();
}

CType CTypes::translate(TypeId id) {
  return match(
      program_[id].node,
      [&](const type::Scalar& it) {
        return it.primitive == Primitive::none ? CType{"char", one_byte} : scalar(it.primitive);
      },
      [&](const type::Native& it) {
        const auto known = plan_.options.native_sizes.find(it.name);
        if (known == plan_.options.native_sizes.end())
          return CType{it.name.empty() ? "int" : it.name, {.alignment = pointer_.alignment}};
        // An alignment is a power of two that divides the size.
        const auto most = static_cast<std::uint64_t>(program_.types.target().alignment);
        return CType{it.name, {known->second, std::gcd(known->second, most)}};
      },
      [&](const type::Pointer& it) { return pointer_to(referent_name(it.target)); },
      [&](const type::Alias&) { return plan_.references.is_tracked(id) ? ref() : passed(id); },
      [&](const type::Option& it) {
        return define(fmt::format("tceu_option_{}", id.index),
                      {{"is_set", scalar(Primitive::boolean)},
                       member_of("value", it.payload, plan_.packing.is_packed(id))});
      },
      [&](const type::Vector& it) { return vector(id, it); },
      [&](const type::Array& it) {
        const CMember whole = array(fmt::format("tceu_array_{}", id.index), (*this)[it.element], it.extent);
        definitions_.line("typedef {} {}{};", whole.type.name, whole.name, whole.dimension);
        return CType{whole.name, whole.type.shape};
      },
      [&](const type::Record& it) { return record(it.data); },
      [&](const type::Event&) { return CType{"char", one_byte}; },
      [&](const type::Pool&) { return pool_header(); },
      [&](const type::Instance&) -> CType { throw InternalError("an instance is not behind an alias"); });
}

// What a pointer to the type points at, which need not be complete yet.
std::string CTypes::referent_name(TypeId target) {
  const auto incomplete = [&](const std::string& name) {
    declare(name);
    pointed_to_.push_back(target);
    return name;
  };
  const auto* native = as<type::Native>(program_, target);
  if (target == core::Types::of(Primitive::none) || (native && native->name.empty())) return "void";
  if (const auto* instance = as<type::Instance>(program_, target)) return frame_name(instance->code);
  if (const auto* array = as<type::Array>(program_, target)) return referent_name(array->element);
  if (as<type::Vector>(program_, target)) return vector_header().name;
  if (const auto* data = as<type::Record>(program_, target))
    return incomplete("tceu_data_" + names_.of(data->data));
  if (as<type::Option>(program_, target)) return incomplete(fmt::format("tceu_option_{}", target.index));
  return (*this)[target].name;
}

CType CTypes::vector(TypeId id, const type::Vector& vector) {
  if (!is_static(vector.extent)) return vector_header();
  if (plan_.references.has_header(id)) return inline_vector(vector.element, vector.extent);
  const CType index =
      vector.extent.kind == Extent::fixed ? counter(vector.extent.size) : scalar(Primitive::usize);
  std::vector<CMember> members = {{"len", index}};
  if (vector.ring) members.push_back({"ini", index});
  members.push_back(array("at", (*this)[vector.element], vector.extent));
  return define(fmt::format("tceu_vector_{}", id.index), std::move(members));
}

CType CTypes::inline_vector(TypeId element, const core::Extent& extent) {
  const CMember elements = array("at", (*this)[element], extent);
  return define(fmt::format("tceu_buffer_{}", structs_.size()), {{"head", vector_header()}, elements});
}

CMember CTypes::array(std::string name, const CType& element, const core::Extent& extent) const {
  CMember member = array_member(std::move(name), element, extent);
  const auto known = plan_.options.native_sizes.find(extent.text);
  if (extent.kind == Extent::native && known != plan_.options.native_sizes.end())
    member.type.shape = array_member("", element, {Extent::fixed, known->second}).type.shape;
  return member;
}

CMember CTypes::member_of(std::string name, TypeId type, bool is_packed) {
  const CMember member = {std::move(name), (*this)[type]};
  return is_packed && plan_.packing.may_be_unaligned(type) ? packed_member(member) : member;
}

std::vector<CMember> CTypes::own_members(core::DataId id) {
  const core::Data& data = program_[id];
  const bool is_packed = plan_.packing.is_packed(id);
  std::vector<CMember> members;
  if (!data.parent && data.in_hierarchy()) {
    members.push_back(is_packed ? packed_member({"_enum", scalar(Primitive::s16)})
                                : CMember{"_enum", counter(data.last_tag)});
  }
  // The official compiler gives an event no room, so in a packed record it must not come between the others.
  std::vector<CMember> events;
  for (std::size_t i = data.parent ? program_[data.parent].fields.size() : 0; i < data.fields.size(); ++i) {
    const TypeId type = data.fields[i].type;
    (is_packed && as<type::Event>(program_, type) ? events : members)
        .push_back(member_of(names_.field(data.fields[i].name), type, is_packed));
  }
  std::ranges::move(events, std::back_inserter(members));
  return members;
}

// Each level is a struct of its own, to have the padding that the supertype has.
std::vector<CMember> CTypes::inherited_members(core::DataId id) {
  std::vector<CMember> members = own_members(id);
  if (const core::DataId parent = program_[id].parent)
    members.insert(members.begin(), struct_member("", inherited_members(parent)));
  return members;
}

std::optional<std::string> CTypes::unaligned(TypeId type) {
  const bool is_named =
      !is_unnamed(type) && type != core::Types::of(Primitive::none) && !as<type::Array>(program_, type);
  if (!plan_.packing.has_unaligned_references() || !plan_.packing.may_be_unaligned(type) || !is_named)
    return std::nullopt;
  const CType& aligned = (*this)[type];
  if (aligned.shape.alignment == 1) return std::nullopt;
  std::string name = fmt::format("tceu_unaligned_{}", type.index);
  if (declared_.insert(name).second) definitions_.line("typedef {} {} CEU_UNALIGNED;", aligned.name, name);
  return name;
}

void CTypes::name_options() {
  for (const TypeId id : program_.types.ids()) {
    const auto* option = as<type::Option>(program_, id);
    if (!option) continue;
    const auto* number = as<type::Scalar>(program_, option->payload);
    const auto* data = as<type::Record>(program_, option->payload);
    const std::string name = "tceu_opt_" + (number ? std::string(core::name(number->primitive))
                                            : data ? names_.of(data->data)
                                                   : "");
    if (!names_.expects(name)) continue;
    const std::string own = (*this)[id].name;
    definitions_.line("typedef {} {};", own, name);
  }
}

const CType& CTypes::record(core::DataId id) {
  const std::string name = "tceu_data_" + names_.of(id);
  if (const auto found = structs_.find(name); found != structs_.end()) return found->second;
  // A subtype starts with its supertype, so that C allows a pointer to one to be used as the other.
  std::vector<CMember> members;
  if (const core::DataId parent = program_[id].parent) {
    members.push_back({"_super", record(parent)});
    // Native code also names the inherited members directly.
    if (plan_.packing.is_visible(id) && names_.has_native_code()) {
      members = {union_member("", {members[0], struct_member("", inherited_members(parent))})};
    }
  }
  std::ranges::move(own_members(id), std::back_inserter(members));
  define(name, std::move(members));
  return structs_.at(name);
}

std::string CTypes::payload(core::ExternalId id) {
  const core::External& external = program_[id];
  return payload(fmt::format("tceu_{}_{}", external.is_input ? "input" : "output", external.name),
                 external.payload);
}

std::string CTypes::payload(TypeId event) {
  return payload(fmt::format("tceu_event_{}", event.index), as<type::Event>(program_, event)->payload);
}

std::string CTypes::payload(const std::string& name, const std::vector<TypeId>& types) {
  if (structs_.contains(name)) return name;
  std::vector<CMember> members;
  members.reserve(types.size());
  for (const TypeId type : types) members.push_back({fmt::format("_{}", members.size() + 1), passed(type)});
  return define(name, std::move(members)).name;
}

std::string CTypes::frame_name(CodeId code) {
  std::string name = "tceu_code_mem_" + names_.of(code);
  declare(name);
  return name;
}

CType CTypes::scalar(Primitive primitive) const {
  const core::Types& types = program_.types;
  return {std::string(core::name(primitive)),
          scalar_shape(types.target(), types.bits(core::Types::of(primitive)))};
}

CType CTypes::counter(std::uint64_t greatest) const {
  if (greatest <= UINT8_MAX) return scalar(Primitive::u8);
  if (greatest <= UINT16_MAX) return scalar(Primitive::u16);
  return scalar(greatest <= UINT32_MAX ? Primitive::u32 : Primitive::u64);
}

CType CTypes::state() const { return {"ceu_state", counter(plan_.trails.greatest_state()).shape}; }

CType CTypes::time() const {
  const bool is_wide = plan_.has_long_times || plan_.structure.contains<stmt::PauseIf>();
  return {"ceu_time", scalar(is_wide ? Primitive::s64 : Primitive::u32).shape};
}

CType CTypes::ref() {
  features_.add(Feature::refs);
  return {"ceu_ref", struct_shape({pointer_, pointer_, pointer_, one_byte})};
}

CType CTypes::vector_header() {
  features_.add(Feature::vectors);
  return {"tceu_vector", struct_shape({pointer_, pointer_, pointer_, pointer_, pointer_, Shape{.size = 5}})};
}

CType CTypes::link() {
  features_.add(Feature::pools);
  return {"ceu_link", struct_shape({pointer_, pointer_})};
}

CType CTypes::pool_header() {
  std::vector<Shape> members = {link().shape, pointer_, pointer_, pointer_};
  if (plan_.has_scopes()) members.push_back(pointer_);
  return {"ceu_pool", struct_shape(members)};
}

CType CTypes::scope() {
  features_.add(Feature::scopes);
  return {"ceu_scope", struct_shape({pointer_, pointer_, pointer_, scalar(Primitive::integer).shape})};
}

void CTypes::declare(const std::string& name) {
  if (declared_.insert(name).second) typedefs_.line("typedef struct {0} {0};", name);
}

// In C++, a struct cannot use a type by a name that one of its members has.
void CTypes::avoid_hidden_types(std::vector<CMember>& members, const std::set<std::string>& hiding) {
  for (CMember& member : members) {
    avoid_hidden_types(member.parts, hiding);
    const std::string type = member.type.name.substr(0, member.type.name.find('*'));
    if (!hiding.contains(type)) continue;
    const std::string synonym = "tceu_type_" + type;
    if (declared_.insert(synonym).second) definitions_.line("typedef {} {};", type, synonym);
    member.type.name.replace(0, type.size(), synonym);
  }
}

CType CTypes::define(const std::string& name, std::vector<CMember> members) {
  declare(name);
  std::set<std::string> member_names;
  collect_names(members, member_names);
  avoid_hidden_types(members, member_names);
  const Shape shape = write_struct(definitions_, name, std::move(members));
  largest_ = std::max(largest_, shape.size.value_or(0));
  return structs_[name] = {name, shape};
}

void CTypes::complete() {
  for (; !pointed_to_.empty(); pointed_to_.pop_front()) (*this)[pointed_to_.front()];
}

}  // namespace ceu::codegen
