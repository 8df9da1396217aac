#include "checker/search/lasso.hpp"

#include "checker/memory/containers.hpp"
#include "semantics/core/flow.hpp"
#include "semantics/support/match.hpp"

namespace ceu::verify {
namespace {

using machine::CellId;
using Tokens = std::vector<std::int64_t>;

// The size of an unbounded vector or pool.
struct Size {
  core::VarId variable;
  std::optional<Relevance::Key> vector;
  std::int64_t count;
};

// The relevant state of one activation, without the numbers of its cells and trails.
struct Activation {
  CellId cell;
  core::CodeId code;
  std::size_t parent = 0;  // The one that it lies in.
  int depth = 1;           // Among those of its code.
  Tokens state;
  std::vector<CellId> referents;  // The variables and activations that its references lead into.
  std::vector<Size> sizes;
};

// An idle configuration, as its activations in lexical order.
class Abstraction {
 public:
  Abstraction(const core::Program& program, const machine::Configuration& configuration,
              const Relevance& relevance)
      : program_(program), configuration_(configuration), store_(configuration.store), relevance_(relevance) {
    add_activation(machine::Configuration::root, core::Program::root, 0);
    add_trail(machine::Configuration::main, 0);
  }

  const std::vector<Activation>& activations() const { return activations_; }
  std::size_t owner(CellId referent) const { return owners_.at(referent); }
  bool refers_to_elements() const { return refers_to_elements_; }

 private:
  void write(std::size_t own, std::initializer_list<std::int64_t> tokens) {
    activations_[own].state.insert(activations_[own].state.end(), tokens);
  }

  std::size_t add_activation(CellId cell, core::CodeId code, std::size_t parent) {
    const std::size_t own = activations_.size();
    std::size_t outer = parent;
    while (outer != 0 && activations_[outer].code != code) outer = activations_[outer].parent;
    activations_.push_back({cell, code, parent, outer != 0 ? activations_[outer].depth + 1 : 1});
    owners_.emplace(cell, own);
    add_reference(own, store_[cell].reference);
    for (CellId variable : store_[cell].parts) {
      write(own, {variable ? 1 : 0});
      if (!variable) continue;
      owners_.emplace(variable, own);
      add_cell(own, variable, relevance_.key(store_[variable].variable));
    }
    return own;
  }

  void add_trail(machine::TrailId id, std::size_t own) {
    using Kind = machine::Frame::Kind;
    const machine::Trail& trail = configuration_.trails[id];
    for (const machine::Frame& frame : trail.frames) {
      if (frame.kind == Kind::call || frame.kind == Kind::instance)
        own = add_activation(frame.activation, memory::invocation_of(program_[frame.statement])->code, own);
      write(own, {static_cast<int>(frame.kind), frame.statement.index, frame.next, frame.flag ? 1 : 0,
                  std::ssize(frame.attachments)});
      add_signal(own, frame.signal);
      for (const machine::Attachment& attachment : frame.attachments) {
        write(own, {attachment.trail ? 1 : 0, attachment.finalizer.index});
        if (attachment.trail) add_trail(attachment.trail, own);
        if (attachment.pool) add_pool(attachment.pool, own);
      }
    }
    const bool is_timed = trail.awaited.kind == machine::Signal::Kind::timer;
    write(own, {-1, trail.halted_at.index, is_timed ? trail.remaining : 0});
    add_signal(own, trail.awaited);
  }

  void add_pool(CellId cell, std::size_t own) {
    const machine::Pool& pool = configuration_.pools.at(cell);
    const bool unbounded =
        program_.types.as<core::type::Pool>(store_[cell].type)->extent.kind == core::Extent::Kind::unbounded;
    write(own, {unbounded ? 0 : std::ssize(pool.instances), std::ssize(pool.cursors)});
    for (std::uint32_t cursor : pool.cursors) write(own, {cursor});
    if (unbounded) activations_[own].sizes.push_back({store_[cell].variable, {}, std::ssize(pool.instances)});
    for (machine::TrailId instance : pool.instances) add_trail(instance, own);
  }

  void add_signal(std::size_t own, const machine::Signal& signal) {
    write(own, {static_cast<int>(signal.kind), signal.input.index});
    add_reference(own, {signal.cell});
  }

  // A reference is its path from a variable. What it names inside a vector is written here, since the
  // vector's contents may be left out.
  void add_reference(std::size_t own, const machine::Reference& reference) {
    const bool is_live = reference.cell && store_.is_live(reference);
    write(own, {reference.cell ? 1 : 0, is_live ? 1 : 0, reference.past, reference.text.index});
    refers_to_elements_ |= reference.past != 0;
    if (!is_live) return;
    bool in_vector = false;
    CellId cell = reference.cell;
    for (; store_[cell].parent; cell = store_[cell].parent) {
      const machine::Cell& whole = store_[store_[cell].parent];
      in_vector |= program_.types.as<core::type::Vector>(whole.type) != nullptr;
      write(own, {std::ranges::find(whole.elements(), cell) - whole.elements().begin()});
    }
    write(own, {-1, store_[cell].variable.index});
    activations_[own].referents.push_back(cell);
    refers_to_elements_ |= in_vector;
    if (!in_vector || !following_.insert(reference.cell).second) return;
    add_cell(own, reference.cell, std::nullopt);
    following_.erase(reference.cell);
  }

  // Without a key, all of the cell counts.
  void add_cell(std::size_t own, CellId id, const std::optional<Relevance::Key>& key) {
    const machine::Cell& cell = store_[id];
    const bool matters = !key || relevance_.matters(*key);
    if (core::Types::is_scalar(cell.type)) return write(own, {matters ? cell.word : 0});
    write(own, {cell.word});
    add_reference(own, cell.reference);
    if (const auto* vector = program_.types.as<core::type::Vector>(cell.type)) {
      if (vector->extent.kind == core::Extent::Kind::unbounded && !matters) {
        activations_[own].sizes.push_back({cell.variable, key, std::ssize(cell.elements())});
      } else {
        write(own, {std::ssize(cell.elements())});
      }
      if (!matters) return;
    }
    const auto* record = program_.types.as<core::type::Record>(cell.type);
    for (std::size_t i = 0; CellId part : cell.elements())
      add_cell(own, part,
               record != nullptr && key ? relevance_.key(program_[record->data].fields[i++]) : key);
  }

  const core::Program& program_;
  const machine::Configuration& configuration_;
  const machine::Store& store_;
  const Relevance& relevance_;
  std::vector<Activation> activations_;
  std::map<CellId, std::size_t> owners_;
  std::set<CellId> following_;
  bool refers_to_elements_ = false;
};

// The activations of an abstraction, split into those whose state is one of a surplus, and the rest.
struct Partition {
  Partition(const Abstraction& whole, const std::set<Tokens>& surplus) {
    std::vector<std::int64_t> names;  // A position among the rest, or else a negative number for the state.
    std::int64_t position = 0;
    for (const Activation& activation : whole.activations()) {
      const auto copy = surplus.find(activation.state);
      names.push_back(copy == surplus.end() ? position++ : -1 - std::distance(surplus.begin(), copy));
    }
    for (std::size_t i = 0; const Activation& activation : whole.activations()) {
      const bool is_copy = names[i++] < 0;
      Tokens state = activation.state;
      state.push_back(names[activation.parent]);
      for (CellId referent : activation.referents) state.push_back(names[whole.owner(referent)]);
      if (is_copy) {
        state.push_back(std::ssize(rest));
        for (const Size& size : activation.sizes) state.push_back(size.count);
        copy_states.insert(std::move(state));
        copies.push_back(&activation);
      } else {
        rest_states.push_back(std::move(state));
        rest.push_back(&activation);
      }
    }
  }

  std::vector<const Activation*> copies, rest;
  std::set<Tokens> copy_states;     // With what they refer to, and where they stand among the rest.
  std::vector<Tokens> rest_states;  // With what they refer to.
};

int deepest(const Abstraction& whole, core::CodeId code) {
  int depth = 0;
  for (const Activation& activation : whole.activations()) {
    if (activation.code == code) depth = std::max(depth, activation.depth);
  }
  return depth;
}

// The states that more activations are in afterwards. Absent if fewer are in any.
std::optional<std::set<Tokens>> multiplied(const Abstraction& before, const Abstraction& after) {
  std::map<Tokens, int> changes;
  for (const Activation& activation : before.activations()) --changes[activation.state];
  for (const Activation& activation : after.activations()) ++changes[activation.state];
  std::set<Tokens> states;
  for (const auto& [state, change] : changes) {
    if (change < 0) return std::nullopt;
    if (change > 0) states.insert(state);
  }
  return states;
}

// Whether the place is a variable of the running code, or a part of one.
bool is_own(const core::Program& program, core::ExprId place) {
  return match(
      program[place].node,
      [&](const core::expr::Local& local) { return program[local.variable].owner != core::Program::root; },
      [&](const core::expr::Field& field) { return is_own(program, field.record); },
      [&](const core::expr::Element& element) { return is_own(program, element.vector); },
      [&](const core::expr::Payload& payload) { return is_own(program, payload.option); },
      [](const auto&) { return false; });
}

}  // namespace

Stretch::Stretch(const core::Program& program, machine::Configuration start)
    : program_(program), start_(std::move(start)) {
  for (const machine::Trail& trail : start_.trails.items()) {
    for (const machine::Frame& frame : trail.frames) actions_.try_emplace(frame.activation);
  }
}

void Stretch::observe(const machine::Step& step, const machine::Configuration& now) {
  if (!step.statement) return;
  statements_.insert(step.statement);
  if (step.rule == machine::Rule::shrink) ++shrinks_;
  // That an instance ends, or is cleared, is not its doing but shows in the configuration.
  if (now.agenda.empty() || step.rule == machine::Rule::instance_end || step.rule == machine::Rule::clear)
    return;
  for (machine::TrailId trail = now.agenda.back().trail; trail; trail = now.trails[trail].parent) {
    const std::vector<machine::Frame>& frames = now.trails[trail].frames;
    for (auto frame = frames.rbegin(); frame != frames.rend(); ++frame) {
      const auto actor = actions_.find(frame->activation);
      if (actor == actions_.end()) continue;
      actor->second.insert(step.statement);
      return;
    }
  }
}

// Whether a further copy of the activation, doing the same, would make no difference to the others.
bool Stretch::is_passive(CellId activation, const Relevance& relevance) const {
  namespace stmt = core::stmt;
  return std::ranges::all_of(actions_.at(activation), [&](core::StmtId id) {
    return match(
        program_[id].node,
        [&](const stmt::Assign& node) {
          const bool is_number = core::Types::is_scalar(program_[node.place].type) &&
                                 !std::holds_alternative<core::expr::Tag>(program_[node.place].node);
          return is_own(program_, node.place) || (is_number && !relevance.matters(relevance.key(node.place)));
        },
        [&](const core::OneOf<stmt::Append, stmt::Shrink> auto& node) {
          return is_own(program_, node.vector);
        },
        [](const core::OneOf<stmt::Block, stmt::Escape, stmt::If, stmt::Loop, stmt::Check, stmt::Par,
                             stmt::Fork, stmt::Finalize, stmt::Await, stmt::PauseIf, stmt::Call, stmt::Catch,
                             stmt::Atomic, stmt::EmitOutput, stmt::Evaluate> auto&) { return true; },
        [](const auto&) { return false; });
  });
}

std::optional<Surplus> Stretch::surplus(const machine::Configuration& end, const Relevance& relevance,
                                        const Container& container, std::int64_t& steps) const {
  if (!relevance.is_complete()) return std::nullopt;
  const Abstraction before(program_, start_, relevance);
  const Abstraction after(program_, end, relevance);
  for (const Activation& activation : after.activations()) steps -= 1 + std::ssize(activation.state) / 8;
  const std::optional<std::set<Tokens>> states = multiplied(before, after);
  if (!states) return std::nullopt;
  const Partition first(before, *states);
  const Partition last(after, *states);
  const auto is_inert = [&](const Activation* copy) {
    return is_passive(copy->cell, relevance) && !relevance.iterates_over(copy->code);
  };
  if (first.rest_states != last.rest_states || first.copy_states != last.copy_states ||
      !std::ranges::all_of(first.copies, is_inert))
    return std::nullopt;

  // Whether a shrink ends or jams a reference depends on the vector's exact length.
  const bool lengths_matter =
      shrinks_ > 0 && (before.refers_to_elements() || relevance.takes_element_address());
  Surplus found{*states};
  bool grows = container.code && deepest(after, container.code) > deepest(before, container.code);
  for (std::size_t i = 0; i < first.rest.size(); ++i) {
    for (std::size_t k = 0; k < first.rest[i]->sizes.size(); ++k) {
      const Size& size = first.rest[i]->sizes[k];
      const std::int64_t later = last.rest[i]->sizes[k].count;
      if (later == size.count) continue;
      const std::optional<smt::Int> least = size.vector ? relevance.saturation(*size.vector, shrinks_) : -1;
      if (later < size.count || !least || size.count <= *least || (size.vector && lengths_matter))
        return std::nullopt;
      found.sizes.emplace(i, k);
      grows |= size.variable == container.variable;
    }
  }
  return grows ? std::optional(std::move(found)) : std::nullopt;
}

}  // namespace ceu::verify
