#include "checker/encode/evaluator.hpp"

namespace ceu::encode {

namespace stmt = core::stmt;
using core::Extent;

const core::type::Vector& Evaluator::vector_type(LocationId vector) const {
  return *program_.types.as<core::type::Vector>(storage_[vector].type);
}

std::size_t Evaluator::part_holding(LocationId vector, LocationId inner) const {
  const std::vector<LocationId>& parts = storage_[vector].parts;
  return static_cast<std::size_t>(std::ranges::upper_bound(parts, inner) - parts.begin()) - 1;
}

// What lies in `to` as `inner` does in `from`. The vectors in `to` may tell more of their elements apart.
std::vector<LocationId> Evaluator::counterparts(LocationId inner, LocationId from, LocationId to) const {
  if (inner == from) return {to};
  const std::size_t index = part_holding(from, inner);
  std::span<const LocationId> parts(storage_[to].parts);
  if (parts.size() == storage_[from].parts.size()) parts = parts.subspan(index, 1);
  std::vector<LocationId> found;
  for (LocationId part : parts)
    std::ranges::copy(counterparts(inner, storage_[from].parts[index], part), std::back_inserter(found));
  return found;
}

bool Evaluator::is_element_of(LocationId vector, Int code) const {
  const LocationId target = reference::target(code);
  return target && storage_[vector].parts.front() <= target && target <= storage_[vector].last;
}

// Only the nearest unbounded vector around a location moves it.
bool Evaluator::moves_with(LocationId vector, Int code) const {
  for (LocationId outer = storage_[reference::target(code)].parent; outer; outer = storage_[outer].parent) {
    if (storage_[outer].kind == Kind::vector && vector_type(outer).extent.kind == Extent::Kind::unbounded)
      return outer == vector;
  }
  return false;
}

// Whether the vector is the very one that the reference points into, and no other that its location stands
// for.
Term Evaluator::is_same_vector(const Place& vector, Int code) {
  const bool certain =
      vector.reach == Reach::exact && !storage_[vector.location].summary && !reference::is_ambiguous(code);
  return certain ? Terms::yes : nondet();
}

std::set<LocationId> Evaluator::holders_into(LocationId vector) const {
  std::set<LocationId> found;
  for (LocationId inner : graph::ids_between(storage_[vector].parts.front(), storage_[vector].last)) {
    found.insert(effects_[inner].holders.begin(), effects_[inner].holders.end());
  }
  return found;
}

Places Evaluator::elements(const Place& vector, Term index) {
  if (!vector.location) return {vector};
  const graph::Location& location = storage_[vector.location];
  Places found;
  for (std::size_t i = 0; i < location.parts.size(); ++i) {
    const Term position = terms_.constant(i);
    const Term when = terms_.both(
        vector.when, i < location.exact ? terms_.equal(index, position) : terms_.at_most(position, index));
    if (when == Terms::no) continue;
    found.push_back({location.parts[i], when, vector.reach, vector.indirect});
    if (i >= location.exact && !location.summary) found.back().index = index;
  }
  return found;
}

// Past the length, the reference names nothing yet; whether it ever will is left open. Even one past the
// capacity leads into the vector, since C may step back from it.
Term Evaluator::element_address(const core::expr::Element& element) {
  const Places vectors = places(element.vector);
  const Term index = term(element.index);
  Term result = terms_.constant(reference::dead);
  for (const Place& vector : vectors) {
    if (vector.when == Terms::no) continue;
    Places found = elements(vector, index);
    if (found.empty()) found.push_back(vector.at(storage_[vector.location].parts.back()));
    const bool has_length = vector.location && storage_[vector.location].kind == Kind::vector;
    Term exists = has_length ? terms_.less(index, get(vector)) : Terms::yes;
    if (exists != Terms::yes)
      exists = terms_.either(exists, approximate(terms_.both(vector.when, terms_.negation(exists))));
    result = terms_.choice(terms_.both(vector.when, exists), address(found), result);
  }
  return result;
}

Value Evaluator::read_vector(const Place& place, core::TypeId element) {
  const graph::Location& location = storage_[place.location];
  const auto exact =
      static_cast<std::size_t>(std::min<Int>(location.range.high, storage_.exact_elements(element)));
  Value result{get(place)};
  for (std::size_t i = 0; i <= exact; ++i) {
    result.parts.push_back(read(place.at(location.parts[std::min(i, location.parts.size() - 1)]), element));
  }
  return result;
}

void Evaluator::write_vector(const Place& place, const Value& value) {
  const graph::Location& location = storage_[place.location];
  const Term length = terms_.min(value.term, terms_.constant(location.range.high));
  put(place, length);
  grew(place, length);
  for (std::size_t i = 0; i < value.parts.size(); ++i) {
    const Term exists = terms_.both(place.when, terms_.less(terms_.constant(i), length));
    write({location.parts[std::min(i, location.parts.size() - 1)], exists, place.reach}, value.parts[i]);
  }
}

// An assignment gives new elements to the vectors in the place, or in as many of its fields as it sets.
void Evaluator::renew_vectors(const Place& place, std::size_t parts) {
  const graph::Location& location = storage_[place.location];
  if (location.kind == Kind::vector) {
    update_references(place.location, [&](Int code, bool) {
      return terms_.choice(terms_.both(place.when, is_same_vector(place, code)),
                           terms_.constant(reference::dead), terms_.constant(code));
    });
    return;
  }
  for (LocationId part : std::span(location.parts).first(std::min(parts, location.parts.size()))) {
    renew_vectors(place.at(part), SIZE_MAX);
  }
}

Term Evaluator::capacity(const Place& container) {
  const graph::Location& location = storage_[container.location];
  if (location.capacity) return get(container.at(location.capacity));
  if (location.kind == Kind::array) {
    const Extent& extent = program_.types.as<core::type::Array>(location.type)->extent;
    if (extent.kind == Extent::Kind::fixed) return terms_.constant(extent.size);
    return terms_.variable(storage_.range_of(core::Types::of(core::Primitive::usize)));
  }
  const bool unbounded =
      location.kind == Kind::vector && vector_type(container.location).extent.kind == Extent::Kind::unbounded;
  return unbounded ? get(container) : terms_.constant(location.range.high);
}

Term Evaluator::fits(const Place& container, Term count) {
  const graph::Location& location = storage_[container.location];
  const auto* pool = program_.types.as<core::type::Pool>(location.type);
  const Extent& extent = pool != nullptr ? pool->extent : vector_type(container.location).extent;
  if (extent.kind == Extent::Kind::unbounded) return Terms::yes;
  const Term limit = extent.kind == Extent::Kind::fixed ? terms_.constant(extent.size) : capacity(container);
  return terms_.at_most(terms_.add(get(container), count), limit);
}

void Evaluator::set_capacity(const stmt::SetCapacity& node) {
  const Places containers = places(node.container);
  const Term limit = term(node.capacity);
  for (const Place& container : containers) {
    if (!container.location) write(container, {});
    if (!container.location || !storage_[container.location].capacity) continue;
    put(container.at(storage_[container.location].capacity), limit);
    grew(container.at(storage_[container.location].capacity), limit);
  }
}

void Evaluator::append(const stmt::Append& node) {
  const Places vectors = places(node.vector);
  const core::TypeId element = program_.types.as<core::type::Vector>(program_[node.vector].type)->element;
  Value source;
  switch (node.what) {
    case stmt::Append::What::element: source = {Terms::yes, {value(node.source)}}; break;
    case stmt::Append::What::vector: source = value(node.source); break;
    case stmt::Append::What::text: {
      source.term = text_length(node.source);
      const std::string* text = constant_text(node.source);
      const std::size_t exact = storage_.exact_elements(element);
      for (std::size_t i = 0; i <= exact; ++i) {
        const bool known =
            text != nullptr && i < exact && i <= text->size() && core::Types::is_integer(element);
        source.parts.push_back(
            known ? Value{terms_.wrap(terms_.constant((*text)[i]), storage_.range_of(element))}
                  : unknown(element));
      }
      break;
    }
  }
  for (const Place& vector : vectors) {
    if (vector.location) {
      append(vector, source);
    } else {
      overwrite_foreign(element);
      write(vector, source);
    }
  }
}

void Evaluator::append(const Place& vector, const Value& source) {
  const graph::Location& location = storage_[vector.location];
  const Term before = get(vector);
  const Term after = terms_.min(terms_.add(before, source.term), terms_.constant(location.range.high));
  for (std::size_t i = 0; i < source.parts.size(); ++i) {
    const Term position = terms_.constant(i);
    const Place added{vector.location, terms_.both(vector.when, terms_.less(position, source.term)),
                      vector.reach};
    for (const Place& slot : elements(added, terms_.add(before, position))) write(slot, source.parts[i]);
  }
  put(vector, after);
  grew(vector, after);
  if (vector_type(vector.location).extent.kind != Extent::Kind::unbounded) return;
  const Term moves = terms_.both(vector.when, terms_.less(Terms::no, source.term));
  update_references(vector.location, [&](Int code, bool is_pointer) {
    if (!is_pointer || !moves_with(vector.location, code)) return terms_.constant(code);
    return terms_.choice(terms_.both(moves, is_same_vector(vector, code)), terms_.constant(reference::dead),
                         terms_.constant(code));
  });
}

void Evaluator::shrink(const stmt::Shrink& node) {
  const Places vectors = places(node.vector);
  const Term length = term(node.length);
  for (const Place& vector : vectors) {
    if (vector.location) {
      shrink(vector, terms_.min(length, terms_.constant(storage_[vector.location].range.high)));
    } else {
      write(vector, {});
    }
  }
}

// Whether shrinking to the length removes an element, if there is one, that the part stands for.
Term Evaluator::removes(const Place& vector, Term length, std::size_t part) {
  const graph::Location& location = storage_[vector.location];
  const Term before = get(vector);
  const Term position = terms_.constant(part);
  const bool ring = vector_type(vector.location).ring;
  const Term first_goes =
      ring ? terms_.less(position, terms_.subtract(before, length)) : terms_.at_most(length, position);
  const bool certain = vector.reach == Reach::exact && !location.summary && !outline_[location.scope].replica;
  if (part < location.exact && certain) return first_goes;
  const Term some_go = ring ? first_goes : terms_.less(length, before);
  return terms_.both(some_go, nondet());
}

Term Evaluator::unjammed(const Place& vector, Term length) {
  Term jammed = Terms::no;
  for (LocationId holder : holders_into(vector.location)) {
    const auto* alias =
        storage_[holder].type ? program_.types.as<core::type::Alias>(storage_[holder].type) : nullptr;
    if (alias == nullptr || alias->optional) continue;
    jammed = terms_.either(jammed, map_reference(held_anywhere(holder), [&](Int code) {
                             if (!is_element_of(vector.location, code)) return Terms::no;
                             if (reference::is_interior(code)) return nondet();
                             return removes(vector, length,
                                            part_holding(vector.location, reference::target(code)));
                           }));
  }
  return terms_.negation(jammed);
}

void Evaluator::shrink(const Place& vector, Term length) {
  const graph::Location& location = storage_[vector.location];
  const core::type::Vector& type = vector_type(vector.location);
  const Term before = get(vector);
  const Term removed = terms_.subtract(before, length);
  const Term dead = terms_.constant(reference::dead);
  update_references(vector.location, [&](Int code, bool is_pointer) {
    const LocationId target = reference::target(code);
    const std::size_t part = part_holding(vector.location, target);
    Term update = terms_.constant(code);
    // The elements of a ring move down, and references with them.
    for (std::size_t to = 0; type.ring && to < part; ++to) {
      const Term distance = terms_.constant(part - to);
      for (LocationId moved : counterparts(target, location.parts[part], location.parts[to])) {
        const Term lands = part < location.exact ? terms_.equal(removed, distance)
                                                 : terms_.both(terms_.at_most(distance, removed), nondet());
        update = terms_.choice(lands, terms_.constant(reference::moved(code, moved)), update);
      }
    }
    Term ends = removes(vector, length, part);
    if (reference::is_interior(code)) ends = terms_.both(terms_.less(length, before), nondet());
    if (is_pointer && moves_with(vector.location, code))
      ends = terms_.both(terms_.less(length, before), is_same_vector(vector, code));
    return terms_.choice(vector.when, terms_.choice(ends, dead, update), terms_.constant(code));
  });
  std::vector<Value> kept;
  for (std::size_t i = 0; i < location.exact; ++i) {
    const Term position = terms_.constant(i);
    const Places source =
        type.ring ? elements(vector, terms_.add(removed, position)) : Places{vector.at(location.parts[i])};
    kept.push_back(choose(terms_.less(position, length), read(source, type.element), zero(type.element)));
  }
  for (std::size_t i = 0; i < kept.size(); ++i) write(vector.at(location.parts[i]), kept[i]);
  put(vector, length);
}

}  // namespace ceu::encode
