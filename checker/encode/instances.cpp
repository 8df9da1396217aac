#include "checker/encode/reactor.hpp"

namespace ceu::encode {

namespace stmt = core::stmt;

using graph::Point;

constexpr std::string_view too_deep = "a recursion may go deeper than it was unfolded";
constexpr std::string_view too_many = "a pool may start more instances than were modelled";

void Reactor::count_depth(FrameId frame) {
  const core::Code& code = program_[outline_[frame].code];
  encoding_.hazards.push_back({Hazard::Type::size,
                               {core::FaultKind::unbounded_memory, code.span},
                               guard(),
                               terms_.constant(outline_[frame].depth)});
}

void Reactor::call(const stmt::Call& node) {
  const PointId point = here_;
  if (outline_[point].callees.empty()) {
    cut_off(too_deep);
    return halt();
  }
  const FrameId frame = outline_[point].callees.front();
  Arguments given = arguments(node.invocation);
  check_aliases(node.invocation, given, frame);
  count_depth(frame);
  initialize(here_ = outline_[frame].head);
  bind(frame, std::move(given), Terms::yes, Reach::exact);
  run(outline_[frame].head);
  if (now_) return_from(point);
}

void Reactor::return_from(PointId call) {
  const FrameId frame = outline_[call].callees.front();
  here_ = outline_[frame].head;
  const Value result = result_value(frame);
  here_ = call;
  if (const core::VarId target = outline_.as<stmt::Call>(call)->result) write(variable(target), result);
  reset(outline_[frame].head, false);
}

void Reactor::open_pool() {
  set(storage_.control(here_).active, Terms::yes);
  for (PointId slot : outline_[here_].children) defer(slot);
}

Term Reactor::has_room(const Place& pool) {
  const PointId opener = storage_[pool.location].opener;
  return opener ? terms_.both(held(storage_.control(opener).active), fits(pool, Terms::yes)) : Terms::no;
}

void Reactor::spawn(const stmt::Spawn& node) {
  const PointId point = here_;
  const Arguments given = arguments(node.invocation);
  const Places pools = places(node.pool);
  const LocationId alias = scratch({}, Terms::no);
  transients_.push_back(alias);
  suspended(point, [&] {
    for (const Place& pool : pools) {
      if (!pool.location || !now_) continue;
      here_ = point;
      State full = split(now_, terms_.negation(terms_.both(pool.when, has_room(pool))));
      if (now_) start_instance({pool.location}, given, alias);
      now_ = std::move(full);
    }
  });
  here_ = point;
  if (now_ && node.instance) put(variable(node.instance), held(alias));
  transients_.pop_back();
  release();
}

// In the slot after the youngest instance. Every path halts.
void Reactor::start_instance(const Place& pool, const Arguments& given, LocationId alias) {
  const PointId point = here_;
  const PointId opener = storage_[pool.location].opener;
  const std::vector<FrameId>& slots = outline_[opener].callees;
  const Term count = terms_.add(held(pool.location), Terms::yes);
  grew(pool, count);
  for (std::size_t slot = 0; slot < slots.size() && now_; ++slot) {
    Term taken = Terms::no;
    for (FrameId later : std::span(slots).subspan(slot))
      taken = terms_.either(taken, held(storage_.of(later)));
    State further = split(now_, taken);
    if (now_) {
      const FrameId frame = slots[slot];
      here_ = point;
      check_aliases(outline_.as<stmt::Spawn>(point)->invocation, given, frame);
      count_depth(frame);
      initialize(here_ = outline_[frame].head);
      bind(frame, given, Terms::yes, Reach::exact);
      set(pool.location, terms_.min(count, terms_.constant(slots.size())));
      set(alias, instance_of(pool, frame));
      move_cursors(pool.location, [&](Term cursor) { return terms_.min(cursor, terms_.constant(slot)); });
      run(outline_[frame].head);
      end_instance(frame, Terms::yes);
    }
    now_ = std::move(further);
  }
  here_ = point;
  if (now_ && confined_.contains(opener)) {
    cut_off(too_many, Terms::yes, Hazard::Type::pool_overflow);
  } else if (now_) {
    cut_off(slots.empty() ? too_deep : too_many);
  }
  halt();
}

void Reactor::move_cursors(LocationId pool, const std::function<Term(Term)>& moved) {
  for (PointId iterator : iterators_) {
    if (!effects_[iterator].contains(pool)) continue;
    const LocationId cursor = storage_.control(iterator).count;
    set(cursor, terms_.choice(hears(iterator, terms_.constant(reference::to(pool))), moved(held(cursor)),
                              held(cursor)));
  }
}

LocationId Reactor::pool_at(PointId opener) const {
  return storage_.find(outline_[opener].frame, outline_.as<stmt::OpenPool>(opener)->pool);
}

// Between reactions the instances of a pool fill its first slots, so its count tells which are live.
void Reactor::count_instances(Store& state) {
  for (PointId opener : pools_) {
    Int slot = 0;
    for (FrameId frame : outline_[opener].callees)
      state.set(storage_.of(frame), terms_.less(terms_.constant(slot++), state[pool_at(opener)]));
  }
}

bool Reactor::can_move(LocationId location) const {
  return std::ranges::any_of(pools_, [&](PointId opener) {
    return outline_[opener].callees.size() > 1 && opener != storage_[location].scope &&
           outline_.encloses(opener, storage_[location].scope);
  });
}

// Inner pools first, as they move with the instances that hold them.
void Reactor::close_gaps(const Store& before) {
  for (auto opener = pools_.rbegin(); opener != pools_.rend() && now_; ++opener) {
    const std::vector<FrameId>& slots = outline_[*opener].callees;
    const auto is_unchanged = [&](FrameId frame) {
      return held(storage_.of(frame)) == before[storage_.of(frame)];
    };
    if (std::ranges::all_of(slots, is_unchanged)) continue;
    for (std::size_t next = slots.size(); next-- > 1;) {
      const Term is_gap =
          terms_.both(terms_.negation(held(storage_.of(slots[next - 1]))), held(storage_.of(slots[next])));
      State whole = split(now_, terms_.negation(is_gap));
      if (now_) move_down(*opener, next);
      merge(now_, std::move(whole));
    }
  }
}

// Moves the instances from the slot on down by one, and all references with them.
void Reactor::move_down(PointId opener, std::size_t slot) {
  const std::vector<FrameId>& slots = outline_[opener].callees;
  const LocationId begin = storage_.within(outline_[slots[slot]].head).first;
  const LocationId end = storage_.within(opener).second;
  const std::uint32_t stride = begin.index - storage_.within(outline_[slots[slot - 1]].head).first.index;
  for (LocationId holder : holders_between(begin, end)) {
    if (!now_.store[holder]) continue;
    set(holder, map_reference(held(holder), [&](Int code) {
          const LocationId target = reference::target(code);
          return terms_.constant(target && begin <= target && target < end
                                     ? reference::moved(code, {target.index - stride})
                                     : code);
        }));
  }
  for (LocationId location = begin; location < end; ++location.index) {
    if (storage_[location].summary) continue;
    set({location.index - stride}, held(location));
    set(location, Terms::no);
  }
  move_cursors(pool_at(opener), [&](Term cursor) {
    const Term lower = terms_.max(terms_.subtract(cursor, Terms::yes), Terms::no);
    return terms_.choice(terms_.less(cursor, terms_.constant(slot)), cursor, lower);
  });
}

// The body has ended. Every path halts.
void Reactor::end_instance(FrameId frame, Term has_result) {
  if (!now_) return;
  const PointId head = here_ = outline_[frame].head;
  const LocationId pool = pool_at(outline_[frame].pool);
  const Term subject = terms_.constant(reference::to(storage_.of(frame)));
  const std::map<PointId, Term> woken =
      listeners([&](PointId point, const core::Trigger&) { return hears(point, subject); },
                listeners_[storage_.of(frame)]);
  Value result{has_result, {result_value(frame)}};
  const auto [begin, end] = storage_.within(head);
  for_each_reference(result, [&, first = begin, last = end](Term& held) {
    held = map_reference(held, [&](Int code) {
      const LocationId target = reference::target(code);
      return terms_.constant(target && first <= target && target < last ? reference::dead : code);
    });
  });

  set(pool, terms_.max(terms_.subtract(held(pool), Terms::yes), Terms::no));
  reset(head, true);
  if (exclusive_) vacancies_.push_back({head, guard(), accesses_.size()});
  wake(woken, {std::move(result)});
}

void Reactor::kill(const stmt::Kill& node) {
  const Places victims = instances(node.instance);
  const Value result = node.result ? value(node.result) : Value{};
  suspended(here_, [&] {
    for (const Place& instance : victims) {
      if (!instance.location) continue;
      const FrameId frame = storage_.frame_at(instance.location);
      const PointId opener = outline_[frame].pool;
      if (!now_ || !opener) continue;
      // A kill does nothing to the instances of a pool that is being cleared.
      State others =
          split(now_, terms_.negation(terms_.both(instance.when, held(storage_.control(opener).active))));
      if (now_) {
        if (node.result) write(result_of(frame), result);
        clear(outline_[outline_[frame].head].children.front(), true);
        end_instance(frame, node.result ? Terms::yes : Terms::no);
      }
      halt();
      now_ = std::move(others);
    }
  });
}

// Whether the rest of the program runs the same, however many instances the pool has.
bool Reactor::is_confined(PointId opener) const {
  deadline_.check();
  const auto [begin, end] = storage_.within(opener);
  const auto is_outside = [&](LocationId holder) {
    return !outline_.encloses(opener, storage_[holder].scope);
  };
  const auto may_jam = [&](LocationId holder) { return !effects_[holder].invalidations.empty(); };
  const auto is_untracked = [&](LocationId location) { return storage_[location].kind == Kind::native; };
  const Point& pool = outline_[opener];
  return !exclusive_ && escaped_numbers_.empty() && pool.callees.size() > 1 && !pool.signals &&
         pool.outermost_exit > opener && std::ranges::all_of(sharing_.changed_by(opener), is_untracked) &&
         std::ranges::none_of(holders_between(begin, end), is_outside) &&
         std::ranges::none_of(graph::ids_between(begin, LocationId{end.index - 1}), may_jam);
}

void Reactor::resume_pool(PointId opener) {
  const int pass = ++passes_;
  for (FrameId frame : outline_[opener].callees) {
    in_strand(pass, outline_[frame].head, [&] {
      resume(outline_[frame].head);
      end_instance(frame, Terms::yes);
    });
  }
}

void Reactor::for_each(const stmt::ForEach& node) {
  const PointId point = here_;
  set(storage_.control(point).subject, address(places(node.pool)));
  set(storage_.control(point).count, Terms::no);
  enclose(point, [&] { repeat(point, [&] { visit_next(point); }); });
}

void Reactor::resume_for_each(PointId point) {
  enclose(point, [&] {
    resume(outline_[point].children.front());
    repeat(point, [&] { visit_next(point); });
  });
}

void Reactor::visit_next(PointId point) {
  const graph::Control& control = storage_.control(point);
  const Term cursor = held(control.count);
  Term next = Terms::no;
  Term after = Terms::no;
  for (const Place& pool : referents(held(control.subject), is_live(held(control.subject)))) {
    if (!pool.location || !storage_[pool.location].opener) continue;
    const std::vector<FrameId>& slots = outline_[storage_[pool.location].opener].callees;
    for (std::size_t slot = slots.size(); slot-- > 0;) {
      const Term is_due = terms_.all(std::array{pool.when, held(storage_.of(slots[slot])),
                                                terms_.at_most(cursor, terms_.constant(slot))});
      next = terms_.choice(is_due, instance_of(pool, slots[slot]), next);
      after = terms_.choice(is_due, terms_.constant(slot + 1), after);
    }
  }
  const Place alias = variable(outline_.as<stmt::ForEach>(point)->instance);
  put(alias, next);
  State going_on = split(now_, is_live(next));
  if (now_) jump(point);
  now_ = std::move(going_on);
  if (!now_) return;
  set(control.count, after);
  run(outline_[point].children.front());
}

}  // namespace ceu::encode
