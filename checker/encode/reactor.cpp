#include "checker/encode/reactor.hpp"

#include "semantics/support/error.hpp"

namespace ceu::encode {

namespace stmt = core::stmt;
namespace trigger = core::trigger;
using core::FaultKind;
using graph::Point;

// Of a loop that constants drive.
constexpr int max_counted_rounds = 300;
constexpr std::size_t max_counted_terms = 30'000;

Reactor::Reactor(const Model& model, Encoding& encoding, const smt::Deadline& deadline, Unrolling unrolling)
    : Executor(model, encoding, deadline, unrolling.exclusive), unrolling_(unrolling) {
  for (PointId point : outline_.points()) {
    if (outline_[point].in_thread || outline_[point].in_interrupt) continue;
    if (outline_.is<stmt::Await, stmt::Thread>(point)) waits_.push_back(point);
    if (outline_.is<stmt::Thread>(point)) threads_.push_back(point);
    if (outline_.is<stmt::OpenPool>(point)) pools_.push_back(point);
    if (outline_.is<stmt::ForEach>(point)) iterators_.push_back(point);
    const auto* await = outline_.as<stmt::Await>(point);
    const auto* pause = outline_.as<stmt::PauseIf>(point);
    if (await == nullptr && pause == nullptr) continue;
    const core::Trigger& awaited = await != nullptr ? await->trigger : pause->trigger;
    if (const auto* input = std::get_if<trigger::Input>(&awaited))
      input_listeners_[input->input].push_back(point);
    if (std::holds_alternative<trigger::Timer>(awaited)) timers_.push_back(point);
    if (std::holds_alternative<trigger::Turn>(awaited)) turns_.push_back(point);
    for (LocationId subject : effects_[point]) listeners_[subject].push_back(point);
  }
  std::ranges::copy_if(storage_.locations(), std::back_inserter(targets_),
                       [&](LocationId location) { return !effects_[location].holders.empty(); });
  std::ranges::copy_if(pools_, std::inserter(confined_, confined_.end()),
                       [&](PointId opener) { return is_confined(opener); });
}

Reactions Reactor::encode() {
  Reactions reactions;
  reactions.unmodelled =
      topics_where([&](PointId point) { return outline_[point].in_thread || outline_[point].in_interrupt; });
  reactions.confined = topics_where([&](PointId point) { return is_in_confined_pool(point); });
  now_.guard = Guards::always;
  reset({0}, true);
  report_wild_containers();
  to_quiescence([&] {
    initialize({0});
    run({0});
  });
  close_gaps({});
  reactions.boot_hazards = encoding_.hazards.size();

  Store before;
  for (LocationId location : storage_.locations()) {
    if (storage_[location].summary) continue;
    const std::size_t first = terms_.size();
    const Term present = any_value(location);
    before.set(location, present);
    if (terms_.size() == first || terms_.known(present)) continue;
    reactions.state.push_back({location, present, now_ ? now_.store[location] : Terms::no, present});
  }
  count_instances(before);
  step(reactions, before);

  for (StateVariable& variable : reactions.state) {
    const graph::Location& location = storage_[variable.location];
    variable.in_pool = can_move(variable.location);
    variable.relevant = relevance(variable.location, before);
    variable.is_timer = outline_.is<stmt::Await>(location.scope) &&
                        storage_.control(location.scope).count == variable.location;
    if (location.kind != Kind::reference) continue;
    // The state holds the position of a reference among those that it can be.
    const std::set<Int>& targets = effects_[variable.location].targets;
    const auto position = [&](Int code) {
      if (code > reference::null && !targets.contains(code))
        throw InternalError("a reference was not surveyed");
      return terms_.constant(
          code <= reference::null ? code : std::distance(targets.begin(), targets.upper_bound(code)));
    };
    variable.present = terms_.variables(std::array{variable.present}).front();
    variable.initial = map_reference(variable.initial, position);
    variable.next = map_reference(variable.next, position);
  }
  return reactions;
}

Term Reactor::relevance(LocationId location, const Store& state) {
  const PointId scope = storage_[location].scope;
  const LocationId active = storage_.control(scope).active;
  if (outline_.is<stmt::Await>(scope)) return active == location ? Terms::yes : state[active];
  if (!outline_.is<stmt::Block>(scope) || active == location) return Terms::yes;
  Term any = Terms::no;
  int count = 0;
  for (auto wait = std::ranges::lower_bound(waits_, scope);
       wait != waits_.end() && outline_.encloses(scope, *wait); ++wait) {
    if (++count > 32) return Terms::yes;
    any = terms_.either(any, state[storage_.control(*wait).active]);
  }
  return any;
}

// Of what the points do, and of the containers that they fill.
std::set<Topic> Reactor::topics_where(const std::function<bool(PointId)>& picks) const {
  std::set<Topic> topics;
  for (PointId point : outline_.points()) {
    if (!picks(point)) continue;
    const core::StmtId statement = outline_[point].statement;
    const Span span =
        statement ? program_[statement].span : program_[outline_[outline_[point].frame].code].span;
    for (FaultKind kind : core::fault_kinds()) topics.insert({kind, span});
    if (const auto* open = outline_.as<stmt::OpenPool>(point))
      topics.insert({FaultKind::unbounded_memory, program_[open->pool].span});
  }
  for (LocationId location : storage_.locations()) {
    for (const graph::Access& access : effects_[location].accesses) {
      if (!access.writes || !picks(access.point) || !storage_[location].variable) continue;
      topics.insert({FaultKind::unbounded_memory, program_[storage_[location].variable].span});
    }
  }
  return topics;
}

bool Reactor::is_in_confined_pool(PointId point) const {
  return std::ranges::any_of(confined_, [&](PointId opener) { return outline_.encloses(opener, point); });
}

std::set<LocationId> Reactor::holders_between(LocationId begin, LocationId end) const {
  std::set<LocationId> holders;
  for (auto target = std::ranges::lower_bound(targets_, begin); target != targets_.end() && *target < end;
       ++target) {
    holders.insert(effects_[*target].holders.begin(), effects_[*target].holders.end());
  }
  return holders;
}

// Halting and going on.

State& Reactor::rest() {
  return std::ranges::find(exits_.rbegin(), exits_.rend(), PointId{}, &Exit::point)->state;
}

void Reactor::to_quiescence(const Round& action) {
  const PointId point = here_;
  exits_.emplace_back();
  action();
  halt();
  now_ = std::move(exits_.back().state);
  exits_.pop_back();
  here_ = point;
}

void Reactor::suspended(PointId point, const Round& action) {
  if (!now_) return;
  const LocationId alive = scratch(smt::boolean, Terms::yes);
  suspensions_.emplace_back(point, alive);
  to_quiescence(action);
  suspensions_.pop_back();
  const Term lives = now_ ? held(alive) : Terms::no;
  release();
  merge(rest(), split(now_, terms_.negation(lives)));
}

void Reactor::in_strand(int pass, PointId strand, const Round& action) {
  path_.push_back({pass, strand});
  action();
  path_.pop_back();
}

// Runs the marked trails inside the point, out of `rest()`. Those that reach the point's end become `now_`.
void Reactor::resume(PointId point) {
  const auto& marks = broadcasts_.back()->marks;
  const auto mark = marks.lower_bound(point);
  if (!rest() || mark == marks.end() || !outline_.encloses(point, mark->first)) return;
  const std::vector<PointId>& children = outline_[point].children;
  const auto inside = [&] {
    State ended;
    for (PointId child : children) {
      resume(child);
      merge(ended, std::exchange(now_, {}));
    }
    now_ = std::move(ended);
  };
  if (outline_.is<stmt::Await, stmt::Thread>(point)) return resume_await(point);
  if (outline_.is<stmt::Block>(point)) return enclose(point, [&] { resume_block(point); });
  if (outline_.is<stmt::Catch>(point)) return enclose(point, inside);
  if (outline_.is<stmt::Par>(point)) return resume_par(point);
  if (outline_.is<stmt::OpenPool>(point)) return resume_pool(point);
  if (outline_.is<stmt::ForEach>(point)) return resume_for_each(point);
  inside();
  here_ = point;
  if (!now_) return;
  if (outline_.is<stmt::Fork>(point)) halt();
  if (outline_.is<stmt::Loop>(point)) loop();
  if (outline_.is<stmt::Call>(point)) return_from(point);
  if (outline_.is<stmt::PauseIf>(point)) end_pause(point);
}

void Reactor::resume_block(PointId point) {
  const int pass = ++passes_;
  for (PointId child : outline_[point].children) {
    State arriving = std::exchange(now_, {});
    in_strand(pass, outline_.attaches(child) ? child : point, [&] { resume(child); });
    std::swap(now_, arriving);
    in_strand(pass, point, [&] { run(child); });
    merge(now_, std::move(arriving));
  }
}

void Reactor::par() {
  const PointId point = here_;
  const std::vector<PointId>& branches = outline_[point].children;
  for (PointId branch : branches) set(storage_.control(branch).active, Terms::yes);
  const int pass = ++passes_;
  State joined;
  for (PointId branch : branches) {
    suspended(point, [&] {
      in_strand(pass, branch, [&] { run(branch); });
      end_branch(branch, joined);
    });
  }
  halt();
  now_ = std::move(joined);
}

void Reactor::resume_par(PointId point) {
  const int pass = ++passes_;
  State joined;
  for (PointId branch : outline_[point].children) {
    in_strand(pass, branch, [&] { resume(branch); });
    end_branch(branch, joined);
  }
  now_ = std::move(joined);
}

// A branch's flag ended with its block.
void Reactor::end_branch(PointId branch, State& joined) {
  if (!now_) return;
  const Point& whole = outline_[outline_[branch].parent];
  Term last = whole.completes ? Terms::yes : Terms::no;
  for (PointId other : whole.children) {
    if (last != Terms::no) last = terms_.both(last, terms_.negation(held(storage_.control(other).active)));
  }
  merge(joined, split(now_, last));
  halt();
}

void Reactor::fork() {
  const PointId body = outline_[here_].children.front();
  suspended(here_, [&] { run(body); });
}

void Reactor::finalize() { set(storage_.control(here_).active, Terms::yes); }

void Reactor::thread(const stmt::Thread&) {
  set(storage_.control(here_).active, Terms::yes);
  halt();
}

// Ending.

void Reactor::jump(PointId target) {
  // Only an instance that is just starting can throw to a handler that the walk is not inside.
  const auto handler = std::ranges::find(exits_.rbegin(), exits_.rend(), target, &Exit::point);
  const auto is_barrier = [&](const Exit& exit) { return exit.point == PointId{0}; };
  if (handler != exits_.rend() && std::none_of(exits_.rbegin(), handler, is_barrier))
    return Executor::jump(target);
  cut_off("an instance throws as it starts, to a handler in another trail");
  halt();
}

void Reactor::clear(PointId point, bool abruptly) {
  const bool whole = abruptly || outline_.has_attachments(point);
  if (whole) abort(point);
  if (whole && outline_[point].finalizes) {
    // Nothing escapes from a finalizer, not even what an instance that it spawns throws.
    exits_.push_back({PointId{0}, {}});
    unwind(point);
    exits_.pop_back();
  }
  if (now_) reset(point, whole);
  here_ = point;
}

void Reactor::abort(PointId point) {
  for (auto wait = std::ranges::lower_bound(waits_, point);
       wait != waits_.end() && outline_.encloses(point, *wait); ++wait) {
    set(storage_.control(*wait).active, Terms::no);
  }
  for (const Broadcast* broadcast : broadcasts_) {
    const auto& marks = broadcast->marks;
    for (auto mark = marks.lower_bound(point); mark != marks.end() && outline_.encloses(point, mark->first);
         ++mark) {
      set(mark->second, Terms::no);
    }
  }
  for (const auto& [place, alive] : suspensions_) {
    if (outline_.encloses(point, place)) set(alive, Terms::no);
  }
  if (!outline_.has_signalling_finalizer()) return;
  for (PointId inner : graph::ids_between(point, outline_[point].last)) {
    if (outline_.is<stmt::OpenPool>(inner)) set(storage_.control(inner).active, Terms::no);
  }
}

// Runs the armed finalizers inside the point, and ends the storage of each inner block after its own.
void Reactor::unwind(PointId point) {
  if (!now_) return;
  const std::vector<PointId>& children = outline_[point].children;
  const auto finish = [&](PointId inner) {
    if (outline_[inner].finalizes) unwind(inner);
    if (now_ && (outline_.is<stmt::Block>(inner) || !outline_[inner].finalizes || outline_.is_head(inner)))
      reset(inner, true);
  };
  if (outline_.is<stmt::Finalize>(point)) {
    const LocationId armed = storage_.control(point).active;
    State idle = split(now_, terms_.negation(held(armed)));
    if (now_) set(armed, Terms::no);
    run(children.front());
    merge(now_, std::move(idle));
  } else if (outline_.is<stmt::OpenPool>(point)) {
    std::ranges::for_each(children, finish);
  } else if (!outline_.is<stmt::Thread, stmt::Interrupt>(point)) {
    std::for_each(children.rbegin(), children.rend(), finish);
  }
}

// Storage that has ended holds zero, so that equal states look equal.
void Reactor::reset(PointId point, bool whole) {
  const auto [begin, end] = whole ? storage_.within(point) : storage_.own(point);
  std::set<LocationId> holders = holders_between(begin, end);
  holders.insert(transients_.begin(), transients_.end());
  for (LocationId location = begin; location < end; ++location.index) {
    if (!storage_[location].summary) set(location, Terms::no);
  }
  expire(point, {holders.begin(), holders.end()});
}

// Loops.

void Reactor::repeat(PointId point, const Round& round) {
  const std::size_t first = terms_.size();
  const int allowed = std::max(2, unrolling_.rounds >> (2 * open_loops_));
  int open = 0;
  for (int rounds = 0; now_ && open < allowed && rounds < max_counted_rounds; ++rounds) {
    if (rounds > allowed && terms_.size() - first > max_counted_terms) break;
    const Guard before = now_.guard;
    const int nested = open > 0 ? 1 : 0;
    open_loops_ += nested;
    here_ = point;
    round();
    open_loops_ -= nested;
    if (now_.guard != before) ++open;
  }
  if (!now_) return;
  here_ = point;
  note(Hazard::Type::guess, Terms::yes);
  const Term entry = guard();
  const std::size_t touches = touches_.size();
  ++open_loops_;
  summarize(point, sharing_.changed_by(point), round, [] { return Terms::no; });
  --open_loops_;
  // An access in any round counts on the paths that leave in another.
  for (Touch& touch : std::span(touches_).subspan(touches)) touch.when = entry;
}

// Hazards and memory.

void Reactor::check(const stmt::Check& node, Term holds) {
  // After a spill, the model may have an instance that the program has not.
  hazard(is_in_confined_pool(here_) ? Hazard::Type::finding : Hazard::Type::trap, node.kind,
         terms_.negation(holds));
  if (holds == Terms::no) halt();
}

void Reactor::note(Hazard::Type type, Term condition) {
  if (Hazard* noted = hazard(type, {}, condition)) noted->topic = {};
}

void Reactor::cut_off(std::string_view reason, Term condition) {
  if (Hazard* cutoff = hazard(Hazard::Type::cutoff, {}, condition)) {
    cutoff->topic = {};
    cutoff->reason = reason;
  }
}

Term Reactor::arbitrary(LocationId location) {
  const bool preempted = std::ranges::any_of(effects_[location].accesses, [&](const graph::Access& access) {
    return access.writes && (outline_[access.point].in_thread || outline_[access.point].in_interrupt);
  });
  // What stands for many stays behind when its instance moves to another slot.
  if (storage_[location].kind == Kind::reference || preempted || can_move(location) ||
      !storage_[location].summary)
    return any_value(location);
  return conjectured(location);
}

Term Reactor::load(const Place& place) {
  touch(place, false);
  const auto is_unseen = [&](PointId point) {
    return outline_[point].in_thread || outline_[point].in_interrupt;
  };
  const graph::Usage& usage = effects_[place.location];
  const bool unseen = std::ranges::any_of(usage.upsets, is_unseen) ||
                      (sharing_.is_volatile(place.location) &&
                       std::ranges::any_of(usage.accesses, [&](const graph::Access& access) {
                         return access.writes && is_unseen(access.point);
                       }));
  return unseen ? any_value(place.location) : Executor::load(place);
}

void Reactor::store(const Place& place, Term value) {
  touch(place, true);
  Executor::store(place, value);
}

void Reactor::upset(LocationId vector, const Fate& fate) {
  Executor::upset(vector, fate);
  for (LocationId holder : transients_) {
    set(holder, map_reference(held(holder), [&](Int code) {
          return is_element_of(vector, code) ? fate(code, true) : terms_.constant(code);
        }));
  }
}

void Reactor::disturb() {
  for (LocationId location : wild_) set(location, scribbled({location}));
}

Term Reactor::peek(LocationId holder) {
  const Point& scope = outline_[storage_[holder].scope];
  const bool unseen =
      storage_[holder].summary || scope.in_thread || scope.in_interrupt || sharing_.is_volatile(holder);
  return unseen ? any_reference(holder) : held(holder);
}

// Two accesses race if they are made in two strands that one walk of the outline ran, one after the other.
void Reactor::touch(const Place& place, bool writes) {
  if (!exclusive_ || !sharing_.is_shared(place.location) ||
      !graph::can_race(storage_, effects_, place.location, here_))
    return;
  const Touch later{place.location, here_, writes, terms_.both(guard(), place.when), path_};
  for (const Touch& earlier : touches_) {
    if (earlier.location != later.location || !(earlier.writes || writes) ||
        !outline_.parallel(earlier.point, here_))
      continue;
    const auto [own, other] = std::ranges::mismatch(
        later.path, earlier.path, [](Visit a, Visit b) { return a.pass == b.pass && a.strand == b.strand; });
    if (own == later.path.end() || other == earlier.path.end() || own->pass != other->pass) continue;
    const Term races = terms_.both(place.when, earlier.when);
    if (Hazard* race = hazard(Hazard::Type::finding, FaultKind::race, races))
      race->other = outline_[earlier.point].statement;
    // They may be two elements.
    if (storage_[place.location].summary) note(Hazard::Type::guess, races);
  }
  touches_.push_back(later);
}

}  // namespace ceu::encode
