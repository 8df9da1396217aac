#include "checker/encode/reactor.hpp"

namespace ceu::encode {

namespace stmt = core::stmt;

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
    cut_off("a recursion goes deeper than it was unfolded");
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

void Reactor::open_pool() { set(storage_.control(here_).active, Terms::yes); }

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

// In the first free slot. Every path halts.
void Reactor::start_instance(const Place& pool, const Arguments& given, LocationId alias) {
  const PointId point = here_;
  const PointId opener = storage_[pool.location].opener;
  const Term count = held(pool.location);
  grew(pool, terms_.add(count, Terms::yes));
  for (FrameId frame : outline_[opener].callees) {
    if (!now_) return;
    const PointId head = outline_[frame].head;
    State taken = split(now_, held(storage_.of(frame)));
    if (now_) {
      here_ = point;
      check_aliases(outline_.as<stmt::Spawn>(point)->invocation, given, frame);
      count_depth(frame);
      initialize(here_ = head);
      bind(frame, given, Terms::yes, Reach::exact);
      const Term rank = terms_.min(count, terms_.constant(storage_[storage_.control(head).count].range.high));
      set(storage_.control(head).count, rank);
      set(pool.location, terms_.add(rank, Terms::yes));
      set(alias, instance_of(pool, frame));
      run(head);
      end_instance(frame, Terms::yes);
    }
    now_ = std::move(taken);
  }
  here_ = point;
  if (now_)
    cut_off(outline_[opener].callees.empty() ? "a recursion goes deeper than it was unfolded"
                                             : "a pool holds more instances than were modelled");
  halt();
}

// The body has ended. Every path halts.
void Reactor::end_instance(FrameId frame, Term has_result) {
  if (!now_) return;
  const PointId head = here_ = outline_[frame].head;
  const PointId opener = outline_[frame].pool;
  const LocationId pool = storage_.find(outline_[opener].frame, outline_.as<stmt::OpenPool>(opener)->pool);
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

  const Term rank = held(storage_.control(head).count);
  const auto close_gap = [&](LocationId counter, Term when) {
    const Term lower = terms_.max(terms_.subtract(held(counter), Terms::yes), Terms::no);
    set(counter, terms_.choice(terms_.both(when, terms_.less(rank, held(counter))), lower, held(counter)));
  };
  for (FrameId other : outline_[opener].callees)
    close_gap(storage_.control(outline_[other].head).count, Terms::yes);
  for (PointId iterator : iterators_) {
    if (effects_[iterator].contains(pool))
      close_gap(storage_.control(iterator).count, hears(iterator, terms_.constant(reference::to(pool))));
  }
  set(pool, terms_.max(terms_.subtract(held(pool), Terms::yes), Terms::no));
  reset(head, true);
  wake(woken, {std::move(result)});
}

void Reactor::kill(const stmt::Kill& node) {
  const Places instances = referents(term(node.instance));
  const Value result = node.result ? value(node.result) : Value{};
  suspended(here_, [&] {
    for (const Place& instance : instances) {
      if (!instance.location) continue;
      const FrameId frame = storage_.frame_at(instance.location);
      const PointId opener = outline_[frame].pool;
      if (!now_ || !opener) continue;
      // The instances of a pool that is being cleared are past killing.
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

// Offers each slot each turn, with the condition that it is that slot's. Ranks are as they were at the start.
void Reactor::by_age(PointId opener, const std::function<void(FrameId, Term)>& visit) {
  const std::vector<FrameId>& slots = outline_[opener].callees;
  if (slots.size() < 2 || is_isolated(opener)) {
    const int unordered = slots.size() < 2 ? 0 : 1;
    out_of_order_ += unordered;
    for (FrameId frame : slots) visit(frame, Terms::yes);
    out_of_order_ -= unordered;
    return;
  }
  const Store state = now_ ? now_.store : rest().store;
  for (std::size_t turn = 0; turn < slots.size(); ++turn) {
    for (FrameId frame : slots) {
      const Term rank = state[storage_.control(outline_[frame].head).count];
      visit(frame, terms_.both(state[storage_.of(frame)], terms_.equal(rank, turn)));
    }
  }
}

// Whether nothing can tell in which order the instances run.
bool Reactor::is_isolated(PointId opener) {
  const std::vector<FrameId>& slots = outline_[opener].callees;
  return !exclusive_ && std::ranges::all_of(slots, [&](FrameId frame) {
    const PointId head = outline_[frame].head;
    return !outline_[head].signals && outline_[head].outermost_exit >= head &&
           sharing_.changed_by(head).empty() && listeners_[storage_.of(frame)].empty() &&
           std::ranges::all_of(effects_[storage_.of(frame)].holders, [&](LocationId holder) {
             return outline_.encloses(head, storage_[holder].scope) ||
                    !outline_.encloses(opener, storage_[holder].scope);
           });
  });
}

void Reactor::resume_pool(PointId opener) {
  const int pass = ++passes_;
  by_age(opener, [&](FrameId frame, Term turn) {
    State idle = split(rest(), terms_.negation(turn));
    in_strand(pass, outline_[frame].head, [&] {
      resume(outline_[frame].head);
      end_instance(frame, Terms::yes);
    });
    merge(rest(), std::move(idle));
  });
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

// The instances that were visited are the oldest, so their number is the rank of the next.
void Reactor::visit_next(PointId point) {
  const graph::Control& control = storage_.control(point);
  const Term visited = held(control.count);
  Term next = Terms::no;
  Int most = 0;
  for (const Place& pool : referents(held(control.subject), is_live(held(control.subject)))) {
    if (!pool.location || !storage_[pool.location].opener) continue;
    most = std::max(most, storage_[pool.location].range.high);
    for (FrameId frame : outline_[storage_[pool.location].opener].callees) {
      const Term is_next = terms_.equal(held(storage_.control(outline_[frame].head).count), visited);
      next = terms_.choice(terms_.all(std::array{pool.when, held(storage_.of(frame)), is_next}),
                           instance_of(pool, frame), next);
    }
  }
  const Place alias = variable(outline_.as<stmt::ForEach>(point)->instance);
  put(alias, next);
  State going_on = split(now_, is_live(next));
  if (now_) jump(point);
  now_ = std::move(going_on);
  if (!now_) return;
  set(control.count, terms_.min(terms_.add(visited, Terms::yes), terms_.constant(most)));
  run(outline_[point].children.front());
}

}  // namespace ceu::encode
