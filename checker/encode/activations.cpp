#include "checker/encode/modular.hpp"

namespace ceu::encode {

namespace stmt = core::stmt;
using core::FaultKind;
using graph::Consequences;

void Modular::call(const stmt::Call& node) {
  const PointId point = here_;
  const FrameId frame = outline_[point].callees.front();
  const PointId head = outline_[frame].head;
  Arguments given = arguments(node.invocation);
  check_aliases(node.invocation, given, frame);
  if (outline_.leads_back(point)) {
    descents_[frame].push_back({guard(), given.values});
    bind(frame, std::move(given), Terms::yes, Reach::offered);
    yield();
    throw_from_deeper();
    if (node.result) write(variable(node.result), result_after_end(frame));
    return;
  }
  if (outline_[frame].recursive) {
    bind(frame, std::move(given), Terms::yes, Reach::offered);
    here_ = head;
    yield();
    activate(frame);
  } else {
    initialize(here_ = head);
    bind(frame, std::move(given), Terms::yes, Reach::exact);
    run(head);
  }
  if (!now_) return;
  here_ = head;
  const Value result = result_value(frame);
  here_ = point;
  if (node.result) write(variable(node.result), result);
  expire(head, dangling_.holders_outside(head));
  const auto [begin, end] = storage_.own(head);
  for (LocationId location = begin; location < end; ++location.index) set(location, {});
}

// Runs a frame from any of the arguments that it was offered.
void Modular::activate(FrameId frame) {
  const PointId head = here_ = outline_[frame].head;
  const core::Code& code = program_[outline_[frame].code];
  std::vector<std::pair<LocationId, Term>> given{{storage_.control(head).subject, {}}};
  for (core::VarId parameter : code.parameters) {
    const LocationId whole = storage_.find(frame, parameter);
    for (LocationId part : graph::ids_between(whole, storage_[whole].last)) {
      if (!storage_[part].summary) given.emplace_back(part, Term{});
    }
  }
  initialize(head);
  for (auto& [location, value] : given) set(location, value = arbitrary(location));
  run(head);
  here_ = head;
  // Of the frame, only the result is seen after its end.
  const auto [begin, end] = storage_.own(head);
  for (LocationId location = begin; now_ && location < end; ++location.index) {
    if (!code.result || storage_[location].variable != code.result) set(location, {});
  }
  guarantee();
  if (outline_[frame].recursive)
    measure_descents(frame, std::exchange(descents_[frame], {}), {given.begin(), given.end()});
}

// A deeper activation of the recursion may throw to a handler in this one.
void Modular::throw_from_deeper() {
  const PointId point = here_;
  for (PointId handler : outline_.catches(point)) {
    if (!now_ || !outline_.encloses(recursion_around(point), handler)) return;
    State returning = split(now_, nondet());
    havoc_shared();
    for (LocationId location : sharing_.changed_by(handler)) {
      if (!storage_[location].summary) set(location, any_value(location));
    }
    jump(handler);
    now_ = std::move(returning);
  }
}

void Modular::open_pool() {
  const PointId point = here_;
  if (outline_.leads_back(point)) return throw_from_deeper();
  if (!spawned_.contains(variable(outline_.as<stmt::OpenPool>(point)->pool).location))
    return defer(outline_[outline_[point].callees.front()].head);
  const FrameId frame = outline_[point].callees.front();
  const auto outer = starting_;
  run_later(outline_[frame].head, [&] {
    starting_ = {outline_[frame].head, now_.epoch};
    activate(frame);
  });
  starting_ = outer;
}

void Modular::spawn(const stmt::Spawn& node) {
  const Arguments given = arguments(node.invocation);
  Term instance = Terms::no;
  for (const Place& pool : places(node.pool)) {
    if (!pool.location || !storage_[pool.location].opener) continue;
    const FrameId frame = outline_[storage_[pool.location].opener].callees.front();
    check_aliases(node.invocation, given, frame);
    if (outline_.leads_back(storage_[pool.location].opener)) descend(frame, pool, given);
    const Term starts = terms_.both(pool.when, has_room(pool));
    instance = terms_.choice(starts, instance_of(pool, frame), instance);
    offer(pool, given);
    const Term count =
        terms_.min(terms_.add(get(pool), Terms::yes), terms_.constant(storage_[pool.location].range.high));
    put(pool, count);
    grew(pool, count);
  }
  const Consequences consequences = signal();
  if (!node.instance) return;
  put(variable(node.instance), maybe_dead(instance, [&](Int code) {
        const PointId head = storage_[reference::target(code)].scope;
        const auto takes_it = [&](PointId ended) {
          return outline_.encloses(ended, head) &&
                 (ended == head || reference::is_ambiguous(code) || !outline_.encloses(ended, here_));
        };
        return std::ranges::any_of(consequences.ended, takes_it);
      }));
}

// A spawn into the pool of another activation may deepen the recursion, whatever the arguments.
void Modular::descend(FrameId frame, const Place& pool, const Arguments& given) {
  const Term happens = terms_.both(guard(), pool.when);
  if (pool.reach == Reach::exact && outline_.encloses(outline_[frame].head, here_)) {
    descents_[frame].push_back({happens, given.values});
    return;
  }
  const ObligationId obligation{FaultKind::unbounded_memory, program_[outline_[frame].code].span};
  encoding_.hazards.push_back({Hazard::Type::recursion, obligation, happens, Terms::yes});
}

void Modular::kill(const stmt::Kill& node) {
  const Places victims = instances(node.instance);
  const Value result = node.result ? value(node.result) : Value{};
  for (const Place& instance : victims) {
    if (instance.location && node.result)
      write(result_of(storage_.frame_at(instance.location), instance.reach), result);
  }
  signal();
}

void Modular::for_each(const stmt::ForEach& node) {
  const PointId point = here_;
  Term instance = Terms::no;
  for (const Place& pool : places(node.pool)) {
    if (!spawned_.contains(pool.location) || !storage_[pool.location].opener) continue;
    instance = terms_.choice(
        pool.when, instance_of(pool, outline_[storage_[pool.location].opener].callees.front()), instance);
  }
  const auto round = [&] {
    State next = split(now_, terms_.both(is_live(instance), nondet()));
    put(variable(node.instance), Terms::no);
    jump(point);
    now_ = std::move(next);
    if (now_) put(variable(node.instance), instance);
    run(outline_[point].children.front());
  };
  enclose(point, [&] { repeat(point, round); });
}

}  // namespace ceu::encode
