#include "checker/graph/causality.hpp"

#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/strong_components.hpp>

#include "semantics/support/match.hpp"

namespace ceu::graph {
namespace {

namespace stmt = core::stmt;
namespace trigger = core::trigger;

using Vertex = std::size_t;
using Edges = std::vector<std::pair<Vertex, Vertex>>;
using Marks = std::vector<bool>;

// Each point has three vertices. After them comes one for each location, through which its awaits are woken.
Vertex enter(PointId point) { return Vertex{point.index} * 3; }
Vertex leave(PointId point) { return enter(point) + 1; }
Vertex broadcast(PointId point) { return enter(point) + 2; }

// Every edge leads to a component with a number no greater than its own.
std::vector<std::size_t> components(const Edges& edges, std::size_t size) {
  const boost::compressed_sparse_row_graph<> graph(boost::edges_are_unsorted_multi_pass, edges.begin(),
                                                   edges.end(), size);
  std::vector<std::size_t> numbers(size);
  boost::strong_components(
      graph, boost::make_iterator_property_map(numbers.begin(), get(boost::vertex_index, graph)));
  return numbers;
}

}  // namespace

struct Causality::Graph {
  const Outline& outline;
  const Storage& storage;
  const Effects& effects;
  std::vector<std::vector<Vertex>> successors{outline.size() * 3 + storage.size()};
  std::vector<PointId> emitters;                  // The emits, and the instances, whose end is a broadcast.
  std::map<PointId, std::vector<PointId>> exits;  // The escapes, throws and kills that end each point.
  std::map<std::pair<std::size_t, core::ExternalId>, std::vector<Vertex>> stimuli;  // What each input wakes.
  std::set<PointId> reentrant;  // The emitters that can run again before their broadcast is over.
  mutable std::vector<Marks> reactions;

  Vertex hub(LocationId location) const { return outline.size() * 3 + location.index; }
  void link(Vertex from, Vertex to) { successors[from].push_back(to); }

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
    if (input != nullptr || std::holds_alternative<trigger::Timer>(awaited) ||
        std::holds_alternative<trigger::Turn>(awaited)) {
      stimuli[{awaited.index(), input != nullptr ? input->input : core::ExternalId{}}].push_back(
          leave(listener));
    }
  }

  void link_await(PointId point, const stmt::Await& await) {
    link_listener(point, await.trigger, point);
    if (!std::holds_alternative<trigger::Transition>(await.trigger)) return;
    for (PointId up = point; up; up = outline[up].parent) {
      if (const auto* pause = outline.as<stmt::PauseIf>(up)) link_listener(up, pause->trigger, point);
    }
  }

  void link_structure(PointId point) {
    const std::vector<PointId>& children = outline[point].children;
    if (outline.is<stmt::Block>(point)) {
      link(enter(point), enter(children.front()));
      for (std::size_t i = 1; i < children.size(); ++i) link(leave(children[i - 1]), enter(children[i]));
      link(leave(children.back()), leave(point));
    } else if (outline.is<stmt::Finalize>(point)) {
      for (PointId up = outline[point].parent; up; up = outline[up].parent) {
        if (outline.is<stmt::Block, stmt::Catch>(up) || outline.is_head(up))
          link(leave(up), enter(children.front()));
      }
    } else if (outline.is<stmt::Thread, stmt::Interrupt>(point)) {
      auto& woken = stimuli[{std::variant_npos, {}}];
      woken.insert(woken.end(), {enter(children.front()), leave(point)});
    } else if (outline.is<stmt::Fork>(point)) {
      link(enter(point), enter(children.front()));
    } else if (!outline.is<stmt::OpenPool>(point)) {
      for (PointId child : children) link_body(point, child);
    }
    if (outline.is<stmt::Loop, stmt::ForEach>(point)) link(leave(children.front()), enter(children.front()));
    const bool passes = children.empty() ? !outline.is<stmt::Await>(point)
                                         : outline.attaches(point) || outline.is<stmt::ForEach>(point) ||
                                               (outline.is<stmt::If>(point) && children.size() == 1);
    if (passes && outline[point].completes) link(enter(point), leave(point));
  }

  void link_jumps(PointId point) {
    const bool recurs = outline.is<stmt::Call>(point) && outline.leads_back(point);
    if (recurs) link_body(point, outline[outline[point].callees.front()].head);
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
      for (FrameId frame : outline[storage[subject].opener].callees)
        link(enter(point), enter(outline[frame].head));
    }
  }

  Marks reach(std::vector<Vertex> pending, Vertex barrier = SIZE_MAX) const {
    Marks seen(successors.size());
    while (!pending.empty()) {
      const Vertex vertex = pending.back();
      pending.pop_back();
      if (vertex == barrier || seen[vertex]) continue;
      seen[vertex] = true;
      pending.insert(pending.end(), successors[vertex].begin(), successors[vertex].end());
    }
    return seen;
  }

  // An emitter waits for its broadcast, so it runs again meanwhile only if a woken trail aborts it.
  void find_reentrant() {
    std::vector<Vertex> broadcasts;
    std::ranges::transform(emitters, std::back_inserter(broadcasts), broadcast);
    const Marks woken = reach(broadcasts);
    for (PointId emitter : emitters) {
      bool again = outline.is_head(emitter) || outline[emitter].crowd || outline[emitter].finalizer;
      for (PointId up = emitter; up && !again; up = outline[up].parent) {
        const auto found = exits.find(up);
        again = found != exits.end() && std::ranges::any_of(found->second, [&](PointId exit) {
                  return woken[enter(exit)] && outline.parallel(exit, emitter);
                });
      }
      if (again) reentrant.insert(emitter);
    }
  }

  Edges edges(bool only_reentrant) const {
    Marks dropped(successors.size());
    for (PointId emitter : emitters)
      dropped[broadcast(emitter)] = only_reentrant && !reentrant.contains(emitter);
    Edges all;
    for (Vertex from = 0; from < successors.size(); ++from) {
      if (dropped[from]) continue;
      for (Vertex to : successors[from]) all.emplace_back(from, to);
    }
    return all;
  }

  // Adds the loops whose way back is on a cycle through one of the `causes`.
  void add_loops(const Edges& all, const Edges& causes, std::set<PointId>& loops) const {
    const std::vector<std::size_t> component = components(all, successors.size());
    std::set<std::size_t> driven;
    for (const auto& [from, to] : causes) {
      if (component[from] == component[to]) driven.insert(component[from]);
    }
    for (PointId point : outline.points()) {
      if (!outline.is<stmt::Loop, stmt::ForEach>(point)) continue;
      const PointId body = outline[point].children.front();
      if (component[leave(body)] == component[enter(body)] && driven.contains(component[enter(body)]))
        loops.insert(point);
    }
  }

  Edges wakings() const {
    Edges all;
    for (PointId emitter : emitters) {
      for (Vertex to : successors[broadcast(emitter)]) all.emplace_back(broadcast(emitter), to);
    }
    return all;
  }
};

Causality::Causality(const Outline& outline, const Storage& storage, const Effects& effects)
    : graph_(new Graph{outline, storage, effects}) {
  for (PointId point : outline.points()) {
    graph_->link_structure(point);
    graph_->link_jumps(point);
  }
  graph_->find_reentrant();
}

Causality::~Causality() = default;

// A reaction without end has a trail that runs on and on, which is its loop's own fault; or broadcasts nested
// without end, and so an emitter that runs again during its own; or timers that are due as they start.
std::set<PointId> Causality::feedback_loops(const std::set<PointId>& hasty) const {
  std::set<PointId> loops;
  graph_->add_loops(graph_->edges(true), graph_->wakings(), loops);
  if (hasty.empty()) return loops;
  Edges timers;
  for (PointId timer : hasty) timers.emplace_back(enter(timer), leave(timer));
  Edges all = graph_->edges(false);
  all.insert(all.end(), timers.begin(), timers.end());
  std::set<PointId> timed;
  std::set<PointId> woken;
  graph_->add_loops(all, timers, timed);
  graph_->add_loops(all, graph_->wakings(), woken);
  std::ranges::set_intersection(timed, woken, std::inserter(loops, loops.end()));
  return loops;
}

std::optional<int> Causality::emit_depth() const {
  Edges all = graph_->edges(false);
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
    const PointId point{static_cast<std::uint32_t>(vertex / 3)};
    found.run.insert(point);
    if (vertex == leave(point)) found.ended.insert(point);
  }
  return found;
}

bool Causality::feeds_its_pool(PointId iterator) const {
  const Graph& graph = *graph_;
  if (!graph.outline[iterator].signals) return false;
  const Marks reached = graph.reach({enter(graph.outline[iterator].children.front())}, leave(iterator));
  return std::ranges::any_of(graph.outline.points(), [&](PointId point) {
    return reached[enter(point)] && graph.outline.is<stmt::Spawn>(point) &&
           std::ranges::any_of(graph.effects[point],
                               [&](LocationId pool) { return graph.effects[iterator].contains(pool); });
  });
}

bool Causality::leads_to_signal(PointId await) const {
  const Marks reached = graph_->reach({leave(await)});
  return std::ranges::any_of(graph_->outline.points(), [&](PointId point) {
    const bool heard = std::ranges::any_of(graph_->successors[broadcast(point)],
                                           [&](Vertex hub) { return !graph_->successors[hub].empty(); });
    return (reached[broadcast(point)] && heard) ||
           (reached[enter(point)] && graph_->outline.is<stmt::Spawn>(point));
  });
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
