// The store: every variable, field, element and activation is a cell with a lifetime of its own.
#pragma once

#include <span>
#include <vector>

#include "semantics/core/program.hpp"
#include "semantics/machine/slab.hpp"

namespace ceu::machine {

struct Cell;
using CellId = Id<Cell>;

// What a pointer or an alias holds. Without a cell, it is null or unbound.
struct Reference {
  CellId cell;
  CellId buffer;           // Of a pointer into an unbounded vector: it ends when the vector is resized.
  std::uint32_t past = 0;  // One more than the index, if it points to free space of the vector `cell`.
  core::ExprId text;       // A string literal.

  friend bool operator==(const Reference&, const Reference&) = default;
};

// What an expression gives. `word` is a number, a real's bits, an option's flag or a record's tag.
struct Value {
  std::int64_t word = 0;
  Reference reference;
  std::vector<Value> parts;  // Fields, elements or the payload.
};

struct Cell {
  core::TypeId type;
  bool live = false;
  std::int64_t word = 0;  // As in a value; for a vector or pool, its capacity; for an activation, its trail.
  Reference reference;    // For an activation, the one that it is declared in.
  std::vector<CellId> parts;  // For an activation, the variables of its code.
  std::uint32_t front = 0;    // How many of the parts a ring has dropped.
  CellId parent;
  CellId buffer;            // Of an unbounded vector, while pointers lead into it.
  core::VarId variable;     // That it is, or is part of.
  std::uint32_t holds = 0;  // References to it. Its id is not reused while there are any.
  std::uint32_t jams = 0;   // Those of them that are plain aliases.

  std::span<const CellId> elements() const { return std::span(parts).subspan(front); }
  friend bool operator==(const Cell&, const Cell&) = default;
};

class Store {
 public:
  explicit Store(const core::Program& program) : program_(&program) {}

  Cell& operator[](CellId id) { return cells_[id]; }
  const Cell& operator[](CellId id) const { return cells_[id]; }
  const std::vector<Cell>& cells() const { return cells_.items(); }
  std::size_t used() const { return cells_.used(); }

  // Zeroed storage. An absent type gives a bare cell. Past the limit on cells, it throws a UserError.
  CellId allocate(core::TypeId type, core::VarId variable = {}, CellId parent = {});
  void end(CellId id);
  void hold(CellId id);
  void release(CellId id);

  Value zero(core::TypeId type) const;
  // `type` is the static type, which for a record may be a supertype of the cell's.
  Value read(CellId id, core::TypeId type) const;
  void write(CellId id, core::TypeId type, const Value& value);
  void bind(CellId id, const Reference& reference);

  Reference pointer_to(CellId id);
  bool is_live(const Reference& reference) const;

  // Whether two pointers to different cells could be equal in C: one of them has ended, points past a
  // vector's length, or leads to a part of the other.
  bool may_share_address(const Reference& left, const Reference& right) const;
  // The scalars that C reaches from a pointer to the cell: its own, and those of the elements after it.
  std::vector<CellId> numbers_from(CellId id) const;

  void append(CellId vector, const Value& element);
  void shrink(CellId vector, std::size_t length);
  // Whether `shrink` would end something that a plain alias names.
  bool is_jammed(CellId vector, std::size_t length) const;

  friend bool operator==(const Store&, const Store&) = default;

 private:
  const core::type::Vector& shape(CellId vector) const {
    return *program_->types.as<core::type::Vector>(cells_[vector].type);
  }
  std::span<const CellId> removed_by_shrink(CellId vector, std::size_t length) const;
  bool is_named(CellId id) const;
  void move_elements(CellId vector);

  const core::Program* program_;
  Slab<Cell> cells_;
};

}  // namespace ceu::machine
