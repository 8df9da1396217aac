#include "checker/encode/modular.hpp"

#include "checker/graph/lifetimes.hpp"

namespace ceu::encode {
namespace {

namespace stmt = core::stmt;
namespace trigger = core::trigger;
using core::FaultKind;
using graph::Consequences;

// A location that the store lacks holds what some trail last vouched for.
class Modular : Executor {
 public:
  Modular(const Model& model, const graph::Causality& causality, Encoding& encoding,
          const smt::Deadline& deadline, bool exclusive)
      : Executor(model, encoding, deadline, exclusive),
        causality_(causality),
        lifetimes_(outline_, storage_, effects_, sharing_, causality) {
    for (PointId point : outline_.points()) {
      if (outline_.is<stmt::Spawn>(point)) spawned_.insert(effects_[point].begin(), effects_[point].end());
    }
  }

  void encode() {
    now_.guard = Guards::always;
    report_wild_containers();
    initialize({0});
    run({0});
  }

 private:
  struct Ending {
    State state;
    bool is_late;  // The branch may have waited, and so outlasted those after it.
  };

  // Letting others run.

  // Vouches for the shared values that someone may see before this trail changes them.
  void publish(const std::function<bool(LocationId)>& is_seen = {}) {
    if (!now_) return;
    for (LocationId location : sharing_.shared_at(here_)) {
      const Term value = now_.store[location];
      if (!value || (is_seen && !is_seen(location))) continue;
      Guard& vouched = vouched_.try_emplace({location, value}, Guards::never).first->second;
      if (guards_.without(now_.guard, vouched) == Guards::never) continue;
      vouched = now_.guard;
      offer_value(location, value);
    }
  }

  void disturb() override {
    for (LocationId location : wild_) set(location, {});
  }

  void forget(const Consequences* only = nullptr) {
    if (!now_) return;
    disturb();
    for (LocationId location : sharing_.shared_at(here_)) {
      if (now_.store[location] && sharing_.is_contested(here_, location, only)) set(location, {});
    }
    for (LocationId holder : lifetimes_.fragile_at(here_)) {
      if (!now_.store[holder]) continue;
      set(holder, doubt(now_.store[holder],
                        [&](Int code) { return lifetimes_.may_end_meanwhile(here_, holder, code, only); }));
    }
  }

  void yield() {
    publish();
    forget();
    now_.epoch = ++epochs_;
  }

  // Only what the signal wakes can run before this trail goes on, unless that aborts it.
  Consequences signal() {
    Consequences consequences = causality_.consequences(here_);
    // The innermost point whose end would abort this trail.
    PointId abortion = outline_[here_].parent;
    while (abortion && !consequences.ended.contains(abortion)) abortion = outline_[abortion].parent;
    publish([&](LocationId location) {
      return (abortion && !outline_.encloses(abortion, storage_[location].scope)) ||
             std::ranges::any_of(effects_[location].accesses, [&](const graph::Access& access) {
               return consequences.run.contains(access.point);
             });
    });
    forget(&consequences);
    now_.epoch = ++epochs_;
    return consequences;
  }

  void wait(Term progress) {
    yield();
    for (LocationId round : rounds_) set(round, terms_.either(held(round), progress));
  }

  // Runs a strand on a copy of the state, at some later time.
  void aside(PointId strand, const Round& body) {
    const State own = now_;
    here_ = strand;
    forget();
    now_.epoch = ++epochs_;
    body();
    here_ = strand;
    publish();
    now_ = own;
  }

  // Memory.

  Term arbitrary(LocationId location) override {
    if (std::ranges::binary_search(wild_, location)) {
      const Term any = any_value(location);
      attribute(any);
      return any;
    }
    Term value = conjectured(location);
    if (storage_[location].kind == Kind::reference) {
      value = doubt(value, [&](Int code) { return lifetimes_.may_have_ended(here_, location, code); });
    }
    vouched_[{location, value}] = Guards::always;
    return value;
  }

  Term load(const Place& place) override {
    const LocationId location = place.location;
    Term value = sharing_.is_preempted(here_, location) ? arbitrary(location) : Executor::load(place);
    const LocationId capacity = storage_[location].capacity;
    if (capacity && effects_[location].wild) value = terms_.min(value, get(place.at(capacity)));
    if (storage_[location].kind != Kind::reference) return value;
    const auto preempts = [&](PointId upset) { return sharing_.preempts(upset, here_); };
    if (outline_[here_].in_thread || std::ranges::any_of(effects_[location].upsets, preempts)) {
      value = doubt(value,
                    [&](Int code) { return lifetimes_.may_end_meanwhile(here_, location, code, nullptr); });
    }
    if (place.reach != Reach::exact || !lifetimes_.is_watched(here_, location)) return value;
    const std::set<Int>& targets = effects_[location].targets;
    if (targets.empty()) return value;
    return map_reference(
        value, [&](Int code) { return terms_.constant(code > reference::null ? code : *targets.begin()); });
  }

  Term peek(LocationId holder) override {
    const PointId scope = storage_[holder].scope;
    const bool elsewhere = outline_.parallel(here_, scope) || outline_.common_crowd(here_, scope);
    if (!elsewhere && !outline_.encloses(scope, here_)) return Terms::no;
    const bool own = !elsewhere && !storage_[holder].summary && !sharing_.is_shared(holder);
    return own ? held(holder) : any_reference(holder);
  }

  // A pool counts its spawns, which are no fewer than its instances.
  Term has_room(const Place& pool) override {
    const graph::Location& location = storage_[pool.location];
    if (program_[location.variable].temporary) return Terms::yes;
    if (outline_.has_signalling_finalizer() || here_ < location.opener) return flip();
    return terms_.either(fits(pool, Terms::yes), flip());
  }

  // Control.

  void check(const stmt::Check& node, Term holds) override {
    hazard(Hazard::Type::trap, node.kind, terms_.negation(holds));
    assume(holds);
  }

  void jump(PointId target) override {
    const PointId zone = outline_[here_].zone;
    if (zone && outline_.encloses(target, zone))
      publish([&](LocationId location) { return !is_unborn(location, target); });
    jumps_.emplace_back(target, now_);
    jumps_.back().second.store = {};
    Executor::jump(target);
  }

  // Nobody else ever sees the storage of an instance that throws before its spawner has got it.
  bool is_unborn(LocationId location, PointId target) const {
    const auto [head, epoch] = starting_;
    return head && epoch == now_.epoch && target < head && outline_[here_].strand == head &&
           outline_.encloses(head, storage_[location].scope) && lifetimes_.is_private(head, location);
  }

  void raise(const stmt::Throw& node) override {
    if (const PointId recursion = recursion_around(here_)) {
      for (PointId point : graph::ids_between(recursion, outline_[recursion].last)) {
        if (outline_.is<stmt::Catch>(point)) deliver(point, node.exception, Reach::blurred);
      }
      publish();
    }
    Executor::raise(node);
  }

  void clear(PointId point, bool abruptly) override {
    if (outline_[point].finalizes && (abruptly || outline_.has_attachments(point))) {
      disturb();
      const auto is_finalizing = [&](PointId upset) { return static_cast<bool>(outline_[upset].finalizer); };
      for (LocationId location : sharing_.changed_by(point)) {
        const Term own = now_.store[location];
        if (own && sharing_.is_finalized(point, location)) {
          offer_value(location, own);
          set(location, {});
        } else if (own && std::ranges::any_of(effects_[location].upsets, is_finalizing)) {
          set(location, doubt(own, [](Int) { return true; }));
        }
      }
      if (outline_.has_signalling_finalizer()) yield();
    }
    expire(point, lifetimes_.onlookers(point));
    const auto [begin, end] =
        abruptly || outline_[point].concurrent ? storage_.within(point) : storage_.own(point);
    for (LocationId location = begin; location < end; ++location.index) set(location, {});
  }

  void repeat(PointId point, const Round& round) override {
    const bool ends =
        outline_[point].in_thread || (outline_.is<stmt::ForEach>(point) && !causality_.feeds_its_pool(point));
    std::vector<LocationId> changing = sharing_.changed_by(point);
    if (outline_[point].yields) {
      changing.insert(changing.end(), rounds_.begin(), rounds_.end());
      publish();
      for (LocationId location : sharing_.shared_at(point)) {
        if (!std::ranges::count(changing, location) && sharing_.is_contested(point, location))
          set(location, {});
      }
      std::ranges::copy_if(lifetimes_.fragile_at(point), std::back_inserter(changing),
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

  void par() override {
    const PointId point = here_;
    State entry = now_;
    std::vector<Ending> ends;
    for (PointId branch : outline_[point].children) {
      now_ = entry;
      here_ = branch;
      if (!ends.empty()) {
        forget();
        now_.epoch = ++epochs_;
      }
      const int epoch = now_.epoch;
      const std::size_t jumps = jumps_.size();
      run(branch);
      here_ = branch;
      publish();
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
  void join(std::vector<Ending>& ends) {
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
      end.guard = is_last ? rest : guards_.both(rest, guards_.of(flip()));
      rest = guards_.without(rest, end.guard);
      merge(now_, std::move(end));
    }
    for (std::size_t i = 0; i < rounds_.size(); ++i) set(rounds_[i], waited[i]);
  }

  void fork() override {
    const std::vector<PointId>& parts = outline_[here_].children;
    const State own = now_;
    run(parts.front());
    here_ = parts.front();
    publish();
    now_ = own;
    here_ = parts.back();
    forget();
    now_.epoch = ++epochs_;
  }

  void finalize() override {
    const PointId body = outline_[here_].children.front();
    aside(body, [&] { run(body); });
  }

  void interrupt() override {
    core::for_each_operand(program_[outline_[here_].statement],
                           [&](core::ExprId operand) { value(operand); });
    finalize();
  }

  void thread(const stmt::Thread& node) override {
    const PointId point = here_;
    yield();
    const State failed = now_;
    run(outline_[point].children.front());
    const Guard returns = guards_.both(now_.guard, guards_.of(flip()));
    State ended{returns, now_.store, now_.epoch};
    now_ = {guards_.without(failed.guard, returns), failed.store, failed.epoch};
    here_ = point;
    merge(now_, ended);
    wait(Terms::yes);
    if (node.started) write(variable(node.started), unknown(program_[node.started].type));
  }

  void atomic() override {
    for (LocationId location : sharing_.shared_at(here_)) {
      if (sharing_.is_preempted(here_, location)) set(location, {});
    }
    Executor::atomic();
  }

  void await(const stmt::Await& node) override {
    const Places awaited = subjects(node.trigger);
    Term progress = Terms::yes;
    if (const auto* timer = std::get_if<trigger::Timer>(&node.trigger)) {
      progress = terms_.less(Terms::no, term(timer->duration));
      hazard(Hazard::Type::haste, {}, terms_.negation(progress));
    }
    wait(progress);
    if (std::holds_alternative<trigger::Forever>(node.trigger)) now_ = {};
    if (now_) receive_any(node, awaited);
  }

  void emit(const stmt::Emit& node) override {
    send(node, places(node.event));
    signal();
  }

  void emit_input(const stmt::EmitInput&) override {
    if (!outline_[here_].in_interrupt) yield();
  }

  void emit_time(const stmt::EmitTime&) override {
    if (!outline_[here_].in_interrupt) yield();
  }

  void pause(const stmt::PauseIf&) override { run(outline_[here_].children.front()); }

  // Codes.

  void call(const stmt::Call& node) override {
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
      if (node.result) write(variable(node.result), result_value(frame, Reach::blurred));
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
    expire(head, lifetimes_.onlookers(head));
    const auto [begin, end] = storage_.own(head);
    for (LocationId location = begin; location < end; ++location.index) set(location, {});
  }

  // Runs a frame from any of the arguments that it was offered.
  void activate(FrameId frame) {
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
    publish();
    if (outline_[frame].recursive)
      measure_descents(frame, std::exchange(descents_[frame], {}), {given.begin(), given.end()});
  }

  // A deeper activation of the recursion may throw to a handler in this one.
  void throw_from_deeper() {
    const PointId point = here_;
    for (PointId handler : outline_.catches(point)) {
      if (!now_ || !outline_.encloses(recursion_around(point), handler)) return;
      State returning = split(now_, flip());
      forget();
      for (LocationId location : sharing_.changed_by(handler)) {
        if (!storage_[location].summary) set(location, any_value(location));
      }
      jump(handler);
      now_ = std::move(returning);
    }
  }

  void open_pool() override {
    const PointId point = here_;
    if (outline_.leads_back(point)) return throw_from_deeper();
    if (!spawned_.contains(variable(outline_.as<stmt::OpenPool>(point)->pool).location)) return;
    const FrameId frame = outline_[point].callees.front();
    const auto outer = starting_;
    aside(outline_[frame].head, [&] {
      starting_ = {outline_[frame].head, now_.epoch};
      activate(frame);
    });
    starting_ = outer;
  }

  void spawn(const stmt::Spawn& node) override {
    const Arguments given = arguments(node.invocation);
    Term instance = Terms::no;
    for (const Place& pool : places(node.pool)) {
      if (!pool.location || !storage_[pool.location].opener) continue;
      const FrameId frame = outline_[storage_[pool.location].opener].callees.front();
      check_aliases(node.invocation, given, frame);
      if (outline_[frame].recursive && outline_.encloses(outline_[frame].head, here_) &&
          outline_.leads_back(storage_[pool.location].opener)) {
        descents_[frame].push_back({terms_.both(guard(), pool.when), given.values});
      }
      const Term starts = terms_.both(pool.when, has_room(pool));
      instance = terms_.choice(starts, instance_of(pool, frame), instance);
      offer(pool, given);
      const Term count =
          terms_.min(terms_.add(get(pool), Terms::yes), terms_.constant(storage_[pool.location].range.high));
      put(pool, count);
      grew(pool, count);
    }
    const Consequences consequences = signal();
    // An instance that spawns its like may start a chain without end, and without any loop.
    if (outline_[here_].crowd && !recursion_around(here_) && consequences.run.contains(here_)) {
      hazard(Hazard::Type::spin, FaultKind::endless_reaction, Terms::yes);
    }
    if (!node.instance) return;
    put(variable(node.instance), doubt(instance, [&](Int code) {
          const PointId head = storage_[reference::target(code)].scope;
          const auto takes_it = [&](PointId ended) {
            return outline_.encloses(ended, head) &&
                   (ended == head || reference::is_blurred(code) || !outline_.encloses(ended, here_));
          };
          return std::ranges::any_of(consequences.ended, takes_it);
        }));
  }

  void kill(const stmt::Kill& node) override {
    const Places instances = referents(term(node.instance));
    const Value result = node.result ? value(node.result) : Value{};
    for (const Place& instance : instances) {
      if (instance.location && node.result)
        write(result_of(storage_.frame_at(instance.location), instance.reach), result);
    }
    signal();
  }

  void for_each(const stmt::ForEach& node) override {
    const PointId point = here_;
    Term instance = Terms::no;
    for (const Place& pool : places(node.pool)) {
      if (!spawned_.contains(pool.location) || !storage_[pool.location].opener) continue;
      instance = terms_.choice(
          pool.when, instance_of(pool, outline_[storage_[pool.location].opener].callees.front()), instance);
    }
    const auto round = [&] {
      State next = split(now_, terms_.both(is_live(instance), flip()));
      put(variable(node.instance), Terms::no);
      jump(point);
      now_ = std::move(next);
      if (now_) put(variable(node.instance), instance);
      run(outline_[point].children.front());
    };
    enclose(point, [&] { repeat(point, round); });
  }

  const graph::Causality& causality_;
  graph::Lifetimes lifetimes_;
  std::set<LocationId> spawned_;      // The pools that may get an instance.
  std::pair<PointId, int> starting_;  // The innermost instance, and the epoch that it starts in.
  std::vector<std::pair<PointId, State>> jumps_;
  std::map<FrameId, std::vector<Descent>> descents_;
};

}  // namespace

void encode_trails(const Model& model, const graph::Causality& causality, Encoding& encoding,
                   const smt::Deadline& deadline, bool exclusive) {
  Modular(model, causality, encoding, deadline, exclusive).encode();
}

}  // namespace ceu::encode
