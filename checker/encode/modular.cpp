#include "checker/encode/modular.hpp"

namespace ceu::encode {

namespace stmt = core::stmt;
namespace trigger = core::trigger;
using graph::Consequences;

Modular::Modular(const Model& model, const graph::Causality& causality, Encoding& encoding,
                 const smt::Deadline& deadline, bool exclusive, int rounds)
    : Executor(model, encoding, deadline, exclusive),
      causality_(causality),
      dangling_(outline_, storage_, effects_, sharing_, causality, deadline),
      rounds_unrolled_(rounds) {
  for (PointId point : outline_.points()) {
    if (outline_.is<stmt::Spawn>(point)) spawned_.insert(effects_[point].begin(), effects_[point].end());
  }
}

void Modular::encode() {
  now_.guard = Guards::always;
  report_escaped_containers();
  initialize({0});
  run({0});
  find_unvisited();
}

// Letting others run.

// Guarantees the ranges of the shared values that another trail may read before this one changes them.
void Modular::guarantee(const std::function<bool(LocationId)>& is_seen) {
  if (!now_) return;
  for (LocationId location : sharing_.shared_at(here_)) {
    const Term value = now_.store[location];
    if (!value || (is_seen && !is_seen(location))) continue;
    Guard& guaranteed = guaranteed_.try_emplace({location, value}, Guards::never).first->second;
    if (guards_.without(now_.guard, guaranteed) == Guards::never) continue;
    guaranteed = now_.guard;
    guarantee_range(location, value);
  }
}

void Modular::havoc_escaped() {
  for (LocationId location : escaped_numbers_) set(location, {});
}

void Modular::havoc_shared(const Consequences* only) {
  if (!now_) return;
  havoc_escaped();
  for (LocationId location : sharing_.shared_at(here_)) {
    if (now_.store[location] && sharing_.may_be_overwritten(here_, location, only)) set(location, {});
  }
  for (LocationId holder : dangling_.may_dangle_at(here_)) {
    if (!now_.store[holder]) continue;
    set(holder, maybe_dead(now_.store[holder],
                           [&](Int code) { return dangling_.may_end_meanwhile(here_, holder, code, only); }));
  }
}

void Modular::yield() {
  guarantee();
  havoc_shared();
  now_.epoch = ++epochs_;
}

// Only what the signal wakes can run before this trail goes on, unless that aborts it.
Consequences Modular::signal() {
  Consequences consequences = causality_.consequences(here_);
  // The innermost point whose end would abort this trail.
  PointId abortion = outline_[here_].parent;
  while (abortion && !consequences.ended.contains(abortion)) abortion = outline_[abortion].parent;
  guarantee([&](LocationId location) {
    return (abortion && !outline_.encloses(abortion, storage_[location].scope)) ||
           std::ranges::any_of(effects_[location].accesses, [&](const graph::Access& access) {
             return consequences.run.contains(access.point);
           });
  });
  havoc_shared(&consequences);
  now_.epoch = ++epochs_;
  return consequences;
}

void Modular::wait(Term progress) {
  yield();
  for (LocationId round : rounds_) set(round, terms_.either(held(round), progress));
}

// Runs a strand on a copy of the state, at some later time.
void Modular::run_later(PointId strand, const Round& body) {
  const State own = now_;
  here_ = strand;
  havoc_shared();
  now_.epoch = ++epochs_;
  body();
  here_ = strand;
  guarantee();
  now_ = own;
}

// Memory.

Term Modular::arbitrary(LocationId location) {
  if (std::ranges::binary_search(escaped_numbers_, location)) {
    const Term any = any_value(location);
    attribute_to_native(any);
    return any;
  }
  Term value = conjectured(location);
  if (storage_[location].kind == Kind::reference) {
    value = maybe_dead(value, [&](Int code) { return dangling_.may_have_ended(here_, location, code); });
  }
  guaranteed_[{location, value}] = Guards::always;
  return value;
}

Term Modular::load(const Place& place) {
  const LocationId location = place.location;
  Term value = sharing_.is_preempted(here_, location) ? arbitrary(location) : Executor::load(place);
  const LocationId capacity = storage_[location].capacity;
  if (capacity && effects_[location].escaped) value = terms_.min(value, get(place.at(capacity)));
  if (storage_[location].kind != Kind::reference) return value;
  const auto preempts = [&](PointId resize) { return sharing_.preempts(resize, here_); };
  if (outline_[here_].in_thread || std::ranges::any_of(effects_[location].invalidations, preempts)) {
    value = maybe_dead(value,
                       [&](Int code) { return dangling_.may_end_meanwhile(here_, location, code, nullptr); });
  }
  if (place.reach != Reach::exact || !dangling_.is_watched(here_, location)) return value;
  const std::set<Int>& targets = effects_[location].targets;
  if (targets.empty()) return value;
  return map_reference(
      value, [&](Int code) { return terms_.constant(code > reference::null ? code : *targets.begin()); });
}

void Modular::bound_real(Term result, const RealOperation& operation) {
  // Those that were rolled back are gone.
  const auto computes = [&](Term operand, const std::pair<std::size_t, Guard>& earlier) {
    if (earlier.first >= encoding_.uses.size()) return false;
    const Use& use = encoding_.uses[earlier.first];
    return use.quantity == operand && encoding_.conjectures[use.conjecture.index].operation &&
           use.guard == guards_.term(earlier.second) &&
           guards_.without(now_.guard, earlier.second) == Guards::never;
  };
  RealOperation bounded = operation;
  for (RealOperation::Operand& operand : bounded.operands) {
    operand.range = encoding_.add({operation.kind != RealOperation::Kind::from_integer, true});
    encoding_.guarantees.push_back({operand.range, guard(), operand.term, ++clock_});
    for (const auto& earlier :
         std::span(real_results_).last(std::min(real_results_.size(), budgets::recent_real_operations))) {
      if (computes(operand.term, earlier)) operand.source = encoding_.uses[earlier.first].conjecture;
    }
  }
  real_results_.emplace_back(encoding_.uses.size(), now_.guard);
  encoding_.uses.push_back(
      {{encoding_.add({.operation = std::move(bounded)}), guard(), result, ++clock_}, {result}});
}

Term Modular::held_anywhere(LocationId holder) {
  const PointId scope = storage_[holder].scope;
  const bool elsewhere = outline_.parallel(here_, scope) || outline_.common_replica(here_, scope);
  if (!elsewhere && !outline_.encloses(scope, here_)) return Terms::no;
  // This strand's store lacks a binding that the holder's owner made after the strand had started.
  const bool own = !elsewhere && !storage_[holder].summary && !sharing_.is_shared(holder) &&
                   !sharing_.may_be_overwritten(here_, holder);
  return own ? held(holder) : any_reference(holder);
}

// The pool's count is never decremented here. It is thus an upper bound, and a pool that it leaves room in
// has room.
Term Modular::has_room(const Place& pool) {
  const graph::Location& location = storage_[pool.location];
  if (program_[location.variable].temporary) return Terms::yes;
  if (outline_.has_signalling_finalizer() || here_ < location.opener) return nondet();
  return terms_.either(fits(pool, Terms::yes), nondet());
}

// Control.

void Modular::check(const stmt::Check& node, Term holds) {
  hazard(Hazard::Type::trap, node.kind, terms_.negation(holds));
  assume(holds);
}

void Modular::jump(PointId target) {
  const PointId latest_strand = outline_[here_].latest_strand;
  if (latest_strand && outline_.encloses(target, latest_strand))
    guarantee([&](LocationId location) { return !is_unpublished(location, target); });
  jumps_.emplace_back(target, now_);
  jumps_.back().second.store = {};
  // Nothing reads the target's own storage again, and to merge it with each further exit would be quadratic.
  if (!outline_[target].finalizes && !outline_.holds_deeper(target))
    now_.store.erase(storage_.within(target).first, storage_.within(target).second);
  Executor::jump(target);
}

// Nobody else ever sees the storage of an instance that throws before its spawner has got it.
bool Modular::is_unpublished(LocationId location, PointId target) const {
  const auto [head, epoch] = starting_;
  return head && epoch == now_.epoch && target < head && outline_[here_].strand == head &&
         outline_.encloses(head, storage_[location].scope) && dangling_.is_private(head, location);
}

void Modular::raise(const stmt::Throw& node) {
  if (const PointId recursion = recursion_around(here_)) {
    for (PointId point : graph::ids_between(recursion, outline_[recursion].last)) {
      if (outline_.is<stmt::Catch>(point)) deliver(point, node.exception, Reach::ambiguous);
    }
    guarantee();
  }
  Executor::raise(node);
}

void Modular::clear(PointId point, bool abruptly) {
  const bool aborts = abruptly || outline_.has_attachments(point);
  if (outline_[point].finalizes && aborts) {
    havoc_escaped();
    const auto is_finalizing = [&](PointId resize) { return static_cast<bool>(outline_[resize].finalizer); };
    for (LocationId location : sharing_.changed_by(point)) {
      const Term own = now_.store[location];
      if (own && sharing_.is_finalized(point, location)) {
        guarantee_range(location, own);
        set(location, {});
      } else if (own && std::ranges::any_of(effects_[location].invalidations, is_finalizing)) {
        set(location, maybe_dead(own, [](Int) { return true; }));
      }
    }
    if (outline_.has_signalling_finalizer()) yield();
  }
  // Deeper activations run their finalizers, and their storage ends.
  if (aborts && outline_[point].concurrent && outline_.holds_deeper(point)) yield();
  if (effects_.is_preemptive && outline_[point].concurrent) havoc_detached(point);
  expire(point, dangling_.holders_outside(point));
  const auto [begin, end] =
      abruptly || outline_[point].concurrent ? storage_.within(point) : storage_.own(point);
  now_.store.erase(begin, end);
}

// The threads and interrupts inside the point may have run up to its very end.
void Modular::havoc_detached(PointId point) {
  const auto is_inside = [&](PointId other) {
    return outline_[other].is_detached() && outline_.encloses(point, other);
  };
  const auto writes_inside = [&](const graph::Access& access) {
    return access.writes && is_inside(access.point);
  };
  if (outline_[point].is_detached()) return;
  for (LocationId location : sharing_.changed_by(point)) {
    const Term own = now_.store[location];
    if (own && std::ranges::any_of(effects_[location].accesses, writes_inside)) {
      set(location, {});
    } else if (own && std::ranges::any_of(effects_[location].invalidations, is_inside)) {
      set(location, maybe_dead(own, [](Int) { return true; }));
    }
  }
}

// Runs the rounds one by one, if every path leaves the loop within a few. Otherwise it does nothing.
bool Modular::unroll(PointId point, const Round& round) {
  if (rounds_unrolled_ == 0 || outline_[point].yields || !outline_.is<stmt::Loop>(point)) return false;
  const Checkpoint entry = checkpoint();
  const std::size_t jumps = jumps_.size();
  const std::size_t most_terms = terms_.size() + budgets::unrolled_terms;
  for (int done = 0; now_ && done <= rounds_unrolled_ && terms_.size() < most_terms; ++done) round();
  here_ = point;
  if (!now_) return true;
  roll_back(entry);
  jumps_.resize(jumps);
  return false;
}

void Modular::repeat(PointId point, const Round& round) {
  if (unroll(point, round)) return;
  const bool ends =
      outline_[point].in_thread || (outline_.is<stmt::ForEach>(point) && !causality_.feeds_its_pool(point));
  std::vector<LocationId> changing = sharing_.changed_by(point);
  if (outline_[point].yields) {
    changing.insert(changing.end(), rounds_.begin(), rounds_.end());
    guarantee();
    for (LocationId location : sharing_.shared_at(point)) {
      if (!std::ranges::count(changing, location) && sharing_.may_be_overwritten(point, location))
        set(location, {});
    }
    std::ranges::copy_if(dangling_.may_dangle_at(point), std::back_inserter(changing),
                         [&](LocationId holder) { return static_cast<bool>(now_.store[holder]); });
  }
  Term waited;
  const auto tracked = [&] {
    rounds_.push_back(scratch(smt::boolean, Terms::no));
    round();
    waited = ends || !now_ ? Terms::yes : held(rounds_.back());
    rounds_.pop_back();
    release();
  };
  summarize(point, std::move(changing), tracked, [&] { return waited; });
}

void Modular::par() {
  const PointId point = here_;
  State entry = now_;
  std::vector<Ending> ends;
  for (PointId branch : outline_[point].children) {
    now_ = entry;
    here_ = branch;
    if (!ends.empty()) {
      havoc_shared();
      now_.epoch = ++epochs_;
    }
    const int epoch = now_.epoch;
    const std::size_t jumps = jumps_.size();
    run(branch);
    here_ = branch;
    guarantee();
    ends.push_back({now_, now_.epoch != epoch});
    // Where a branch leaves the `Par` at once, the later ones never start.
    for (const auto& [target, state] : std::span(jumps_).subspan(jumps)) {
      if (target < point && state.epoch == epoch) entry.guard = guards_.without(entry.guard, state.guard);
    }
    if (!entry) entry = {};
  }
  here_ = point;
  join(ends);
}

// Every branch has ended, and any that could be the last gives the state.
void Modular::join(std::vector<Ending>& ends) {
  Guard all = Guards::always;
  for (const Ending& end : ends) all = guards_.both(all, end.state.guard);
  now_ = {};
  if (all == Guards::never) return;
  std::vector<Term> waited(rounds_.size(), Terms::no);
  Guard rest = all;
  for (auto& [end, is_late] : ends) {
    for (std::size_t i = 0; i < rounds_.size(); ++i)
      waited[i] = terms_.either(waited[i], end.store[rounds_[i]]);
    const bool is_last = &end == &ends.back().state;
    if (!is_last && !is_late) continue;
    end.guard = is_last ? rest : guards_.both(rest, guards_.of(nondet()));
    rest = guards_.without(rest, end.guard);
    merge(now_, std::move(end));
  }
  for (std::size_t i = 0; i < rounds_.size(); ++i) set(rounds_[i], waited[i]);
}

void Modular::fork() {
  const std::vector<PointId>& parts = outline_[here_].children;
  const State own = now_;
  run(parts.front());
  here_ = parts.front();
  guarantee();
  now_ = own;
  here_ = parts.back();
  havoc_shared();
  now_.epoch = ++epochs_;
}

void Modular::finalize() {
  const PointId body = outline_[here_].children.front();
  run_later(body, [&] { run(body); });
}

void Modular::interrupt() {
  evaluate_operands();
  finalize();
}

void Modular::thread(const stmt::Thread& node) {
  const PointId point = here_;
  yield();
  const State failed = now_;
  run(outline_[point].children.front());
  const Guard returns = guards_.both(now_.guard, guards_.of(nondet()));
  State ended{returns, now_.store, now_.epoch};
  now_ = {guards_.without(failed.guard, returns), failed.store, failed.epoch};
  here_ = point;
  merge(now_, ended);
  wait(Terms::yes);
  if (node.started) write(variable(node.started), unknown(program_[node.started].type));
}

void Modular::atomic() {
  for (LocationId location : sharing_.shared_at(here_)) {
    if (sharing_.is_preempted(here_, location)) set(location, {});
  }
  Executor::atomic();
}

void Modular::await(const stmt::Await& node) {
  const Places awaited = subjects(node.trigger);
  Term progress = Terms::yes;
  if (const auto* timer = std::get_if<trigger::Timer>(&node.trigger)) {
    progress = terms_.less(Terms::no, term(timer->duration));
    hazard(Hazard::Type::immediate_timer, {}, terms_.negation(progress));
  }
  wait(progress);
  if (std::holds_alternative<trigger::Forever>(node.trigger)) now_ = {};
  if (now_) receive_any(node, awaited);
}

void Modular::emit(const stmt::Emit& node) {
  send(node, places(node.event));
  signal();
}

// An emit of an input or of time runs a nested reaction, except in an interrupt, which only queues it.
void Modular::emit_outside() {
  evaluate_operands();
  if (!outline_[here_].in_interrupt) yield();
}

void Modular::emit_input(const stmt::EmitInput&) { emit_outside(); }

void Modular::emit_time(const stmt::EmitTime&) { emit_outside(); }

void Modular::pause(const stmt::PauseIf&) {
  evaluate_operands();
  run(outline_[here_].children.front());
}

}  // namespace ceu::encode
