#include "checker/graph/outline.hpp"

#include <algorithm>

namespace ceu::graph {
namespace {

namespace stmt = core::stmt;

}  // namespace

bool has_own_pool(const core::Program& program, core::CodeId code, const stmt::Spawn& spawn) {
  const auto* pool = std::get_if<core::expr::Local>(&program[spawn.pool].node);
  return pool != nullptr && program[pool->variable].owner == code;
}

Outline::Outline(const core::Program& program, Shape shape) : program_(program), shape_(std::move(shape)) {
  unfold_code(core::Program::root, {}, {});
  for (PointId id : points_.ids()) inherit(id);
}

PointId Outline::add(core::StmtId statement, PointId parent, FrameId frame) {
  if (points_.size() >= budgets::points) throw smt::TooLarge();
  const Flow flow = statement ? flow_of(program_[statement]) : Flow::simple;
  const PointId id = points_.add({.statement = statement, .flow = flow, .frame = frame, .parent = parent});
  points_[id].last = id;
  if (parent) points_[parent].children.push_back(id);
  return id;
}

void Outline::unfold_code(core::CodeId code, PointId site, PointId pool) {
  FrameId enclosing = site ? points_[site].frame : FrameId{};
  while (enclosing && frames_[enclosing].code != code) {
    const PointId caller = points_[frames_[enclosing].head].parent;
    enclosing = caller ? points_[caller].frame : FrameId{};
  }
  if (enclosing && shape_.folded) {
    frames_[enclosing].recursive = frames_[enclosing].many = true;
    points_[site].callees.push_back(enclosing);
    return;
  }
  const int depth = enclosing ? frames_[enclosing].depth + 1 : 1;
  if (depth > shape_.recursion) return;
  const FrameId frame = frames_.add({.code = code, .pool = pool, .depth = depth});
  const PointId head = frames_[frame].head = add({}, site, frame);
  points_[head].flow = Flow::wrapper;
  if (site) points_[site].callees.push_back(frame);
  unfold(program_[code].body, head);
  close(head);
}

void Outline::unfold_pool(core::VarId variable, PointId site) {
  const core::CodeId code = program_.types.as<core::type::Pool>(program_[variable].type)->code;
  const auto asked = shape_.instances.find(variable);
  const std::size_t count = asked == shape_.instances.end() ? 1 : asked->second;
  for (std::size_t i = 0; i < count; ++i) unfold_code(code, site, site);
  // The pool of a `spawn` without `in` gets one instance each time that it is opened.
  if (shape_.folded && !program_[variable].temporary) frames_[points_[site].callees.front()].many = true;
}

PointId Outline::unfold(core::StmtId statement, PointId parent) {
  if (++nesting_ > budgets::nesting) throw smt::TooLarge();
  const FrameId frame = points_[parent].frame;
  const PointId id = add(statement, parent, frame);
  core::for_each_body(program_[statement], [&](core::StmtId body) { unfold(body, id); });
  if (const auto* call = as<stmt::Call>(id)) unfold_code(call->invocation.code, id, {});
  if (const auto* open = as<stmt::OpenPool>(id)) unfold_pool(open->pool, id);
  if (const auto* escape = as<stmt::Escape>(id)) {
    PointId block = parent;
    while (!is<stmt::Block>(block) || as<stmt::Block>(block)->label != escape->label) {
      block = points_[block].parent;
    }
    points_[id].target = block;
    points_[block].targeted = true;
  }
  if (is<stmt::Fork, stmt::Block>(id)) add({}, id, frame);
  close(id);
  --nesting_;
  return id;
}

// Computes the point's summary flags from those of its children.
void Outline::close(PointId id) {
  Point& point = points_[id];
  point.last = {static_cast<std::uint32_t>(points_.size() - 1)};
  point.signals = point.flow == Flow::signal || (is<stmt::Call>(id) && leads_back(id));
  point.concurrent = attaches(id) || point.flow == Flow::parallel || point.flow == Flow::thread;
  point.yields = point.flow == Flow::await;
  point.finalizes = is<stmt::Finalize>(id);
  point.outermost_exit = is<stmt::Throw>(id) || leads_back(id) ? PointId{0} : point.target;
  if (leads_back(id)) point.outermost_recursion = frames_[point.callees.front()].head;
  for (PointId child : point.children) {
    point.outermost_exit = std::min(point.outermost_exit, points_[child].outermost_exit);
    point.outermost_recursion = std::min(point.outermost_recursion, points_[child].outermost_recursion);
    point.finalizes |= points_[child].finalizes;
    point.signals |= points_[child].signals;
    point.concurrent |= points_[child].concurrent;
    point.yields |= points_[child].yields;
  }
  point.yields |= point.signals || point.concurrent;
  point.targeted |= is<stmt::Catch>(id);
  point.completes = point.targeted || completes(id);
  signalling_finalizer_ |= is<stmt::Finalize>(id) && point.signals;
}

bool Outline::completes(PointId id) const {
  const std::vector<PointId>& children = points_[id].children;
  const auto* check = as<stmt::Check>(id);
  const auto* constant =
      check != nullptr ? std::get_if<core::expr::Integer>(&program_[check->condition].node) : nullptr;
  if (constant != nullptr && constant->value == 0) return false;
  const auto completing = static_cast<std::size_t>(
      std::ranges::count_if(children, [&](PointId child) { return points_[child].completes; }));
  // A point without a statement only holds its children.
  return points_[id].statement
             ? core::can_complete(program_[points_[id].statement], children.size(), completing)
             : completing == children.size();
}

// Passes down what holds for everything inside the parent.
void Outline::inherit(PointId id) {
  Point& point = points_[id];
  if (!point.parent) {
    point.strand = point.parallel_end = id;
  } else {
    const PointId up = point.parent;
    const Point& parent = points_[up];
    point.finalizer = is<stmt::Finalize>(up) ? up : parent.finalizer;
    point.in_thread = parent.in_thread || is<stmt::Thread>(up);
    point.in_interrupt = parent.in_interrupt || is<stmt::Interrupt>(up);
    point.in_atomic = parent.in_atomic || is<stmt::Atomic>(up);
    if (attaches(up) && (point.statement || is_head(id))) point.parallel_end = points_[parent.parent].last;
    if (is<stmt::Par, stmt::Thread>(up)) point.parallel_end = parent.last;
    point.strand = point.parallel_end ? id : parent.strand;
    const bool is_replica = is<stmt::Interrupt>(up) || (is_head(id) && frames_[point.frame].many);
    point.replica = is_replica ? id : parent.replica;
    if (point.parallel_end || is_replica) point.latest_strand = id;
  }
  PointId latest_strand = point.latest_strand;
  PointId exiting_attachment = point.exiting_attachment;
  for (PointId child : point.children) {
    if (attaches(child)) latest_strand = child;
    if (attaches(child) && points_[child].outermost_exit < child) exiting_attachment = child;
    points_[child].latest_strand = latest_strand;
    points_[child].exiting_attachment = exiting_attachment;
  }
}

PointId Outline::common_ancestor(PointId a, PointId b) const {
  while (!encloses(a, b)) a = points_[a].parent;
  return a;
}

bool Outline::parallel(PointId a, PointId b) const {
  if (b < a) std::swap(a, b);
  for (PointId strand = points_[a].strand; !encloses(strand, b);
       strand = points_[points_[strand].parent].strand) {
    if (b <= points_[strand].parallel_end) return true;
  }
  return false;
}

PointId Outline::common_replica(PointId a, PointId b) const {
  PointId replica = points_[a].replica;
  while (replica && !encloses(replica, b)) replica = points_[points_[replica].parent].replica;
  return replica;
}

std::vector<PointId> Outline::recursions(PointId point) const {
  std::vector<PointId> found;
  for (PointId replica = points_[point].replica; replica;
       replica = points_[points_[replica].parent].replica) {
    if (is_head(replica) && frames_[points_[replica].frame].recursive) found.push_back(replica);
  }
  return found;
}

std::vector<PointId> Outline::pauses(PointId point) const {
  std::vector<PointId> found;
  for (PointId up = point; up; up = points_[up].parent) {
    if (is<stmt::PauseIf>(up)) found.push_back(up);
  }
  const std::vector<PointId> heads = recursions(point);
  if (heads.empty()) return found;
  for (PointId other : ids_between(heads.back(), points_[heads.back()].last)) {
    if (is<stmt::PauseIf>(other) && holds_deeper(other) && !encloses(other, point)) found.push_back(other);
  }
  return found;
}

std::vector<PointId> Outline::catches(PointId point) const {
  std::vector<PointId> found;
  for (PointId up = points_[point].parent; up && up != points_[point].finalizer; up = points_[up].parent) {
    if (is<stmt::Thread, stmt::Interrupt>(up)) break;
    if (is<stmt::Catch>(up)) found.push_back(up);
  }
  return found;
}

}  // namespace ceu::graph
