#include "semantics/machine/store.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "semantics/source/limit.hpp"

namespace ceu::machine {

using namespace core;

constexpr std::size_t max_cells = std::size_t{1} << 23;

CellId Store::allocate(TypeId type, VarId variable, CellId parent) {
  if (used() == max_cells) {
    const auto* instance = type ? program_->types.as<type::Instance>(type) : nullptr;
    const Span owner = variable ? (*program_)[variable].span
                                : (*program_)[instance != nullptr ? instance->code : Program::root].span;
    refuse(*program_->source, owner,
           fmt::format("the program needs more than the machine's limit of {} values in memory", max_cells));
  }
  const CellId id = cells_.add();
  Cell& cell = cells_[id];
  cell.type = type;
  cell.live = true;
  cell.parent = parent;
  cell.variable = variable;
  if (!type || Types::is_scalar(type)) return id;

  const auto add_part = [&](TypeId part_type) {
    const CellId part = allocate(part_type, variable, id);
    cells_[id].parts.push_back(part);
  };
  if (const auto* vector = program_->types.as<type::Vector>(type)) {
    cell.word = static_cast<std::int64_t>(vector->extent.size);
  } else if (const auto* pool = program_->types.as<type::Pool>(type)) {
    cell.word = static_cast<std::int64_t>(pool->extent.size);
  } else if (const auto* option = program_->types.as<type::Option>(type)) {
    add_part(option->payload);
  } else if (const auto* record = program_->types.as<type::Record>(type)) {
    cell.word = (*program_)[record->data].tag;
    for (const Data::Field& field : (*program_)[record->data].fields) add_part(field.type);
  }
  return id;
}

void Store::end(CellId id) {
  hold(id);
  bind(id, {});
  if (const CellId buffer = cells_[id].buffer) end(buffer);
  for (const CellId part : cells_[id].elements()) {
    if (part) end(part);
  }
  cells_[id] = {.holds = cells_[id].holds, .jams = cells_[id].jams};
  release(id);
}

void Store::hold(CellId id) {
  if (id) ++cells_[id].holds;
}

void Store::release(CellId id) {
  if (id && --cells_[id].holds == 0 && !cells_[id].live) cells_.remove(id);
}

void Store::bind(CellId id, const Reference& reference) {
  const Reference old = std::exchange(cells_[id].reference, reference);
  if (!old.cell && !reference.cell) return;
  const auto* alias = program_->types.as<type::Alias>(cells_[id].type);
  if (alias != nullptr && !alias->optional) {
    if (reference.cell) ++cells_[reference.cell].jams;
    if (old.cell) --cells_[old.cell].jams;
  }
  hold(reference.cell);
  hold(reference.buffer);
  release(old.cell);
  release(old.buffer);
}

Value Store::zero(TypeId type) const {
  Value value;
  if (const auto* option = program_->types.as<type::Option>(type))
    value.parts.push_back(zero(option->payload));
  if (const auto* record = program_->types.as<type::Record>(type)) {
    value.word = (*program_)[record->data].tag;
    for (const Data::Field& field : (*program_)[record->data].fields) value.parts.push_back(zero(field.type));
  }
  return value;
}

Value Store::read(CellId id, TypeId type) const {
  const Cell& cell = cells_[id];
  Value value{cell.word, cell.reference};
  if (cell.parts.empty() && cell.type == type) return value;
  std::span<const CellId> parts = cell.elements();
  if (const auto* record = program_->types.as<type::Record>(type)) {
    parts = parts.first((*program_)[record->data].fields.size());
    value.word = sliced_tag(*program_, record->data, static_cast<int>(cell.word));
  }
  for (const CellId part : parts) value.parts.push_back(read(part, cells_[part].type));
  return value;
}

void Store::write(CellId id, TypeId type, const Value& value) {
  if (Types::is_scalar(type)) {
    cells_[id].word = value.word;
  } else if (program_->types.as<type::Vector>(type) != nullptr) {
    // The new elements come first, as they may hold references that only the old ones kept.
    const std::vector<CellId> old(cells_[id].elements().begin(), cells_[id].elements().end());
    cells_[id].parts.clear();
    cells_[id].front = 0;
    for (const Value& element : value.parts) append(id, element);
    for (const CellId element : old) end(element);
    move_elements(id);
  } else if (program_->types.as<type::Pool>(type) == nullptr) {
    cells_[id].word = value.word;
    bind(id, value.reference);
    for (std::size_t i = 0; i < value.parts.size(); ++i) {
      const CellId part = cells_[id].parts[i];
      write(part, cells_[part].type, value.parts[i]);
    }
  }
}

// Only the nearest unbounded vector around it matters: an outer one moves that vector but not its elements.
Reference Store::pointer_to(CellId id) {
  for (CellId outer = cells_[id].parent; outer; outer = cells_[outer].parent) {
    const auto* vector = program_->types.as<type::Vector>(cells_[outer].type);
    if (vector == nullptr || vector->extent.kind != Extent::Kind::unbounded) continue;
    if (!cells_[outer].buffer) {
      const CellId buffer = allocate({});
      cells_[outer].buffer = buffer;
    }
    return {id, cells_[outer].buffer};
  }
  return {id};
}

bool Store::is_live(const Reference& reference) const {
  if (!reference.cell) return static_cast<bool>(reference.text);
  return cells_[reference.cell].live && reference.past == 0 &&
         (!reference.buffer || cells_[reference.buffer].live);
}

bool Store::may_share_address(const Reference& left, const Reference& right) const {
  if (!left.cell || !right.cell || (left.cell == right.cell && left.past == right.past)) return false;
  const auto lies_in = [&](CellId part, CellId whole) {
    while (part && part != whole) part = cells_[part].parent;
    return part == whole;
  };
  const auto is_free_space_of = [&](const Reference& end, const Reference& other) {
    return end.past != 0 &&
           (other.cell == end.cell ? other.past != 0 : cells_[other.cell].parent == end.cell);
  };
  if (is_free_space_of(left, right) || is_free_space_of(right, left)) return false;
  return !is_live(left) || !is_live(right) || lies_in(left.cell, right.cell) ||
         lies_in(right.cell, left.cell);
}

std::vector<CellId> Store::numbers_from(CellId id) const {
  std::vector<CellId> pending{id};
  if (const CellId whole = cells_[id].parent;
      whole && program_->types.as<type::Vector>(cells_[whole].type) != nullptr) {
    const std::span<const CellId> elements = cells_[whole].elements();
    pending.assign(elements.rbegin(), std::ranges::find(elements.rbegin(), elements.rend(), id) + 1);
  }
  std::vector<CellId> numbers;
  while (!pending.empty()) {
    const Cell& cell = cells_[pending.back()];
    if (Types::is_scalar(cell.type)) numbers.push_back(pending.back());
    pending.pop_back();
    if (program_->types.as<type::Record>(cell.type) != nullptr)
      pending.insert(pending.end(), cell.parts.rbegin(), cell.parts.rend());
  }
  return numbers;
}

void Store::move_elements(CellId vector) {
  if (const CellId buffer = std::exchange(cells_[vector].buffer, {})) end(buffer);
}

void Store::append(CellId vector, const Value& element) {
  const TypeId type = shape(vector).element;
  const CellId cell = allocate(type, cells_[vector].variable, vector);
  cells_[vector].parts.push_back(cell);
  write(cell, type, element);
  move_elements(vector);
}

std::span<const CellId> Store::removed_by_shrink(CellId vector, std::size_t length) const {
  const std::span<const CellId> elements = cells_[vector].elements();
  return shape(vector).ring ? elements.first(elements.size() - length) : elements.subspan(length);
}

void Store::shrink(CellId vector, std::size_t length) {
  const std::span<const CellId> removed = removed_by_shrink(vector, length);
  if (removed.empty()) return;
  for (const CellId element : removed) end(element);
  Cell& cell = cells_[vector];
  if (!shape(vector).ring) {
    cell.parts.resize(length);
  } else if (cell.front += removed.size(); cell.front >= length) {
    cell.parts.erase(cell.parts.begin(), cell.parts.begin() + std::exchange(cell.front, 0));
  }
  move_elements(vector);
}

bool Store::is_named(CellId id) const {
  const std::span<const CellId> parts = cells_[id].elements();
  return cells_[id].jams > 0 ||
         std::any_of(parts.begin(), parts.end(), [&](CellId part) { return is_named(part); });
}

bool Store::is_jammed(CellId vector, std::size_t length) const {
  const std::span<const CellId> removed = removed_by_shrink(vector, length);
  return std::any_of(removed.begin(), removed.end(), [&](CellId element) { return is_named(element); });
}

}  // namespace ceu::machine
