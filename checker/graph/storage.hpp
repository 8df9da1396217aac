// All the memory of an outline, as a tree of locations that each hold at most one number.
#pragma once

#include <map>
#include <vector>

#include "checker/graph/outline.hpp"
#include "checker/smt/term.hpp"

namespace ceu::graph {

using smt::Int;
using smt::Interval;

struct Location;
using LocationId = Id<Location>;  // In preorder, and in the order of the points that declare them.

// What a location holds itself, and in its parts.
enum class Kind {
  number,     // An integer, a bool, or the bits of a real.
  reference,  // See `reference` below.
  native,     // Nothing that is tracked.
  option,     // The flag; the payload.
  record,     // The tag; the fields.
  vector,     // The length; the elements.
  array,      // Nothing; one part for all elements.
  event,      // Nothing; the payloads that have been emitted.
  pool,       // How many instances it has.
  frame,      // Whether the activation is live.
};

struct Location {
  Kind kind;
  core::TypeId type;  // Absent for a frame and for control state.
  Interval range;     // Of the number that it holds, unless that is a reference.
  PointId scope;      // It lasts while that is under way.
  core::VarId variable;
  LocationId parent;
  LocationId last;  // Of its descendants, or itself.
  std::vector<LocationId> parts;
  bool summary = false;  // It stands for many, so a write adds a value and a read gives any that was written.

  // Of a vector: the first `exact` parts are one element each, and a further one is all the rest.
  std::size_t exact = 0;
  LocationId capacity;  // If that is not in the type.
  PointId opener;       // Of a pool.
};

// A pointer or an alias, as a number. It is live if that is positive.
namespace reference {

constexpr Int dead = -1;
constexpr Int null = 0;
constexpr Int foreign = 1;  // To memory that C owns, or to any location whose address has escaped.

// A live reference into the program's memory is a location and two flags.
//   ambiguous:  it may name the location in another of the activations that its frame stands for.
//   interior:  it names unknown bytes of the location, or of any element of the vector that has it, as after
//   a
//              cast or pointer arithmetic. It still dies when the location does.
constexpr Int ambiguous_flag = 1;
constexpr Int interior_flag = 2;
constexpr Int first = 4;

constexpr Int to(LocationId location, bool ambiguous = false) {
  return first + first * Int{location.index} + (ambiguous ? ambiguous_flag : 0);
}
constexpr LocationId target(Int code) {
  return code >= first ? LocationId{static_cast<std::uint32_t>(code / first - 1)} : LocationId{};
}
constexpr bool is_ambiguous(Int code) { return code >= first && (code & ambiguous_flag) != 0; }
constexpr bool is_interior(Int code) { return code >= first && (code & interior_flag) != 0; }
constexpr Int interior(Int code) { return code >= first ? code | interior_flag : code; }
// The same kind of reference, to another location.
constexpr Int moved(Int code, LocationId location) { return to(location) + code % first; }

}  // namespace reference

// The state of a statement or frame that is under way.
struct Control {
  LocationId active;  // An await waits, a finalizer is armed, a branch runs, a pool is open, a frame is live.
  LocationId subject;  // What an await, pause or iterator watches; a frame's `outer`.
  LocationId count;    // A timer's time left, whether paused, or an iterator's next slot.
};

// Whether a vector or pool of the type has room for a number of things that the C compiler knows.
bool has_fixed_size(const core::Program& program, core::TypeId container);

// The root of the type's hierarchy.
core::DataId top_of(const core::Program& program, core::DataId data);

class Storage {
 public:
  // Throws TooLarge.
  explicit Storage(const Outline& outline);

  const Location& operator[](LocationId id) const { return locations_[id]; }
  std::size_t size() const { return locations_.size(); }
  std::vector<LocationId> locations() const { return locations_.ids(); }

  // Absent if the frame's code has no such variable.
  LocationId find(FrameId frame, core::VarId variable) const;
  const Control& control(PointId point) const { return controls_[point.index]; }
  LocationId of(FrameId frame) const { return control(outline_[frame].head).active; }
  FrameId frame_at(LocationId location) const { return outline_[locations_[location].scope].frame; }
  // The locations that the point declares, or that it and its descendants do, as [begin, end).
  std::pair<LocationId, LocationId> own(PointId point) const;
  std::pair<LocationId, LocationId> within(PointId point) const;
  bool contains(LocationId outer, LocationId inner) const {
    return outer <= inner && inner <= locations_[outer].last;
  }

  // How many elements of the type are told apart, at most.
  std::size_t exact_elements(core::TypeId element) const;
  // All values of an integer, bool or real type; the tags of a record's hierarchy.
  Interval range_of(core::TypeId type) const;

 private:
  void declare(PointId point);
  void declare(core::VarId variable, PointId scope);
  LocationId add(Location location);
  LocationId add_typed(core::TypeId type, const Location& like);
  void add_elements(LocationId id, const core::type::Vector& vector, Location part);

  const Outline& outline_;
  const core::Program& program_;
  Table<Location> locations_;
  std::map<std::pair<FrameId, core::VarId>, LocationId> variables_;
  std::vector<Control> controls_;
  std::vector<LocationId> first_;  // Of each point, and one past the end.
  int nesting_ = 0;
};

}  // namespace ceu::graph
