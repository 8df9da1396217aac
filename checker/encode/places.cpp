#include "checker/encode/evaluator.hpp"
#include "checker/graph/sizes.hpp"
#include "semantics/support/match.hpp"

namespace ceu::encode {

namespace expr = core::expr;
namespace type = core::type;
using core::TypeId;

// Whether the expression is a place of Céu's. Those of C are handled by `native_place`.
bool Evaluator::is_place(core::ExprId id) const {
  return match(
      program_[id].node,
      [](const core::OneOf<expr::Local, expr::Member, expr::Field, expr::View, expr::Element, expr::Payload,
                           expr::Referent> auto&) { return true; },
      [](const core::OneOf<expr::Integer, expr::Real, expr::Text, expr::Zero, expr::Tag, expr::Self,
                           expr::Unary, expr::Binary, expr::Wraps, expr::Select, expr::SizeOf,
                           expr::NativeName, expr::NativeText, expr::NativeField, expr::NativeElement,
                           expr::NativeCall> auto&) { return false; });
}

Places Evaluator::places(core::ExprId id) {
  const core::Expr& place = program_[id];
  if (!is_place(id) || is_native(id)) return with_escaped(native_place(id), place.type);
  if (const auto* local = std::get_if<expr::Local>(&place.node)) {
    const Place found = variable(local->variable);
    // A code can be called from outside the block of a root variable that it uses.
    if (found.location && !outline_.encloses(storage_[found.location].scope, here_)) escape(found.location);
    return {found};
  }
  if (const auto* member = std::get_if<expr::Member>(&place.node)) {
    Places found = instances(member->instance);
    for (Place& one : found) {
      if (one.location) one.location = storage_.find(storage_.frame_at(one.location), member->variable);
    }
    return found;
  }
  if (const auto* field = std::get_if<expr::Field>(&place.node))
    return part_of(places(field->record), field->index, place.type);
  if (const auto* payload = std::get_if<expr::Payload>(&place.node))
    return part_of(places(payload->option), 0, place.type);
  if (const auto* view = std::get_if<expr::View>(&place.node)) return places(view->record);
  if (const auto* referent = std::get_if<expr::Referent>(&place.node))
    return with_escaped(dereference(referent->reference, place.type), place.type);
  const auto& element = std::get<expr::Element>(place.node);
  const Places vectors = places(element.vector);
  const Term index = term(element.index);
  Places found;
  for (const Place& vector : vectors) std::ranges::copy(elements(vector, index), std::back_inserter(found));
  return found;
}

Places Evaluator::instances(core::ExprId alias) {
  return with_escaped(referents(term(alias)), program_.types.as<type::Alias>(program_[alias].type)->target);
}

// A record that lacks the field is one that the check on a cast has ruled out.
Places Evaluator::part_of(Places wholes, std::size_t index, TypeId type) {
  std::erase_if(wholes, [&](const Place& whole) {
    if (!whole.location) return false;
    const std::vector<LocationId>& parts = storage_[whole.location].parts;
    return index >= parts.size() || !can_view(parts[index], type);
  });
  for (Place& whole : wholes) {
    if (whole.location) whole.location = storage_[whole.location].parts[index];
  }
  return wholes;
}

// A null or dead reference has no referent: a check has ruled it out.
Places Evaluator::referents(Term reference, Term when) {
  std::vector<Int> codes = terms_.outcomes(reference);
  std::erase_if(codes, [](Int code) { return code <= reference::null; });
  Places found;
  for (Int code : codes) {
    const Term holds = codes.size() == 1 ? when : terms_.both(when, terms_.equal(reference, code));
    if (holds == Terms::no) continue;
    const Place place{reference::target(code), holds,
                      reference::is_ambiguous(code) ? Reach::ambiguous : Reach::exact};
    found.push_back(reference::is_interior(code) ? untyped(place) : place);
  }
  return found;
}

Places Evaluator::dereference(core::ExprId reference, TypeId type) {
  Places found = referents(term(reference));
  for (Place& place : found) {
    const bool overruns = may_overrun(place.location ? reference::to(place.location) : place.origin, type);
    const LocationId object = place.location ? place.location : reference::target(place.origin);
    if (object && storage_[object].kind != Kind::native && !can_view(object, type) &&
        (holds_reference(type) || holds_reference(storage_[object].type)))
      note_disguised_address();
    if (place.location && (overruns || !can_view(place.location, type))) place = untyped(place);
    place.overruns = overruns;
  }
  return found;
}

bool Evaluator::can_view(LocationId location, TypeId type) const {
  const graph::Location& found = storage_[location];
  if (found.type == type || !found.type) return true;
  const core::Type::Node& own = program_[found.type].node;
  if (own.index() != program_[type].node.index()) return false;
  if (const auto* vector = program_.types.as<type::Vector>(type))
    return vector->element == vector_type(location).element;
  if (const auto* record = program_.types.as<type::Record>(type)) {
    return graph::top_of(program_, record->data) == graph::top_of(program_, std::get<type::Record>(own).data);
  }
  return found.kind == Kind::reference || found.kind == Kind::native || found.kind == Kind::array ||
         found.kind == Kind::pool;
}

Term Evaluator::address(const Places& places) {
  Term result;
  for (const Place& place : places) {
    const Term code = terms_.constant(
        place.location ? reference::to(place.location, place.reach == Reach::ambiguous) : place.origin);
    result = result ? terms_.choice(place.when, code, result) : code;
  }
  return result ? result : terms_.constant(reference::null);
}

Term Evaluator::same(Term left, Term right) {
  const auto compare = [&](Int a, Int b) {
    if (a == reference::null || b == reference::null) return a == b ? Terms::yes : Terms::no;
    const LocationId first = reference::target(a);
    const LocationId second = reference::target(b);
    if (!first || !second || reference::is_interior(a) || reference::is_interior(b)) return nondet();
    if (a == b && !reference::is_ambiguous(a) && !storage_[first].summary) return Terms::yes;
    return storage_.contains(first, second) || storage_.contains(second, first) ? nondet() : Terms::no;
  };
  return map_reference(left,
                       [&](Int a) { return map_reference(right, [&](Int b) { return compare(a, b); }); });
}

// A location without bytes may have the address of any other.
Term Evaluator::same_address(Term left, Term right) {
  const auto as_bytes = [&](Int code) {
    const LocationId target = reference::target(code);
    const bool is_empty =
        target && storage_[target].type && graph::size_in_bytes(program_, storage_[target].type).low == 0;
    return terms_.constant(is_empty ? reference::foreign : code);
  };
  const Term first = map_reference(left, as_bytes);
  return same(first, map_reference(right, as_bytes));
}

Term Evaluator::maybe_dead(Term reference, const std::function<bool(Int)>& picks) {
  return map_reference(reference, [&](Int code) {
    const Term kept = terms_.constant(code);
    return reference::target(code) && picks(code)
               ? terms_.choice(nondet(), kept, terms_.constant(reference::dead))
               : kept;
  });
}

Term Evaluator::any_reference(LocationId holder) {
  const std::set<Int>& targets = effects_[holder].targets;
  const Term index = terms_.variable({reference::dead, static_cast<Int>(targets.size())});
  Term result = terms_.choice(terms_.less(index, Terms::no), terms_.constant(reference::dead), Terms::no);
  Int position = 0;
  for (Int code : targets)
    result = terms_.choice(terms_.equal(index, ++position), terms_.constant(code), result);
  return result;
}

Term Evaluator::map_reference(Term reference, const std::function<Term(Int)>& replacement) {
  std::vector<std::pair<Int, Term>> images;
  for (Int code : terms_.outcomes(reference)) images.emplace_back(code, replacement(code));
  const auto stays = [&](const auto& image) { return terms_.known(image.second) == image.first; };
  if (std::ranges::all_of(images, stays)) return reference;
  Term result = images.front().second;
  for (const auto& [code, image] : images)
    result = terms_.choice(terms_.equal(reference, code), image, result);
  return result;
}

bool Evaluator::is_pointer(LocationId holder) const {
  return storage_[holder].type && program_.types.as<type::Pointer>(storage_[holder].type) != nullptr;
}

// Outside the replica that its target lives in, a reference no longer tells which activation it means.
Term Evaluator::make_ambiguous(Term reference, PointId holder_scope) {
  return map_reference(reference, [&](Int code) {
    const LocationId target = reference::target(code);
    const PointId replica = target ? outline_[storage_[target].scope].replica : PointId{};
    const bool leaves = replica && (!holder_scope || !outline_.encloses(replica, holder_scope));
    return terms_.constant(leaves ? code | reference::ambiguous_flag : code);
  });
}

Term Evaluator::get(const Place& place) {
  const graph::Location& location = storage_[place.location];
  Term held = load(place);
  if (location.kind == Kind::reference && place.reach == Reach::ambiguous) held = make_ambiguous(held, {});
  if (!effects_[place.location].escaped) return held;
  if (location.kind != Kind::reference)
    return effects_.is_preemptive || location.summary || place.reach != Reach::exact ? havocked(place) : held;
  const Term from_c = nondet();
  attribute_to_native(from_c);
  return terms_.choice(nondet(), held, undisguised(from_c));
}

void Evaluator::put(const Place& place, Term value) {
  const graph::Location& location = storage_[place.location];
  if (location.kind == Kind::reference)
    value = make_ambiguous(value, place.reach == Reach::ambiguous ? PointId{} : location.scope);
  store(place, value);
}

Value Evaluator::read(const Places& places, TypeId type) {
  if (places.empty()) return zero(type);
  Value result = read(places.front(), type);
  for (const Place& place : std::span(places).subspan(1))
    result = choose(place.when, read(place, type), std::move(result));
  return result;
}

Value Evaluator::read(const Place& place, TypeId type) {
  if (!place.location) return read_untyped(place, type);
  const graph::Location& location = storage_[place.location];
  const auto part = [&](std::size_t index, TypeId inner) {
    const bool exists = index < location.parts.size() && can_view(location.parts[index], inner);
    return exists ? read(place.at(location.parts[index]), inner) : zero(inner);
  };
  Value result;
  switch (location.kind) {
    case Kind::number: return {get(place)};
    case Kind::reference: return {get(place), {}, true};
    case Kind::native:
      load(place);
      for (Int code : effects_[place.location].targets) result.carried.insert(reference::target(code));
      break;
    case Kind::option: result.term = get(place); [[fallthrough]];
    case Kind::array:
      result.parts.push_back(part(0, storage_[location.parts[0]].type));
      // C sees an array as a pointer to its elements.
      if (location.kind == Kind::array) result.carried.insert(location.parts[0]);
      break;
    case Kind::record: {
      const core::DataId data = program_.types.as<type::Record>(type)->data;
      result.term = slice(get(place), data);
      for (const core::Data::Field& field : program_[data].fields)
        result.parts.push_back(part(result.parts.size(), field.type));
      break;
    }
    case Kind::vector: return read_vector(place, vector_type(place.location).element);
    case Kind::event:
    case Kind::pool:
    case Kind::frame: break;
  }
  return result;
}

Term Evaluator::slice(Term tag, core::DataId data) {
  Term result = tag;
  for (int from = program_[data].tag + 1; from <= program_[data].last_tag; ++from) {
    const int to = core::sliced_tag(program_, data, from);
    if (to != from) result = terms_.choice(terms_.equal(tag, from), terms_.constant(to), result);
  }
  return result;
}

void Evaluator::write(const Place& place, const Value& value) {
  if (place.when == Terms::no) return;
  if (!place.location) return write_untyped(place, value);
  const Kind kind = storage_[place.location].kind;
  if (kind == Kind::vector) return write_vector(place, value);
  if (kind == Kind::event || kind == Kind::pool || kind == Kind::frame) return;
  if (kind == Kind::native) {
    std::set<LocationId> carried;
    collect(value, carried);
    store(place, Terms::no);
    // A temporary only holds a value on its way to the expression that uses it.
    const bool passing = program_[storage_[place.location].variable].temporary;
    return passing ? note_carried(place.location, carried) : escape_all(carried);
  }
  const graph::Location& location = storage_[place.location];
  if (kind == Kind::reference && !value.is_reference)
    return write(place, from_native(value.carried, location.type));
  if (kind != Kind::array)
    put(place, kind == Kind::reference ? value.term : terms_.wrap(value.term, location.range));
  for (std::size_t i = 0; i < std::min(location.parts.size(), value.parts.size()); ++i) {
    write(place.at(location.parts[i]), value.parts[i]);
  }
}

void Evaluator::assign(const core::stmt::Assign& node) {
  const auto* tag = std::get_if<expr::Tag>(&program_[node.place].node);
  const Places targets = places(tag != nullptr ? tag->record : node.place);
  Value source = value(node.value);
  for (const Place& target : targets) {
    if (!target.location && !reference::target(target.origin)) overwrite_foreign(program_[node.place].type);
    if (!target.location || tag != nullptr) continue;
    renew_vectors(target, source.parts.size());
    // The value may refer to the very elements that it replaces.
    for_each_reference(source, [&](Term& held) {
      held = map_reference(held, [&](Int code) {
        bool replaced = false;
        for (LocationId part = reference::target(code);
             part && part != target.location && storage_.contains(target.location, part);) {
          part = storage_[part].parent;
          replaced |= storage_[part].kind == Kind::vector;
        }
        const Term kept = terms_.constant(code);
        return replaced ? terms_.choice(nondet(), kept, terms_.constant(reference::dead)) : kept;
      });
    });
  }
  for (const Place& target : targets) write(target, source);
}

Value Evaluator::make(TypeId type, bool any) {
  const auto number = [&](Interval range) {
    return any ? terms_.variable(range) : terms_.constant(range.contains(0) ? 0 : range.low);
  };
  return match(
      program_[type].node, [&](const type::Scalar&) { return Value{number(storage_.range_of(type))}; },
      [&](const type::Pointer&) { return Value{number({reference::null, reference::foreign}), {}, true}; },
      [&](const type::Alias& alias) {
        return Value{
            number({any && !alias.optional ? reference::foreign : reference::null, reference::foreign}),
            {},
            true};
      },
      [&](const type::Option& option) { return Value{number(smt::boolean), {make(option.payload, any)}}; },
      [&](const type::Array& array) { return Value{Terms::no, {make(array.element, any)}}; },
      [&](const type::Record& record) {
        const core::Data& data = program_[record.data];
        Value result{number({data.tag, data.last_tag})};
        for (const core::Data::Field& field : data.fields) result.parts.push_back(make(field.type, any));
        return result;
      },
      [&](const type::Vector& vector) {
        const bool fixed = vector.extent.kind == core::Extent::Kind::fixed;
        Value result{number(fixed ? Interval{0, vector.extent.size}
                                  : storage_.range_of(core::Types::of(core::Primitive::usize)))};
        for (std::size_t i = 0; i <= (any ? storage_.exact_elements(vector.element) : 0); ++i) {
          result.parts.push_back(make(vector.element, any));
        }
        return result;
      },
      [](const type::Native&) { return Value{}; }, [](const type::Event&) { return Value{}; },
      [](const type::Pool&) { return Value{}; }, [](const type::Instance&) { return Value{}; });
}

Value Evaluator::choose(Term condition, Value then, Value otherwise) {
  if (then.parts.size() < otherwise.parts.size())
    return choose(terms_.negation(condition), std::move(otherwise), std::move(then));
  then.term = terms_.choice(condition, then.term, otherwise.term);
  then.carried.merge(otherwise.carried);
  // The shorter of two vectors has no elements beyond its parts.
  for (std::size_t i = 0; i < otherwise.parts.size(); ++i) {
    then.parts[i] = choose(condition, std::move(then.parts[i]), std::move(otherwise.parts[i]));
  }
  return then;
}

void Evaluator::for_each_reference(Value& value, const std::function<void(Term&)>& visit) {
  if (value.is_reference) visit(value.term);
  for (Value& part : value.parts) for_each_reference(part, visit);
}

void Evaluator::initialize(PointId point) {
  const auto [begin, end] = storage_.own(point);
  for (LocationId id = begin; id < end; ++id.index) {
    const graph::Location& location = storage_[id];
    if (!location.type && !outline_.is_head(point)) continue;
    if (location.summary && storage_[location.parent].kind != Kind::array) {
      id = location.last;
      continue;
    }
    Term start = Terms::no;
    if (location.kind == Kind::record)
      start = terms_.constant(program_[program_.types.as<type::Record>(location.type)->data].tag);
    if (location.parent && storage_[location.parent].capacity == id) {
      const core::Type::Node& owner = program_[storage_[location.parent].type].node;
      const auto* vector = std::get_if<type::Vector>(&owner);
      const core::Extent& extent = vector != nullptr ? vector->extent : std::get<type::Pool>(owner).extent;
      if (extent.kind == core::Extent::Kind::native) start = terms_.variable(location.range);
    }
    store({id}, location.kind == Kind::frame ? Terms::yes : start);
  }
}

}  // namespace ceu::encode
