// Memory that the program reaches through a cast, through pointer arithmetic or through a pointer from
// outside.
//
// No location stands for it, so an access to it counts as an access to all that it may overlap:
//   an interior reference   the object that it points into; all memory, if it may reach past that object;
//   a foreign reference     every location whose address has escaped.
#include "checker/encode/evaluator.hpp"
#include "checker/graph/sizes.hpp"
#include "semantics/support/match.hpp"

namespace ceu::encode {
namespace {

constexpr std::string_view native_views =
    "a native object is no smaller than the types that it, or a part of it, is accessed as";
constexpr std::string_view valid_addresses =
    "a pointer that is made from a number is null, or valid while it is used";

}  // namespace

// Whether any bytes may be written to the location without changing a tag, a length or a reference.
bool Evaluator::is_plain(LocationId location) const {
  return std::ranges::all_of(graph::ids_between(location, storage_[location].last), [&](LocationId id) {
    const graph::Location& part = storage_[id];
    return part.kind == Kind::number || part.kind == Kind::native || part.kind == Kind::array ||
           (part.kind == Kind::record && part.range.size() == 1);
  });
}

// The place, as so many bytes. Those of a location that is not plain are handled as if C had their address.
Place Evaluator::untyped(const Place& place) {
  if (!place.location) return place;
  if (!is_plain(place.location)) escape(place.location);
  Place bytes = place.at({});
  bytes.origin = reference::interior(reference::to(place.location, place.reach == Reach::ambiguous));
  return bytes;
}

// Whether an escaped location can be what a foreign reference to the type names.
bool Evaluator::may_be(LocationId escaped, core::TypeId type) const {
  namespace kind = core::type;
  const graph::Location& location = storage_[escaped];
  const auto has_same_type = [&] { return location.type == type; };
  const auto has_like_type = [&] { return location.type && can_view(escaped, type); };
  return match(
      program_[type].node,
      // These have no structure: a write havocs every escaped one, and a read gives any value.
      [](const kind::Scalar&) { return false; }, [](const kind::Native&) { return false; },
      [](const kind::Array&) { return false; }, [&](const kind::Pointer&) { return has_same_type(); },
      [&](const kind::Alias&) { return has_same_type(); },
      [&](const kind::Option&) { return has_same_type(); },
      [&](const kind::Event&) { return has_same_type(); },
      [&](const kind::Vector&) { return has_like_type(); },
      [&](const kind::Record&) { return has_like_type(); },
      [&](const kind::Pool& pool) {
        return location.kind == Kind::pool && program_.types.as<kind::Pool>(location.type)->code == pool.code;
      },
      [&](const kind::Instance& instance) {
        return location.kind == Kind::frame && outline_[storage_.frame_at(escaped)].code == instance.code;
      });
}

// Adds the escaped locations that the untyped places may be. Every operation then applies to these as to any
// other place, so one that passes over untyped memory misses no resize, spawn, emit or kill.
Places Evaluator::with_escaped(Places places, core::TypeId type) {
  Term is_open = Terms::no;
  for (const Place& place : places) {
    const LocationId object = reference::target(place.origin);
    if (!place.location && (!object || !is_plain(object))) is_open = terms_.either(is_open, place.when);
  }
  if (is_open == Terms::no || core::Types::is_scalar(type)) return places;
  for (LocationId escaped : effects_.escaped_structures) {
    if (!may_be(escaped, type)) continue;
    const Reach reach = outline_[storage_[escaped].scope].replica ? Reach::ambiguous : Reach::exact;
    places.push_back({escaped, terms_.both(is_open, nondet()), reach, true});
  }
  return places;
}

bool Evaluator::is_subtype(core::TypeId own, core::TypeId view) const {
  const auto* record = program_.types.as<core::type::Record>(own);
  const auto* base = program_.types.as<core::type::Record>(view);
  if (record == nullptr || base == nullptr) return false;
  core::DataId data = record->data;
  while (data && data != base->data) data = program_[data].parent;
  return static_cast<bool>(data);
}

// Whether a value of the type, at the reference, may reach past the object that the reference points into.
bool Evaluator::may_overrun(Int code, core::TypeId type) {
  const LocationId target = reference::target(code);
  if (!target || !storage_[target].type || storage_[target].type == type) return false;
  const graph::Location& location = storage_[target];
  const bool is_interior = reference::is_interior(code);
  if (can_view(target, type) && location.kind != Kind::native &&
      (location.kind != Kind::record || !is_interior || is_subtype(location.type, type)))
    return false;
  const Interval own = graph::size_in_bytes(program_, location.type);
  const Int needed = graph::size_in_bytes(program_, type).high;
  Int room = own.low;
  if (const LocationId vector = location.parent; vector && storage_[vector].kind == Kind::vector) {
    const core::type::Vector& whole = vector_type(vector);
    if (whole.extent.kind == core::Extent::Kind::fixed && !whole.ring && !location.summary && !is_interior)
      room *= whole.extent.size - part_holding(vector, target);
  }
  if (needed <= room) return false;
  const bool is_native_view = program_.types.as<core::type::Native>(type) != nullptr;
  const bool only_c_can_tell =
      location.kind == Kind::native &&
      (is_interior ? own.high == graph::any_size
                   : is_native_view && std::max(own.high, needed) == graph::any_size);
  if (only_c_can_tell) assume_that(native_views);
  return !only_c_can_tell;
}

// A pointer that is live may still name fewer bytes than its type needs, and then its check is not proved.
Term Evaluator::is_usable(core::ExprId reference) {
  const Term held = term(reference);
  Term usable = is_live(held);
  const auto* pointer = program_.types.as<core::type::Pointer>(program_[reference].type);
  if (pointer == nullptr) return usable;
  for (Int code : terms_.outcomes(held)) {
    if (may_overrun(code, pointer->target))
      usable = terms_.both(usable, terms_.implies(terms_.equal(held, code), nondet()));
  }
  return usable;
}

// Only a cast within a hierarchy has a check on the tag. After any other, a record may lack the subtype's
// fields.
Term Evaluator::cast_pointer(Term pointer, core::TypeId from, core::TypeId to) {
  const auto top = [&](core::TypeId type) {
    const auto* own = program_.types.as<core::type::Pointer>(type);
    const auto* record = own != nullptr ? program_.types.as<core::type::Record>(own->target) : nullptr;
    return record != nullptr ? graph::top_of(program_, record->data) : core::DataId{};
  };
  if (!top(to) || top(from) == top(to) || program_.types.as<core::type::Pointer>(from) == nullptr)
    return pointer;
  const core::TypeId view = program_.types.as<core::type::Pointer>(to)->target;
  return map_reference(pointer, [&](Int code) {
    const LocationId target = reference::target(code);
    const bool stays =
        !target || storage_[target].kind != Kind::record || is_subtype(storage_[target].type, view);
    return terms_.constant(stays ? code : reference::interior(code));
  });
}

// A pointer that is made from bytes or a number may be a disguised address, whose storage has ended.
Term Evaluator::undisguised(Term pointer) {
  return effects_.disguises_addresses ? terms_.choice(nondet(), pointer, terms_.constant(reference::dead))
                                      : pointer;
}

bool Evaluator::holds_reference(core::TypeId type) const {
  namespace kind = core::type;
  return match(
      program_[type].node, [](const core::OneOf<kind::Pointer, kind::Alias> auto&) { return true; },
      [](const core::OneOf<kind::Scalar, kind::Native, kind::Event, kind::Pool, kind::Instance> auto&) {
        return false;
      },
      [&](const core::OneOf<kind::Vector, kind::Array> auto& whole) {
        return holds_reference(whole.element);
      },
      [&](const kind::Option& option) { return holds_reference(option.payload); },
      [&](const kind::Record& record) {
        return std::ranges::any_of(program_[record.data].fields, [&](const core::Data::Field& field) {
          return holds_reference(field.type);
        });
      });
}

Term Evaluator::pointer_from_number(Term number) {
  assume_that(valid_addresses);
  const Term bits = terms_.wrap(number, storage_.range_of(core::Types::of(core::Primitive::usize)));
  const Term pointer = terms_.negation(terms_.equal(bits, 0));
  return terms_.known(number) ? pointer : undisguised(pointer);
}

// Whether the native value is computed from a pointer by casts and operators alone.
bool Evaluator::converts_pointer(core::ExprId id) const {
  const core::Expr& whole = program_[id];
  if (program_.types.as<core::type::Native>(whole.type) == nullptr)
    return !core::Types::is_scalar(whole.type);
  if (!std::holds_alternative<core::expr::Unary>(whole.node) &&
      !std::holds_alternative<core::expr::Binary>(whole.node) &&
      !std::holds_alternative<core::expr::Select>(whole.node))
    return false;
  bool found = false;
  core::for_each_operand(whole, [&](core::ExprId operand) { found = found || converts_pointer(operand); });
  return found;
}

// The location with its parts. A pointer to an element is a pointer to all the elements.
std::vector<LocationId> Evaluator::object_around(LocationId location) const {
  const LocationId parent = storage_[location].parent;
  if (parent && storage_[parent].kind == Kind::vector)
    return graph::ids_between(storage_[parent].parts.front(), storage_[parent].last);
  return graph::ids_between(location, storage_[location].last);
}

void Evaluator::note_untyped_read(const Place& place) {
  const LocationId object = reference::target(place.origin);
  if (!object) return note_escaped_read();
  for (LocationId part : object_around(object)) note_read({part, place.when, place.reach, true});
}

Value Evaluator::read_untyped(const Place& place, core::TypeId type) {
  note_untyped_read(place);
  Value any = from_native({}, type);
  if (reference::target(place.origin)) for_each_reference(any, [&](Term& held) { held = undisguised(held); });
  return any;
}

void Evaluator::write_untyped(const Place& place, const Value& value) {
  escape_value(value);
  const LocationId object = reference::target(place.origin);
  if (object && is_plain(object)) {
    for (LocationId part : object_around(object)) havoc({part, place.when, place.reach, true});
  } else {
    if (object && storage_[object].type) overwrite_foreign(storage_[object].type);
    havoc_escaped();
  }
  if (!place.overruns) return;
  // Only the C compiler knows what lies next to the object.
  for (LocationId id : storage_.locations()) {
    const graph::Location& other = storage_[id];
    if (other.type && !program_[other.variable].of_environment)
      havoc({id, place.when, outline_[other.scope].replica ? Reach::ambiguous : Reach::exact, true});
  }
}

// Writes any value to the location itself. Tags and aliases stay: see `overwrite_foreign`.
void Evaluator::havoc(const Place& place) {
  const graph::Location& location = storage_[place.location];
  switch (location.kind) {
    case Kind::number:
    case Kind::option: return put(place, havocked(place));
    case Kind::vector: {
      const Term length = havocked(place);
      put(place, length);
      return grew(place, length);
    }
    case Kind::native: return store(place, Terms::no);
    case Kind::reference:
      if (!is_pointer(place.location)) return;
      return put({place.location, terms_.both(place.when, nondet()), place.reach, place.indirect},
                 from_environment(location.type).term);
    case Kind::record:
    case Kind::array:
    case Kind::event:
    case Kind::pool:
    case Kind::frame: return;
  }
}

}  // namespace ceu::encode
