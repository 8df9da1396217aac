#include "checker/encode/reactor.hpp"
#include "semantics/core/time.hpp"

namespace ceu::encode {

namespace stmt = core::stmt;
namespace trigger = core::trigger;

constexpr std::string_view too_nested = "emits may nest deeper than was modelled, and the C stack with them";
constexpr std::string_view overdue = "simulated time runs backwards, or leaves a timer overdue";

namespace {

void add_terms(const Value& value, Stimulus& stimulus) {
  stimulus.values.push_back(value.term);
  stimulus.part_counts.push_back(value.parts.size());
  for (const Value& part : value.parts) add_terms(part, stimulus);
}

}  // namespace

// Every stimulus starts from the same state, so that none seems to depend on what another changes.
void Reactor::step(Reactions& reactions, const Store& before) {
  std::vector<std::function<void(Stimulus&)>> answers;
  const auto add = [&](Stimulus stimulus, std::function<void(Stimulus&)> answer) {
    reactions.stimuli.push_back(std::move(stimulus));
    answers.push_back(std::move(answer));
  };
  for (const auto& [input, awaits] : input_listeners_) {
    add({Stimulus::Kind::input, input}, [&](Stimulus& stimulus) {
      std::vector<Value> payload;
      for (core::TypeId type : program_[stimulus.input].payload) {
        payload.push_back(input_value(stimulus.input, type));
        add_terms(payload.back(), stimulus);
      }
      react_to(stimulus.input, std::move(payload));
    });
  }
  if (!timers_.empty()) {
    add({Stimulus::Kind::time}, [&](Stimulus& stimulus) {
      // Up to the next deadline at most. What is left of a longer time is further steps.
      const core::TimeLimits limits = core::time_limits(program_);
      const Term time = terms_.variable({0, limits.duration});
      const Term residual = terms_.variable({0, limits.residual});
      stimulus.values = {time, residual};
      const std::map<PointId, Term> timers = running_timers();
      for (const auto& [timer, runs] : timers) {
        note(Hazard::Type::impossible,
             terms_.both(runs, terms_.less(held(storage_.control(timer).count), time)));
      }
      note(Hazard::Type::approximation, terms_.less(Terms::no, residual));
      wake(elapse(timers, time, true), {Value{residual}});
    });
  }
  const auto always = [](PointId, const core::Trigger&) { return Terms::yes; };
  if (!turns_.empty()) add({Stimulus::Kind::other}, [&](Stimulus&) { announce(always, turns_, {}); });
  for (PointId thread : threads_) {
    add({.kind = Stimulus::Kind::other, .thread = outline_[thread].statement}, [&, thread](Stimulus&) {
      wake({{thread, held(storage_.control(thread).active)}}, {Value{nondet()}});
    });
  }

  reactions.selector = terms_.variable({0, std::max<Int>(static_cast<Int>(answers.size()) - 1, 0)});
  for (std::size_t i = 0; i < answers.size(); ++i) {
    const Term chosen = terms_.equal(reactions.selector, i);
    now_ = {guards_.of(chosen), before};
    here_ = {0};
    accesses_.clear();
    vacancies_.clear();
    havoc_escaped();
    to_quiescence([&] { answers[i](reactions.stimuli[i]); });
    close_gaps(before);
    if (!now_) continue;
    now_.store.compare(before, [&](LocationId location, Term after, Term) {
      const auto variable = std::ranges::lower_bound(reactions.state, location, {}, &StateVariable::location);
      if (variable != reactions.state.end() && variable->location == location)
        variable->next = terms_.choice(chosen, after, variable->next);
    });
  }
}

Term Reactor::is_paused(PointId point) {
  Term paused = Terms::no;
  for (PointId up = outline_[point].parent; up; up = outline_[up].parent) {
    if (outline_.is<stmt::PauseIf>(up)) paused = terms_.either(paused, held(storage_.control(up).count));
  }
  return paused;
}

// Whether the await or pause at the point watches what the reference names.
Term Reactor::hears(PointId point, Term subject) {
  const Term watched = held(storage_.control(point).subject);
  return terms_.both(
      is_live(watched),
      same(map_reference(watched, [&](Int code) { return terms_.constant(std::max(code, reference::null)); }),
           subject));
}

std::map<PointId, Term> Reactor::listeners(const Listens& listens, const std::vector<PointId>& candidates) {
  std::map<PointId, Term> found;
  for (PointId point : candidates) {
    const auto* await = outline_.as<stmt::Await>(point);
    const Term active = held(storage_.control(point).active);
    if (active == Terms::no) continue;
    const Term hearing = terms_.both(
        active,
        listens(point, await != nullptr ? await->trigger : outline_.as<stmt::PauseIf>(point)->trigger));
    found.emplace(point, terms_.both(hearing, terms_.negation(is_paused(point))));
  }
  return found;
}

void Reactor::announce(const Listens& listens, const std::vector<PointId>& candidates,
                       std::vector<Value> payload) {
  std::map<PointId, Term> woken;
  std::vector<std::pair<LocationId, Term>> switches;
  for (const auto& [point, hearing] : listeners(listens, candidates)) {
    if (outline_.is<stmt::Await>(point)) {
      woken.emplace(point, hearing);
      continue;
    }
    const LocationId paused = storage_.control(point).count;
    const Term pausing = payload.front().term;
    const Term changes = terms_.both(hearing, terms_.negation(terms_.equal(held(paused), pausing)));
    switches.emplace_back(paused, terms_.choice(hearing, pausing, held(paused)));
    for (auto wait = std::ranges::lower_bound(waits_, point);
         wait != waits_.end() && outline_.encloses(point, *wait); ++wait) {
      const auto* await = outline_.as<stmt::Await>(*wait);
      const auto* transition = await != nullptr ? std::get_if<trigger::Transition>(&await->trigger) : nullptr;
      if (transition == nullptr) continue;
      Term wakes = terms_.all(std::array{changes, held(storage_.control(*wait).active),
                                         terms_.equal(pausing, transition->pausing ? 1 : 0)});
      for (PointId up = *wait; up != point; up = outline_[up].parent) {
        if (outline_.is<stmt::PauseIf>(up))
          wakes = terms_.both(wakes, terms_.negation(held(storage_.control(up).count)));
      }
      Term& mark = woken.try_emplace(*wait, Terms::no).first->second;
      mark = terms_.either(mark, wakes);
    }
  }
  for (const auto& [paused, value] : switches) set(paused, value);
  wake(woken, std::move(payload));
}

// Halts every path, once the trails that it wakes have run.
void Reactor::wake(const std::map<PointId, Term>& woken, std::vector<Value> payload) {
  if (!now_) return;
  Broadcast broadcast{{}, std::move(payload)};
  Guard any = Guards::never;
  for (auto [point, mark] : woken) {
    // A trail that an outer broadcast has marked waits for its turn in that one.
    for (const Broadcast* outer : broadcasts_) {
      if (const auto found = outer->marks.find(point); found != outer->marks.end())
        mark = terms_.both(mark, terms_.negation(held(found->second)));
    }
    const Guard wakes = guards_.both(now_.guard, guards_.of(mark));
    if (wakes == Guards::never) continue;
    broadcast.marks.emplace(point, scratch(smt::boolean, mark));
    any = wakes;
  }
  if (any != Guards::never && std::ssize(broadcasts_) >= budgets::broadcast_depth) {
    for (const auto& [point, mark] : broadcast.marks) cut_off(too_nested, held(mark));
    any = Guards::never;
  }
  // A reference into the program's memory may end, move or jam before its receiver has run.
  for (Value& part : broadcast.payload) {
    for_each_reference(
        part, [&](Term& sent) { broadcast.is_delivered |= terms_.range(sent).high > reference::foreign; });
  }
  if (any != Guards::never) {
    for (const auto& [point, mark] : broadcast.marks) {
      if (broadcast.is_delivered) receive(point, broadcast.payload, held(mark));
    }
    broadcasts_.push_back(&broadcast);
    to_quiescence([&] {
      halt();
      resume({0});
    });
    broadcasts_.pop_back();
  }
  release(broadcast.marks.size());
  halt();
}

void Reactor::receive(PointId point, const std::vector<Value>& payload, Term when) {
  const PointId sender = std::exchange(here_, point);
  const auto* await = outline_.as<stmt::Await>(point);
  const std::vector<core::VarId> results =
      await != nullptr ? await->results : std::vector{outline_.as<stmt::Thread>(point)->started};
  for (std::size_t i = 0; i < results.size(); ++i) {
    if (results[i]) write({variable(results[i]).location, when}, payload.at(i));
  }
  here_ = sender;
}

void Reactor::resume_await(PointId point) {
  Broadcast& broadcast = *broadcasts_.back();
  const LocationId mark = broadcast.marks.at(point);
  now_ = split(rest(), rest().store[mark]);
  if (rest()) rest().store.set(mark, Terms::no);
  if (!now_) return;
  here_ = point;
  set(mark, Terms::no);
  const auto [begin, end] = storage_.own(point);
  for (LocationId location = begin; location < end; ++location.index) set(location, Terms::no);
  if (!broadcast.is_delivered) receive(point, broadcast.payload, Terms::yes);
}

void Reactor::await(const stmt::Await& node) {
  const graph::Control& control = storage_.control(here_);
  if (control.subject) set(control.subject, address(subjects(node.trigger)));
  if (const auto* timer = std::get_if<trigger::Timer>(&node.trigger)) {
    const Term duration = term(timer->duration);
    set(control.count, terms_.max(duration, Terms::no));
    cut_off("a timer may be due as soon as it starts", terms_.at_most(duration, Terms::no),
            Hazard::Type::immediate_timer);
  }
  set(control.active, Terms::yes);
  halt();
}

void Reactor::emit(const stmt::Emit& node) {
  const Places events = places(node.event);
  std::vector<Value> payload = values(node.arguments);
  std::set<PointId> candidates;
  for (const Place& event : events)
    candidates.insert(listeners_[event.location].begin(), listeners_[event.location].end());
  const Term subject = address(events);
  suspended(here_, [&] {
    announce([&](PointId point, const core::Trigger&) { return hears(point, subject); },
             {candidates.begin(), candidates.end()}, std::move(payload));
  });
}

void Reactor::react_to(core::ExternalId input, std::vector<Value> payload) {
  announce([](PointId, const core::Trigger&) { return Terms::yes; }, input_listeners_[input],
           std::move(payload));
}

void Reactor::emit_input(const stmt::EmitInput& node) {
  std::vector<Value> payload = values(node.arguments);
  suspended(here_, [&] { react_to(node.input, std::move(payload)); });
}

std::map<PointId, Term> Reactor::running_timers() {
  return listeners([](PointId, const core::Trigger&) { return Terms::yes; }, timers_);
}

// Gives the timers that are due.
std::map<PointId, Term> Reactor::elapse(const std::map<PointId, Term>& timers, Term time, bool fire) {
  std::map<PointId, Term> due;
  for (const auto& [timer, runs] : timers) {
    const LocationId left = storage_.control(timer).count;
    const Term reached = terms_.at_most(held(left), time);
    if (fire) due.emplace(timer, terms_.both(runs, reached));
    set(left, terms_.choice(runs, terms_.choice(reached, Terms::no, terms_.subtract(held(left), time)),
                            held(left)));
  }
  return due;
}

void Reactor::emit_time(const stmt::EmitTime& node) {
  const PointId point = here_;
  const Term duration = term(node.duration);
  cut_off(overdue, terms_.less(duration, Terms::no));
  const LocationId left =
      scratch({0, storage_.range_of(program_[node.duration].type).high}, terms_.max(duration, Terms::no));
  const Term greatest_residual = terms_.constant(core::time_limits(program_).residual);
  const LocationId alive = scratch(smt::boolean, Terms::yes);
  suspensions_.emplace_back(point, alive);
  const auto round = [&] {
    Term time = held(left);
    Term any_due = Terms::no;
    for (const auto& [timer, runs] : running_timers()) {
      const Term wait = held(storage_.control(timer).count);
      any_due = terms_.either(any_due, terms_.both(runs, terms_.at_most(wait, held(left))));
      time = terms_.choice(runs, terms_.min(wait, time), time);
    }
    State waking = split(now_, terms_.both(held(alive), any_due));
    if (now_) cut_off(overdue, terms_.less(time, held(left)));
    if (now_) elapse(running_timers(), held(left), false);
    Executor::jump(point);
    now_ = std::move(waking);
    if (!now_) return;
    set(left, terms_.max(terms_.subtract(held(left), time), Terms::no));
    to_quiescence([&] {
      wake(elapse(running_timers(), time, true), {Value{terms_.min(held(left), greatest_residual)}});
    });
  };
  exits_.push_back({point, {}});
  repeat(point, round);
  now_ = std::move(exits_.back().state);
  exits_.pop_back();
  suspensions_.pop_back();
  const Term lives = now_ ? held(alive) : Terms::no;
  release(2);
  merge(rest(), split(now_, terms_.negation(lives)));
}

void Reactor::pause(const stmt::PauseIf& node) {
  const PointId point = here_;
  const graph::Control& control = storage_.control(point);
  if (control.subject) set(control.subject, address(subjects(node.trigger)));
  set(control.active, Terms::yes);
  set(control.count, Terms::no);
  run(outline_[point].children.front());
  if (now_) end_pause(point);
}

void Reactor::end_pause(PointId point) { reset(point, false); }

}  // namespace ceu::encode
