// The whole program as a transition system, in which a step is one reaction.
//
// There is a boolean for each await. A broadcast marks the awaits that it wakes and then walks the outline in
// lexical order, resuming each marked trail; an emit does the same at once, nested in the walk.
// reactor.cpp has the state, memory and hazards; strands.cpp, how trails halt, resume and end;
// broadcasts.cpp, the inputs, events and time; instances.cpp, the codes and pools; races.cpp, the accesses
// that conflict.
#pragma once

#include <set>

#include "checker/encode/executor.hpp"

namespace ceu::encode {

struct StateVariable {
  LocationId location;
  Term present;  // A variable.
  Term initial;  // After the boot reaction.
  Term next;
  // Whether it matters, as a condition on the state: its block is under way, and its element exists.
  Term relevant = Terms::yes;
  bool is_timer = false;
  bool is_reference = false;
  bool in_pool = false;  // In one of several slots.
  // If it is, or lies in, an element of a vector: the same part of the first element, and which element this
  // is.
  LocationId column;
  std::size_t element = 0;
};

// One kind of step.
struct Stimulus {
  // `other` is a turn of an async, or the end of a thread.
  enum class Kind { input, time, other };

  Kind kind;
  core::ExternalId input;
  // For an input, the terms of its `Value`s in preorder. For a time, the microseconds to the deadline and
  // beyond it.
  std::vector<Term> values;
  std::vector<std::size_t> part_counts;  // For an input, how many parts each of those values has.
  core::StmtId thread;                   // That ends.
};

// What an `assert` would say of the state between reactions. It is only a candidate for an invariant.
struct Lemma {
  Term condition;
  Term relevant;
};

struct Reactions {
  std::vector<StateVariable> state;
  Term selector;  // Which of the stimuli a step answers.
  std::vector<Stimulus> stimuli;
  std::vector<Lemma> lemmas;
  std::size_t boot_hazards = 0;  // The first so many belong to the boot reaction, and the others to a step.
  std::size_t boot_choices = 0;  // Likewise.
  std::set<ObligationId>
      confined;  // The obligations whose proofs need every confined pool to have enough slots.
  std::set<ObligationId> unmodelled;  // What happens inside threads and interrupts.
};

struct Unrolling {
  int rounds = 8;  // Of a loop that constants do not drive, before it is summarized.
  bool exclusive = false;
};

class Reactor : Executor {
 public:
  // The model must not be folded.
  Reactor(const Model& model, Encoding& encoding, const smt::Deadline& deadline, Unrolling unrolling);
  Reactions encode();

 private:
  struct Broadcast {
    std::map<PointId, LocationId> marks;
    std::vector<Value> payload;
    bool is_delivered = false;  // The marked awaits have their results already.
  };
  // Tells whether an await or a pause listens to what is being broadcast.
  using Listens = std::function<Term(PointId, const core::Trigger&)>;
  // One run through one strand. Two race if they part at one `pass`.
  struct Visit {
    int pass;
    PointId strand;
  };
  struct RecordedAccess {
    LocationId location;
    PointId point;
    bool writes;
    Term when;
    std::vector<Visit> path;
  };
  // An instance ends, so that a later one may take its slot in the same reaction.
  struct Vacancy {
    PointId head;
    Term when;
    std::size_t accesses;  // How many came before.
  };

  // reactor.cpp
  Term is_under_way(PointId point, const Store& state);
  void describe(StateVariable& variable, const Store& state);
  std::vector<Lemma> find_lemmas(const Store& state, const std::vector<StateVariable>& variables);
  std::set<ObligationId> obligations_where(const std::function<bool(PointId)>& picks) const;
  bool is_in_confined_pool(PointId point) const;
  std::set<LocationId> holders_between(LocationId begin, LocationId end) const;
  void note(Hazard::Type type, Term condition);
  void cut_off(std::string_view reason, Term condition = Terms::yes,
               Hazard::Type type = Hazard::Type::cutoff);
  bool is_written_unseen(LocationId location) const;

  void check(const core::stmt::Check& node, Term holds) override;
  void suppose(Term holds) override { note(Hazard::Type::assumption, terms_.negation(holds)); }
  void record_choice(Term value) override {
    encoding_.choices.push_back({outline_[here_].statement, guard(), value});
  }
  Term arbitrary(LocationId location) override;
  Term load(const Place& place) override;
  void store(const Place& place, Term value) override;
  Term held_anywhere(LocationId holder) override;
  void havoc_escaped() override;

  // races.cpp
  void note_access(const Place& place, bool writes);
  void note_escaped_access(bool writes);
  Term is_in_other_trail(std::size_t earlier);
  void end_accesses(LocationId begin, LocationId end);
  void mark_approximate_findings(std::size_t first, const Reactions& reactions);

  void note_read(const Place& place) override { note_access(place, false); }
  void note_escaped_read() override { note_escaped_access(false); }
  Term approximate(Term matters) override;

  // strands.cpp
  State& rest();
  void halt() { merge(rest(), std::exchange(now_, {})); }
  // Runs the action, in which every path halts, and takes all those paths up again.
  void to_quiescence(const Round& action, PointId waiter = {});
  // Likewise, but a path goes on only if the trail at `point` was not aborted meanwhile.
  void suspended(PointId point, const Round& action);
  void resume(PointId point);
  void resume_block(PointId point);
  void resume_par(PointId point);
  void end_branch(PointId branch, State& joined);
  void in_strand(int pass, PointId strand, const Round& action);
  void abort(PointId point);
  void unwind(PointId point);
  void reset(PointId point, bool whole);

  void par() override;
  void fork() override;
  void finalize() override;
  void thread(const core::stmt::Thread& node) override;
  void interrupt() override { evaluate_operands(); }
  void jump(PointId target) override;
  void clear(PointId point, bool abruptly) override;
  void repeat(PointId point, const Round& round) override;

  // broadcasts.cpp
  void step(Reactions& reactions, const Store& before);
  std::map<PointId, Term> listeners(const Listens& listens, const std::vector<PointId>& candidates);
  Term is_paused(PointId point);
  Term hears(PointId point, Term subject);
  void announce(const Listens& listens, const std::vector<PointId>& candidates, std::vector<Value> payload);
  void wake(const std::map<PointId, Term>& woken, std::vector<Value> payload);
  void react_to(core::ExternalId input, std::vector<Value> payload);
  std::map<PointId, Term> running_timers();
  std::map<PointId, Term> elapse(const std::map<PointId, Term>& timers, Term time, bool fire);
  void receive(PointId point, const std::vector<Value>& payload, Term when);
  void resume_await(PointId point);
  void end_pause(PointId point);

  void await(const core::stmt::Await& node) override;
  void emit(const core::stmt::Emit& node) override;
  void emit_input(const core::stmt::EmitInput& node) override;
  void emit_time(const core::stmt::EmitTime& node) override;
  void pause(const core::stmt::PauseIf& node) override;

  // instances.cpp
  void return_from(PointId call);
  void resume_pool(PointId opener);
  void resume_for_each(PointId point);
  void visit_next(PointId point);
  void start_instance(const Place& pool, const Arguments& given, LocationId alias);
  void end_instance(FrameId frame, Term has_result);
  void count_depth(FrameId frame);
  void move_cursors(LocationId pool, const std::function<Term(Term)>& moved);
  LocationId pool_at(PointId opener) const;
  void count_instances(Store& state);
  bool can_move(LocationId location) const;
  void close_gaps(const Store& before);
  void move_down(PointId opener, std::size_t slot);
  bool is_confined(PointId opener) const;

  void call(const core::stmt::Call& node) override;
  void open_pool() override;
  void spawn(const core::stmt::Spawn& node) override;
  void kill(const core::stmt::Kill& node) override;
  void for_each(const core::stmt::ForEach& node) override;
  Term has_room(const Place& pool) override;

  Unrolling unrolling_;
  std::vector<PointId> waits_;  // The awaits and threads.
  // The awaits and pauses, by what they may listen to.
  std::map<core::ExternalId, std::vector<PointId>> input_listeners_;
  std::map<LocationId, std::vector<PointId>> listeners_;
  std::vector<PointId> timers_, turns_, threads_, iterators_, pools_;
  std::set<PointId>
      confined_;  // Pools whose instances affect nothing outside, so they may exceed their slots.
  std::vector<LocationId> targets_;  // Of references.

  std::vector<Broadcast*> broadcasts_;
  // Trails that wait for others, and whether they live.
  std::vector<std::pair<PointId, LocationId>> suspensions_;
  std::vector<LocationId> transients_;  // Scratch locations that name instances.
  std::vector<Visit> path_;
  std::vector<RecordedAccess> accesses_;
  std::vector<Vacancy> vacancies_;
  int summarized_loops_ = 0;  // Around the present point.
  int passes_ = 0;
  int open_loops_ = 0;  // Being unrolled without constants to drive them.
};

}  // namespace ceu::encode
