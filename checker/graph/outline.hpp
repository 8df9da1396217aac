// A program unfolded into one tree, with a copy of a code at each call of it and in each pool of it.
#pragma once

#include <algorithm>
#include <map>
#include <vector>

#include "checker/smt/deadline.hpp"
#include "semantics/core/flow.hpp"
#include "semantics/core/program.hpp"

namespace ceu::graph {

using core::Flow;
using core::OneOf;
using core::Waker;

struct Point;
struct Frame;
using PointId = Id<Point>;  // In preorder, which is lexical order.
using FrameId = Id<Frame>;

// How far to unfold.
struct Shape {
  // If so, one frame stands for all the instances of a pool, and a recursive call leads back to its code's
  // frame. If not, every frame is one activation, and what lies beyond the limits below is cut off.
  bool folded = true;
  std::map<core::VarId, std::size_t> instances;  // Of each pool; by default, one.
  int recursion = 1;                             // Nested activations of one code.
  std::size_t elements = 0;                      // Of a vector of numbers, told apart from the rest.
  std::size_t compound_elements = 0;             // Likewise, of any other vector.
};

// A statement, the head of a frame, or a marker for the moment after a `Fork` or at the end of a block.
struct Point {
  core::StmtId statement;
  Flow flow;  // A head is a wrapper of its code's body, and a marker is simple.
  FrameId frame;
  PointId parent;
  PointId last;  // Of its descendants, or itself.
  std::vector<PointId> children;
  std::vector<FrameId> callees;  // Of a `Call` or an `OpenPool`.
  PointId target;                // Of an `Escape`.

  // A strand runs beside other code: it is a branch, an instance, or the body of something attached.
  PointId strand;         // The innermost that holds this point.
  PointId parallel_end;   // Of a strand: the last of the points after it that run beside it.
  PointId latest_strand;  // The latest strand or replica to start that may still be under way when this runs.
  PointId exiting_attachment;  // The latest attachment, still attached, that may escape or throw out of its
                               // block.
  PointId replica;  // The innermost enclosing replica: a frame or interrupt that stands for many activations.
  PointId finalizer;  // The innermost enclosing `Finalize`.
  bool in_thread = false, in_interrupt = false, in_atomic = false;

  bool completes = true;        // It may end and let the next statement run.
  PointId outermost_exit;       // The outermost point that something inside may escape or throw to.
  PointId outermost_recursion;  // The outermost head that something inside leads back to.
  bool targeted = false;        // Something may escape or throw to it.
  bool concurrent = false;      // It holds a strand.
  bool finalizes = false;       // It holds a finalizer.
  bool signals = false;         // It may run other trails before it goes on: it emits, spawns or kills.
  bool yields = false;          // It signals, awaits or holds a strand.

  // It runs outside every reaction, at any time.
  bool is_detached() const { return in_thread || in_interrupt; }
};

struct Frame {
  core::CodeId code;
  PointId head;
  PointId pool;            // The `OpenPool`, for an instance.
  int depth = 1;           // Among the enclosing frames of its code.
  bool recursive = false;  // A call or pool inside it leads back to it.
  bool many = false;
};

class Outline {
 public:
  static constexpr FrameId root{0};

  // Throws TooLarge.
  Outline(const core::Program& program, Shape shape);

  const core::Program& program() const { return program_; }
  const Shape& shape() const { return shape_; }
  const Point& operator[](PointId id) const { return points_[id]; }
  const Frame& operator[](FrameId id) const { return frames_[id]; }
  std::size_t size() const { return points_.size(); }
  std::vector<PointId> points() const { return points_.ids(); }
  std::vector<FrameId> frames() const { return frames_.ids(); }

  // The point's statement as a `Node`, or null.
  template <class Node>
  const Node* as(PointId point) const {
    const core::StmtId statement = points_[point].statement;
    return statement ? std::get_if<Node>(&program_[statement].node) : nullptr;
  }
  template <class... Nodes>
  bool is(PointId point) const {
    return (... || (as<Nodes>(point) != nullptr));
  }
  bool attaches(PointId point) const { return core::attaches(points_[point].flow); }
  bool has_attachments(PointId block) const {
    return std::ranges::any_of(points_[block].children, [&](PointId child) { return attaches(child); });
  }
  bool is_head(PointId point) const { return frames_[points_[point].frame].head == point; }
  // Whether the `Call` or `OpenPool` leads back to an enclosing frame.
  bool leads_back(PointId point) const {
    return points_[point].children.empty() && !points_[point].callees.empty();
  }
  // Whether it may hold activations of a frame that lies around it, which end when it does.
  bool holds_deeper(PointId point) const { return points_[point].outermost_recursion < point; }
  bool has_signalling_finalizer() const { return signalling_finalizer_; }

  bool encloses(PointId outer, PointId inner) const { return outer <= inner && inner <= points_[outer].last; }
  PointId common_ancestor(PointId a, PointId b) const;
  // Whether the two can be under way at once, in one activation of each frame.
  bool parallel(PointId a, PointId b) const;
  // The innermost replica that holds both, if any.
  PointId common_replica(PointId a, PointId b) const;
  // The heads of the recursive frames around the point, innermost first.
  std::vector<PointId> recursions(PointId point) const;
  // The `PauseIf`s that the point may lie in, those of shallower activations too.
  std::vector<PointId> pauses(PointId point) const;
  // The `Catch`es that a `Throw` here can reach, nearest first.
  std::vector<PointId> catches(PointId point) const;

 private:
  PointId add(core::StmtId statement, PointId parent, FrameId frame);
  PointId unfold(core::StmtId statement, PointId parent);
  void unfold_code(core::CodeId code, PointId site, PointId pool);
  void unfold_pool(core::VarId variable, PointId site);
  void close(PointId id);
  bool completes(PointId id) const;
  void inherit(PointId id);

  const core::Program& program_;
  Shape shape_;
  Table<Point> points_;
  Table<Frame> frames_;
  int nesting_ = 0;
  bool signalling_finalizer_ = false;
};

// Whether a spawn in the code names a pool that the code itself declares.
bool has_own_pool(const core::Program& program, core::CodeId code, const core::stmt::Spawn& spawn);

// From `first` to `last`, both included.
template <class T>
std::vector<Id<T>> ids_between(Id<T> first, Id<T> last) {
  std::vector<Id<T>> ids;
  for (Id<T> id = first; id <= last; ++id.index) ids.push_back(id);
  return ids;
}

}  // namespace ceu::graph
