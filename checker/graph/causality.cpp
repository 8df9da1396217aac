#include "checker/graph/causality.hpp"

#include "checker/graph/components.hpp"

namespace ceu::graph {
namespace {

namespace stmt = core::stmt;
namespace trigger = core::trigger;

using Marks = std::vector<bool>;

// Each point has three vertices. After them comes one for each location, through which its awaits are woken.
Vertex enter(PointId point) { return Vertex{point.index} * 3; }
Vertex leave(PointId point) { return enter(point) + 1; }
Vertex broadcast(PointId point) { return enter(point) + 2; }
PointId point_of(Vertex vertex) { return {static_cast<std::uint32_t>(vertex / 3)}; }

// Tells which edges of a graph lie on its cycles.
class Cycles {
 public:
  Cycles(const Edges& edges, std::size_t size) : component_(components(edges, size)) {}

  bool join(Vertex a, Vertex b) const { return component_[a] == component_[b]; }
  // The vertices that share a cycle with one of the edges.
  Marks through(const Edges& edges) const {
    Marks driven(component_.size());
    for (const auto& [from, to] : edges) {
      if (join(from, to)) driven[component_[from]] = true;
    }
    Marks found(component_.size());
    for (Vertex vertex = 0; vertex < found.size(); ++vertex) found[vertex] = driven[component_[vertex]];
    return found;
  }

 private:
  std::vector<std::size_t> component_;
};

}  // namespace

struct Causality::Graph {
  const Outline& outline;
  const Storage& storage;
  const Effects& effects;
  smt::Deadline deadline;
  std::vector<std::vector<Vertex>> successors{outline.size() * 3 + storage.size()};
  std::vector<PointId> emitters;                  // The emits, and the instances, whose end is a broadcast.
  std::map<PointId, std::vector<PointId>> exits;  // The escapes, throws and kills that end each point.
  std::map<std::pair<std::size_t, core::ExternalId>, std::vector<Vertex>> stimuli;  // What each input wakes.
  std::set<PointId> reentrant;  // The emitters that can run again before their broadcast is over.
  std::map<PointId, std::vector<PointId>> starters;  // The spawns and recursive calls that enter each head.
  mutable std::vector<Marks> reactions;
  mutable Marks before_signal;

  Vertex hub(LocationId location) const { return outline.size() * 3 + location.index; }
  void link(Vertex from, Vertex to) { successors[from].push_back(to); }
  PointId body_of(PointId loop) const { return outline[loop].children.front(); }

  void link_body(PointId point, PointId body) {
    link(enter(point), enter(body));
    if (outline[body].completes && outline[point].completes) link(leave(body), leave(point));
  }

  void link_exit(PointId from, PointId to) {
    link(enter(from), leave(to));
    exits[to].push_back(from);
  }

  void link_emitter(PointId point, Vertex from, const std::set<LocationId>& subjects) {
    emitters.push_back(point);
    link(from, broadcast(point));
    for (LocationId subject : subjects) link(broadcast(point), hub(subject));
  }

  void link_listener(PointId point, const core::Trigger& awaited, PointId listener) {
    for (LocationId subject : effects[point]) link(hub(subject), leave(listener));
    const auto* input = std::get_if<trigger::Input>(&awaited);
    if (core::waker_of(awaited) == Waker::environment) {
      stimuli[{awaited.index(), input != nullptr ? input->input : core::ExternalId{}}].push_back(
          leave(listener));
    }
  }

  void link_await(PointId point, const stmt::Await& await) {
    link_listener(point, await.trigger, point);
    if (core::waker_of(await.trigger) != Waker::pause) return;
    for (PointId pause : outline.pauses(point))
      link_listener(pause, outline.as<stmt::PauseIf>(pause)->trigger, point);
  }

  void link_structure(PointId point) {
    const std::vector<PointId>& children = outline[point].children;
    const Flow flow = outline[point].flow;
    bool passes = outline.attaches(point);  // Control may go from its start straight to its end.
    switch (flow) {
      case Flow::simple:
      case Flow::signal: passes = true; break;
      case Flow::await:
      case Flow::jump:
      case Flow::pool: break;
      case Flow::sequence:
        link(enter(point), enter(children.front()));
        for (std::size_t i = 1; i < children.size(); ++i) link(leave(children[i - 1]), enter(children[i]));
        link(leave(children.back()), leave(point));
        break;
      case Flow::loop:
      case Flow::iteration: link(leave(children.front()), enter(children.front())); [[fallthrough]];
      case Flow::branch:
      case Flow::wrapper:
      case Flow::parallel:
        for (PointId child : children) link_body(point, child);
        passes =
            children.empty() || flow == Flow::iteration || (flow == Flow::branch && children.size() == 1);
        break;
      case Flow::fork: link(enter(point), enter(children.front())); break;
      case Flow::finalizer:
        for (PointId up = outline[point].parent; up; up = outline[up].parent) {
          if (outline.is<stmt::Block, stmt::Catch>(up) || outline.is_head(up))
            link(leave(up), enter(children.front()));
        }
        break;
      case Flow::interrupt:
      case Flow::thread: {
        auto& woken = stimuli[{std::variant_npos, {}}];
        woken.insert(woken.end(), {enter(children.front()), leave(point)});
        break;
      }
    }
    if (passes && outline[point].completes) link(enter(point), leave(point));
  }

  void link_jumps(PointId point) {
    if (outline.is<stmt::Call>(point) && outline.leads_back(point)) {
      const PointId head = outline[outline[point].callees.front()].head;
      link_body(point, head);
      starters[head].push_back(point);
    }
    if (outline.is<stmt::Escape>(point)) link_exit(point, outline[point].target);
    if (outline.is<stmt::Throw>(point) || outline.leads_back(point)) {
      for (PointId handler : outline.catches(point)) link_exit(point, handler);
    }
    if (const auto* await = outline.as<stmt::Await>(point)) link_await(point, *await);
    if (outline.is<stmt::Emit>(point)) link_emitter(point, enter(point), effects[point]);
    if (const Frame& frame = outline[outline[point].frame];
        frame.head == point && (frame.pool || frame.recursive)) {
      link_emitter(point, leave(point), {storage.control(point).active});
    }
    for (LocationId subject : effects[point]) {
      if (outline.is<stmt::Kill>(point)) link_exit(point, storage[subject].scope);
      if (!outline.is<stmt::Spawn>(point) || !storage[subject].opener) continue;
      for (FrameId frame : outline[storage[subject].opener].callees) {
        link(enter(point), enter(outline[frame].head));
        starters[outline[frame].head].push_back(point);
      }
    }
  }

  // Deeper activations lie inside the point, although their text does not: they are finalized as it ends, and
  // may throw to it.
  void link_deeper(PointId point) {
    if (!outline.is<stmt::Block, stmt::Catch>(point) && !outline.is_head(point)) return;
    const PointId head = outline.recursions(point).back();
    for (PointId inner : ids_between(head, outline[head].last)) {
      if (outline.is<stmt::Finalize>(inner)) link(leave(point), enter(body_of(inner)));
      if (outline.is<stmt::Throw>(inner) && outline.is<stmt::Catch>(point)) link_exit(inner, point);
    }
  }

  // The vertices that can be reached without passing the barrier. The `immediate` timers count as passed at
  // once.
  Marks reach(std::vector<Vertex> pending, Vertex barrier = SIZE_MAX,
              const std::set<PointId>& immediate = {}) const {
    deadline.check();
    Marks seen(successors.size());
    while (!pending.empty()) {
      const Vertex vertex = pending.back();
      pending.pop_back();
      if (vertex == barrier || seen[vertex]) continue;
      seen[vertex] = true;
      pending.insert(pending.end(), successors[vertex].begin(), successors[vertex].end());
      const PointId point = point_of(vertex);
      if (vertex == enter(point) && immediate.contains(point)) pending.push_back(leave(point));
    }
    return seen;
  }

  // An emitter waits for its broadcast, so it runs again meanwhile only if a woken trail aborts it: by an
  // exit, or by coming to the end of the block that it is attached to.
  void find_reentrant() {
    std::vector<Vertex> broadcasts;
    std::ranges::transform(emitters, std::back_inserter(broadcasts), broadcast);
    const Marks woken = reach(broadcasts);
    const auto aborts = [&](PointId up, PointId emitter) {
      if (outline.attaches(up) && woken[leave(outline[outline[up].parent].children.back())]) return true;
      const auto found = exits.find(up);
      return found != exits.end() && std::ranges::any_of(found->second, [&](PointId exit) {
               return woken[enter(exit)] && outline.parallel(exit, emitter);
             });
    };
    for (PointId emitter : emitters) {
      deadline.check();
      bool again = outline.is_head(emitter) || outline[emitter].replica || outline[emitter].finalizer;
      for (PointId up = emitter; up && !again; up = outline[up].parent) again = aborts(up, emitter);
      if (again) reentrant.insert(emitter);
    }
  }

  // All edges, but for the broadcasts of the emitters that `heard` rejects.
  Edges edges(const std::function<bool(PointId)>& heard = {}) const {
    Marks dropped(successors.size());
    for (PointId emitter : emitters) dropped[broadcast(emitter)] = heard && !heard(emitter);
    Edges all;
    for (Vertex from = 0; from < successors.size(); ++from) {
      if (dropped[from]) continue;
      for (Vertex to : successors[from]) all.emplace_back(from, to);
    }
    return all;
  }

  // Whether the point is a spawn by which an instance may start another beside itself.
  bool spawns_sibling(PointId point) const {
    const auto* spawn = outline.as<stmt::Spawn>(point);
    return spawn != nullptr && outline[point].replica &&
           !has_own_pool(outline.program(), outline[outline[point].frame].code, *spawn);
  }

  // The edges by which one trail sets going another that it does not enclose.
  Edges signals() const {
    Edges all;
    for (PointId emitter : emitters) {
      for (Vertex to : successors[broadcast(emitter)]) all.emplace_back(broadcast(emitter), to);
    }
    for (const auto& [head, sites] : starters) {
      for (PointId site : sites) {
        if (spawns_sibling(site)) all.emplace_back(enter(site), enter(head));
      }
    }
    return all;
  }

  // The cycles can go on only while their trails come back to their awaits, or new instances take their
  // places. Gives the loops and spawns that may see to that, which need not be on the cycles themselves.
  std::set<PointId> repeaters(const Marks& cycles, const std::set<PointId>& immediate) const {
    std::vector<Vertex> vertices;
    for (Vertex vertex = 0; vertex < hub({0}); ++vertex) {
      if (cycles[vertex]) vertices.push_back(vertex);
    }
    const Marks reached = reach(vertices, SIZE_MAX, immediate);
    std::vector<PointId> pending;
    std::ranges::transform(vertices, std::back_inserter(pending), point_of);
    std::set<PointId> found;
    for (Marks seen(outline.size()); !pending.empty();) {
      const PointId point = pending.back();
      pending.pop_back();
      if (!point || seen[point.index]) continue;
      seen[point.index] = true;
      pending.push_back(outline[point].parent);
      const bool loops = outline.is<stmt::Loop, stmt::ForEach>(point) && reached[leave(body_of(point))];
      if (loops || (spawns_sibling(point) && reached[enter(point)])) found.insert(point);
      if (const auto sites = starters.find(point); sites != starters.end()) {
        std::ranges::copy_if(sites->second, std::back_inserter(pending),
                             [&](PointId site) { return reached[enter(site)]; });
      }
    }
    return found;
  }

  // A round in which one branch of a `Par` awaits is no progress if another branch wakes it.
  void add_self_waking(const Marks& signalled, std::set<PointId>& loops) const {
    const Cycles control(edges([](PointId) { return false; }), successors.size());
    for (PointId par : outline.points()) {
      const bool joins = outline.is<stmt::Par>(par) && outline[par].completes;
      if (!joins || !outline[par].signals || !signalled[leave(par)]) continue;
      for (PointId up = par; up; up = outline[up].parent) {
        if (outline.is<stmt::Loop, stmt::ForEach>(up) && control.join(leave(body_of(up)), leave(par)))
          loops.insert(up);
      }
    }
  }

  // What a round of the iterator may run. The round is over when its own activation leaves the iterator, but
  // not when another does, which the round has called, spawned or woken.
  Marks reach_in_round(PointId iterator, const std::set<PointId>& immediate) const {
    Marks reached = reach({enter(body_of(iterator))}, leave(iterator), immediate);
    if (!outline[iterator].replica) return reached;
    std::vector<Vertex> others;
    for (PointId emitter : emitters) {
      if (reached[broadcast(emitter)]) others.push_back(broadcast(emitter));
    }
    for (const auto& [head, sites] : starters) {
      if (std::ranges::any_of(sites, [&](PointId site) { return reached[enter(site)]; }))
        others.push_back(enter(head));
    }
    const Marks by_others = reach(others, SIZE_MAX, immediate);
    std::transform(reached.begin(), reached.end(), by_others.begin(), reached.begin(), std::logical_or{});
    return reached;
  }

  bool feeds_its_pool(PointId iterator, const std::set<PointId>& immediate) const {
    if (!outline[iterator].signals) return false;
    const Marks reached = reach_in_round(iterator, immediate);
    return std::ranges::any_of(outline.points(), [&](PointId point) {
      return reached[enter(point)] && outline.is<stmt::Spawn>(point) &&
             std::ranges::any_of(effects[point],
                                 [&](LocationId pool) { return effects[iterator].contains(pool); });
    });
  }

  // Timers that are due as they start go on for ever if the reaction keeps starting them.
  void add_immediate(const Edges& causes, const std::set<PointId>& immediate,
                     std::set<PointId>& found) const {
    Edges timers;
    for (PointId timer : immediate) timers.emplace_back(enter(timer), leave(timer));
    Edges all = edges();
    all.insert(all.end(), timers.begin(), timers.end());
    const Cycles cycles(all, successors.size());
    const Marks timed = cycles.through(timers);
    Marks driven = cycles.through(causes);
    std::transform(driven.begin(), driven.end(), timed.begin(), driven.begin(), std::logical_and{});
    found.merge(repeaters(driven, immediate));
    for (PointId point : outline.points()) {
      if (outline.is<stmt::ForEach>(point) && timed[leave(body_of(point))] &&
          feeds_its_pool(point, immediate))
        found.insert(point);
    }
  }

  // The vertices that lead to a broadcast that may be heard, or to a spawn.
  Marks find_before_signal() const {
    Edges all = edges();
    const std::vector<std::size_t> component = components(all, successors.size());
    Marks leads(successors.size());
    for (PointId point : outline.points()) {
      if (outline.is<stmt::Spawn>(point)) leads[component[enter(point)]] = true;
      for (Vertex subject : successors[broadcast(point)]) {
        if (!successors[subject].empty()) leads[component[broadcast(point)]] = true;
      }
    }
    std::ranges::sort(all, {}, [&](const auto& edge) { return component[edge.first]; });
    for (const auto& [from, to] : all) {
      if (leads[component[to]]) leads[component[from]] = true;
    }
    Marks found(successors.size());
    for (Vertex vertex = 0; vertex < found.size(); ++vertex) found[vertex] = leads[component[vertex]];
    return found;
  }
};

Causality::Causality(const Outline& outline, const Storage& storage, const Effects& effects,
                     const smt::Deadline& deadline)
    : graph_(new Graph{outline, storage, effects, deadline}) {
  for (PointId point : outline.points()) {
    graph_->link_structure(point);
    graph_->link_jumps(point);
    if (!outline.holds_deeper(point)) continue;
    deadline.check();
    graph_->link_deeper(point);
  }
  graph_->find_reentrant();
}

Causality::~Causality() = default;

// A reaction without end has a trail that runs on and on, which is its loop's own fault unless a branch
// beside it awaits; or signals nested without end, and so an emitter or a spawn that runs again during its
// own; or timers that are due as they start.
Feedback Causality::feedback(const std::set<PointId>& immediate) const {
  const Graph& graph = *graph_;
  const std::size_t size = graph.successors.size();
  const Edges signals = graph.signals();
  const Cycles nested(graph.edges([&](PointId emitter) { return graph.reentrant.contains(emitter); }), size);
  Feedback found{.nesting = graph.repeaters(nested.through(signals), {})};
  found.endless = found.nesting;
  graph.add_self_waking(Cycles(graph.edges(), size).through(signals), found.endless);
  if (!immediate.empty()) graph.add_immediate(signals, immediate, found.endless);
  return found;
}

std::optional<int> Causality::emit_depth() const {
  Edges all = graph_->edges();
  const std::vector<std::size_t> component = components(all, graph_->successors.size());
  std::vector<int> emits(component.size());
  for (PointId emitter : graph_->emitters) {
    if (!graph_->outline.is<stmt::Emit>(emitter)) continue;
    const std::size_t own = component[broadcast(emitter)];
    if (own == component[enter(emitter)] && graph_->reentrant.contains(emitter)) return std::nullopt;
    ++emits[own];
  }
  std::vector<int> depth = emits;
  std::ranges::sort(all, {}, [&](const auto& edge) { return component[edge.first]; });
  for (const auto& [from, to] : all) {
    const std::size_t own = component[from];
    if (own != component[to]) depth[own] = std::max(depth[own], emits[own] + depth[component[to]]);
  }
  return *std::ranges::max_element(depth);
}

Consequences Causality::consequences(PointId signal) const {
  std::vector<Vertex> pending = graph_->successors[enter(signal)];
  std::erase(pending, leave(signal));
  std::set<Vertex> seen;
  Consequences found;
  while (!pending.empty()) {
    const Vertex vertex = pending.back();
    pending.pop_back();
    if (!seen.insert(vertex).second) continue;
    pending.insert(pending.end(), graph_->successors[vertex].begin(), graph_->successors[vertex].end());
    if (vertex >= graph_->hub({0})) continue;
    const PointId point = point_of(vertex);
    found.run.insert(point);
    if (vertex != leave(point)) continue;
    found.ended.insert(point);
    if (!graph_->outline.holds_deeper(point)) continue;
    for (PointId head : graph_->outline.recursions(point)) found.ended.insert(head);
  }
  return found;
}

bool Causality::feeds_its_pool(PointId iterator) const { return graph_->feeds_its_pool(iterator, {}); }

bool Causality::leads_to_signal(PointId await) const {
  if (graph_->before_signal.empty()) graph_->before_signal = graph_->find_before_signal();
  return graph_->before_signal[leave(await)];
}

bool Causality::coincide(PointId a, PointId b) const {
  std::vector<Marks>& reactions = graph_->reactions;
  if (reactions.empty()) {
    reactions.push_back(graph_->reach({enter({0})}));
    for (const auto& [input, woken] : graph_->stimuli) reactions.push_back(graph_->reach(woken));
  }
  return std::ranges::any_of(reactions, [&](const Marks& reached) {
    return (reached[enter(a)] || reached[leave(a)]) && (reached[enter(b)] || reached[leave(b)]);
  });
}

}  // namespace ceu::graph
