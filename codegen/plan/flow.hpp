// The control-flow graph within each routine. A statement has two points: before it, and after it.
#pragma once

#include <vector>

#include "codegen/plan/structure.hpp"

namespace ceu::codegen {

struct Point {
  std::uint32_t index;

  static Point before(StmtId id) { return {id.index * 2}; }
  static Point after(StmtId id) { return {id.index * 2 + 1}; }
  StmtId statement() const { return {index / 2}; }
  bool is_after() const { return index % 2 == 1; }
};

// An await, a call or a broadcast is one edge; what happens meanwhile is for the user of the graph to add.
// So are exceptions, but for one edge across each `Catch`.
class Flow {
 public:
  Flow(const Program& program, const Structure& structure);

  std::size_t size() const { return successors_.size(); }
  const std::vector<Point>& successors(Point point) const { return successors_[point.index]; }
  const std::vector<Point>& predecessors(Point point) const { return predecessors_[point.index]; }

 private:
  void link(Point from, Point to);

  std::vector<std::vector<Point>> successors_;
  std::vector<std::vector<Point>> predecessors_;
};

// A set of points that is emptied in constant time, for the many small searches of one graph.
class Visited {
 public:
  explicit Visited(std::size_t size) : stamps_(size) {}

  void reset() { ++now_; }
  // Whether the point is new.
  bool insert(Point point) {
    ++insertions_;
    return std::exchange(stamps_[point.index], now_) != now_;
  }
  // A search for each channel, code or variable can take quadratic time. Once this holds, whoever searches
  // takes the safe answer instead.
  bool is_exhausted() const { return insertions_ > max_insertions; }

 private:
  static constexpr std::uint64_t max_insertions = 50'000'000;

  std::uint64_t insertions_ = 0;
  std::vector<std::uint32_t> stamps_;
  std::uint32_t now_ = 1;
};

}  // namespace ceu::codegen
