// The rules. Each function in rules_*.cpp that calls `apply` is the rule of that name in docs/semantics.md.
#pragma once

#include <map>

#include "semantics/machine/evaluator.hpp"
#include "semantics/machine/machine.hpp"

namespace ceu::machine {

// What a run has done so far. No rule depends on it.
struct History {
  run::Report report;
  std::map<core::VarId, std::size_t> peaks;
  int input = 0;
  std::uint64_t clock = 0;  // The microseconds that have passed.
  Rule last_rule = Rule::boot;
  core::StmtId last_statement;
  std::uint64_t visits = 0;  // To trails, frames and cells, by the rules that may visit any number.
};

class Stepper {
 public:
  Stepper(const core::Program& program, const Layout& layout, const Options& options,
          Configuration& configuration, History& history)
      : program_(program),
        layout_(layout),
        options_(options),
        config_(configuration),
        store_(configuration.store),
        history_(history),
        natives_(program, options, configuration.script, history.last_statement) {}

  // The environment's rules, which start a reaction in an idle configuration.
  void boot();
  void input(const run::Input& input);
  void turn();
  void run_between_reactions(const run::move::Routine& move);
  void dequeue();

  // Applies the one rule that fits the top of the agenda.
  void step();

 private:
  using StmtId = core::StmtId;
  struct Broadcast {
    Signal signal;
    std::vector<Value> payload;
  };

  void apply(Rule rule, StmtId statement = {});
  TrailId current() const { return config_.agenda.back().trail; }
  Trail& trail(TrailId id) { return config_.trails[id]; }
  Frame& top() { return trail(current()).frames.back(); }
  Evaluator evaluator() { return {program_, layout_, config_, natives_, current()}; }
  template <class Alternative>
  const Alternative& node(StmtId id) const {
    return std::get<Alternative>(program_[id].node);
  }
  CellId& slot(CellId activation, core::VarId variable) {
    return store_[activation].parts[layout_.slots[variable.index]];
  }
  void set(CellId activation, core::VarId variable, const Value& value);
  void record_size(CellId container, std::size_t size);
  void record_sizes(CellId cell);

  // Sequence and data: rules_sequence.cpp.
  void resume(Frame& frame);
  void push(TrailId id, Frame frame);
  void enter(TrailId id, StmtId block, CellId activation);
  void enter(Frame::Kind kind, StmtId statement, StmtId body);
  void leave_block();
  void pop_frame(TrailId id);
  void execute(const core::stmt::Block& node, StmtId id);
  void execute(const core::stmt::If& node, StmtId id);
  void execute(const core::stmt::Loop& node, StmtId id);
  void execute(const core::stmt::Check& node, StmtId id);
  void execute(const core::stmt::Assign& node, StmtId id);
  void execute(const core::stmt::SetCapacity& node, StmtId id);
  void execute(const core::stmt::Append& node, StmtId id);
  void execute(const core::stmt::Shrink& node, StmtId id);

  // C, contracts, interrupts and threads: rules_environment.cpp.
  bool writes_only_c(const core::stmt::Assign& node) const;
  bool is_in_interrupt();
  bool is_atomic(TrailId id);
  bool can_be_preempted();
  const Routine* find_routine(const run::move::Routine& move) const;
  TrailId start_routine(const Routine& routine, StmtId body);
  void run_routine(const Routine& routine, int statements);
  bool is_preempted(StmtId next);
  bool run_due_routine();
  bool pauses_thread(StmtId next);
  void end_routine();
  void enqueue(StmtId id, core::ExternalId input, const std::vector<core::ExprId>& operands);
  void execute(const core::stmt::Atomic& node, StmtId id);
  void execute(const core::stmt::Evaluate& node, StmtId id);
  void execute(const core::stmt::Lua& node, StmtId id);
  void execute(const core::stmt::LuaState& node, StmtId id);
  void execute(const core::stmt::Thread& node, StmtId id);
  void execute(const core::stmt::Interrupt& node, StmtId id);
  void execute(const core::stmt::Choose& node, StmtId id);
  void execute(const core::stmt::Assume& node, StmtId id);

  // Trails and their abortion: rules_trails.cpp.
  void schedule(TrailId id);
  void unschedule(TrailId id);
  TrailId new_trail(FramePosition parent);
  void remove_trail(TrailId id);
  void next_branch();
  void end_trail();
  void unwind(FramePosition target);
  void clear();
  void execute(const core::stmt::Par& node, StmtId id);
  void execute(const core::stmt::Fork& node, StmtId id);
  void execute(const core::stmt::Finalize& node, StmtId id);
  void execute(const core::stmt::Escape& node, StmtId id);
  void execute(const core::stmt::Catch& node, StmtId id);
  void execute(const core::stmt::Throw& node, StmtId id);

  // Events, time and pausing: rules_events.cpp.
  Signal signal_of(const core::Trigger& trigger);
  void stop_waiting(TrailId id);
  std::vector<TrailId> listeners(const Broadcast& broadcast);
  void mark(const std::vector<TrailId>& woken, const std::vector<Value>& payload);
  void broadcast(const Broadcast& broadcast) { mark(listeners(broadcast), broadcast.payload); }
  void present(const run::Input& input);
  void pass_time();
  void execute(const core::stmt::Await& node, StmtId id);
  void execute(const core::stmt::Emit& node, StmtId id);
  void execute(const core::stmt::EmitInput& node, StmtId id);
  void execute(const core::stmt::EmitTime& node, StmtId id);
  void execute(const core::stmt::EmitOutput& node, StmtId id);
  void execute(const core::stmt::PauseIf& node, StmtId id);

  // Codes and pools: rules_codes.cpp.
  CellId activate(core::CodeId code, const std::vector<Value>& arguments, const Reference& outer);
  CellId activate(const core::Invocation& invocation);
  void return_from_call();
  void finish_spawn();
  void end_instance();
  void next_instance();
  void execute(const core::stmt::Call& node, StmtId id);
  void execute(const core::stmt::OpenPool& node, StmtId id);
  void execute(const core::stmt::Spawn& node, StmtId id);
  void execute(const core::stmt::Kill& node, StmtId id);
  void execute(const core::stmt::ForEach& node, StmtId id);

  const core::Program& program_;
  const Layout& layout_;
  const Options& options_;
  Configuration& config_;
  Store& store_;
  History& history_;
  Natives natives_;
};

}  // namespace ceu::machine
