#include "checker/encode/reactor.hpp"

namespace ceu::encode {

namespace stmt = core::stmt;
using graph::Point;

// Halting and going on.

State& Reactor::rest() {
  return std::ranges::find(exits_.rbegin(), exits_.rend(), PointId{}, &Exit::point)->state;
}

void Reactor::to_quiescence(const Round& action, PointId waiter) {
  const PointId point = here_;
  exits_.push_back({.waiter = waiter});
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
  to_quiescence(action, point);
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

// Joins the paths on which no other branch is active. The branch's own flag was reset with its block.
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

void Reactor::finalize() {
  set(storage_.control(here_).active, Terms::yes);
  defer(outline_[here_].children.front());
}

void Reactor::thread(const stmt::Thread&) {
  set(storage_.control(here_).active, Terms::yes);
  halt();
}

// Ending.

void Reactor::jump(PointId target) {
  // Only an instance that is just starting can throw to a handler that the walk is not inside, or past a
  // trail that the handler does not abort, and that has yet to go on.
  const auto handler = std::ranges::find(exits_.rbegin(), exits_.rend(), target, &Exit::point);
  const auto is_barrier = [&](const Exit& exit) {
    return exit.point == PointId{0} || (exit.waiter && !outline_.encloses(target, exit.waiter));
  };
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
  end_accesses(begin, end);
}

// Loops.

void Reactor::repeat(PointId point, const Round& round) {
  const std::size_t first = terms_.size();
  const int allowed = std::max(2, unrolling_.rounds >> (2 * open_loops_));
  int open = 0;
  for (int rounds = 0; now_ && open < allowed && rounds < budgets::counted_rounds; ++rounds) {
    if (rounds > allowed && terms_.size() - first > budgets::counted_terms) break;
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
  note(Hazard::Type::approximation, Terms::yes);
  const Term entry = guard();
  const std::size_t accesses = accesses_.size();
  const std::size_t vacancies = vacancies_.size();
  ++open_loops_;
  ++summarized_loops_;
  summarize(point, sharing_.changed_by(point), round, [] { return Terms::no; });
  --summarized_loops_;
  --open_loops_;
  // The summarized round stands for all, so its accesses and vacancies count on every path through the loop.
  for (RecordedAccess& access : std::span(accesses_).subspan(accesses)) access.when = entry;
  for (Vacancy& vacancy : std::span(vacancies_).subspan(vacancies))
    vacancy = {vacancy.head, entry, accesses_.size()};
}

}  // namespace ceu::encode
