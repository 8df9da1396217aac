// Trails: how they start, end and are aborted, and how their finalizers run.
#include <algorithm>
#include <utility>

#include "semantics/machine/stepper.hpp"

namespace ceu::machine {

using namespace core;

namespace {

FramePosition innermost(const Configuration& configuration, TrailId id) {
  return {id, static_cast<std::uint32_t>(configuration.trails[id].frames.size() - 1)};
}

}  // namespace

// Makes it the running trail.
void Stepper::schedule(TrailId id) {
  unschedule(id);
  trail(id).listed_at = config_.agenda.size();
  config_.agenda.push_back({Task::Kind::run, id});
}

void Stepper::unschedule(TrailId id) {
  const std::uint32_t position = std::exchange(trail(id).listed_at, Trail::unlisted);
  if (position == Trail::unlisted) return;
  config_.agenda[position].trail = {};
  if (position + 1 == config_.agenda.size()) config_.agenda.pop_back();
}

TrailId Stepper::new_trail(FramePosition parent) {
  const TrailId id = config_.trails.add();
  trail(id).parent = parent.trail;
  trail(id).parent_frame = parent.index;
  if (parent.trail) trail(id).depth = trail(parent.trail).depth + parent.index + 1;
  return id;
}

// Takes a trail that has ended, or been cleared, out of the tree.
void Stepper::remove_trail(TrailId id) {
  unschedule(id);
  std::erase_if(config_.routines, [&](const Routine& routine) { return routine.thread == id; });
  if (trail(id).frames.empty()) {
    std::vector<Attachment>& siblings = trail(trail(id).parent).frames[trail(id).parent_frame].attachments;
    siblings.erase(std::find(siblings.rbegin(), siblings.rend(), Attachment{id}).base() - 1);
  } else {
    Pool& pool = config_.pools.at(trail(id).frames[0].signal.cell);
    const auto position = std::find(pool.instances.begin(), pool.instances.end(), id);
    for (std::uint32_t& cursor : pool.cursors) {
      if (cursor != Pool::no_cursor && cursor > position - pool.instances.begin()) --cursor;
    }
    pool.instances.erase(position);
    pop_frame(id);
  }
  config_.trails.remove(id);
}

void Stepper::execute(const stmt::Par&, StmtId id) {
  push(current(), {Frame::Kind::par, id, top().activation});
  next_branch();
}

// The parent stays on the agenda, below the branch, until it has started the last one.
void Stepper::next_branch() {
  const TrailId parent = current();
  const std::vector<StmtId>& branches = node<stmt::Par>(top().statement).branches;
  if (top().next == branches.size()) {
    apply(Rule::par_join, top().statement);
    return pop_frame(parent);
  }
  apply(Rule::par_branch, top().statement);
  const TrailId child = new_trail(innermost(config_, parent));
  top().attachments.push_back({child});
  enter(child, branches[top().next++], top().activation);
  if (top().next == branches.size()) unschedule(parent);
  schedule(child);
}

void Stepper::execute(const stmt::Fork& node, StmtId id) {
  apply(Rule::fork, id);
  const TrailId child = new_trail(innermost(config_, current()));
  top().attachments.push_back({child});
  enter(child, node.body, top().activation);
  schedule(child);
}

void Stepper::end_trail() {
  const TrailId id = current();
  if (id == Configuration::main) {
    apply(Rule::exit);
    history_.report.verdict = run::Verdict::exited;
    history_.report.value = store_[slot(Configuration::root, program_[Program::root].result)].word;
    return;
  }
  const FramePosition parent = enclosing(config_, {id, 0});
  const Frame& frame = trail(parent.trail).frames[parent.index];
  apply(Rule::trail_end, frame.statement);
  remove_trail(id);
  if (frame.kind == Frame::Kind::par && frame.attachments.empty() &&
      frame.next == node<stmt::Par>(frame.statement).branches.size()) {
    schedule(parent.trail);
  }
}

void Stepper::execute(const stmt::Finalize&, StmtId id) {
  apply(Rule::finalize_arm, id);
  top().attachments.push_back({.finalizer = id});
}

// Aborts the frame and all that it holds. Its trail then runs, to clear them.
void Stepper::unwind(FramePosition target) {
  for (std::vector<FramePosition> doomed{target}; !doomed.empty();) {
    const auto [id, first] = doomed.back();
    doomed.pop_back();
    stop_waiting(id);
    trail(id).halted_at = {};
    unschedule(id);
    for (Frame& frame : std::span(trail(id).frames).subspan(first)) {
      frame.dying = true;
      for (const Attachment& attachment : frame.attachments) {
        if (attachment.trail) doomed.push_back({attachment.trail, 0});
        if (!attachment.pool) continue;
        Pool& pool = config_.pools.at(attachment.pool);
        pool.open = false;
        for (const TrailId instance : pool.instances) doomed.push_back({instance, 0});
      }
    }
  }
  schedule(target.trail);
}

// Finds what is lexically last among the aborted frames: an armed finalizer, which runs on this trail, or a
// frame with nothing left in it, which goes.
void Stepper::clear() {
  TrailId id = current();
  while (!trail(id).frames.empty() && !trail(id).frames.back().attachments.empty()) {
    ++history_.visits;
    Frame& frame = trail(id).frames.back();
    const Attachment last = frame.attachments.back();
    if (last.finalizer) {
      apply(Rule::finalize_run, last.finalizer);
      frame.attachments.pop_back();
      const CellId activation = frame.activation;
      push(current(), {Frame::Kind::finalizer, last.finalizer, activation});
      return enter(current(), node<stmt::Finalize>(last.finalizer).body, activation);
    }
    if (last.trail) {
      id = last.trail;
    } else if (last.interrupt) {
      std::erase(config_.routines, Routine{last.interrupt, id, innermost(config_, id).index});
      frame.attachments.pop_back();
    } else if (const std::vector<TrailId>& instances = config_.pools.at(last.pool).instances;
               !instances.empty()) {
      id = instances.front();
    } else {
      config_.pools.erase(last.pool);
      frame.attachments.pop_back();
    }
  }
  const std::vector<Frame>& frames = trail(id).frames;
  apply(Rule::clear, frames.empty() ? top().statement : frames.back().statement);
  if (frames.empty() || frames.back().kind == Frame::Kind::instance) return remove_trail(id);
  pop_frame(id);
}

void Stepper::execute(const stmt::Escape& node, StmtId id) {
  apply(Rule::escape, id);
  for (FramePosition at = innermost(config_, current());; at = enclosing(config_, at)) {
    const Frame& frame = trail(at.trail).frames[at.index];
    if (frame.kind == Frame::Kind::block && this->node<stmt::Block>(frame.statement).label == node.label)
      return unwind(at);
  }
}

void Stepper::execute(const stmt::Catch& node, StmtId id) {
  apply(Rule::catch_enter, id);
  enter(Frame::Kind::catcher, id, node.body);
}

void Stepper::execute(const stmt::Throw& node, StmtId id) {
  apply(Rule::throw_, id);
  Evaluator evaluate = evaluator();
  const FramePosition at = evaluate.catcher(node.exception);
  const Frame& frame = trail(at.trail).frames[at.index];
  const VarId into = this->node<stmt::Catch>(frame.statement).into;
  const TypeId caught = program_.types.as<type::Option>(program_[into].type)->payload;
  set(frame.activation, into, {1, {}, {store_.read(evaluate.place(node.exception), caught)}});
  unwind(at);
}

}  // namespace ceu::machine
