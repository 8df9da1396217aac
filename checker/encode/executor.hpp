// Symbolic execution of one trail: all its paths at once, which split at conditions and merge where they
// meet. Subclasses say what the other trails do.
#pragma once

#include <map>

#include "checker/encode/encoding.hpp"
#include "checker/encode/evaluator.hpp"
#include "checker/encode/store.hpp"
#include "checker/graph/sharing.hpp"
#include "checker/smt/guard.hpp"

namespace ceu::encode {

using smt::Guard;
using smt::Guards;

struct State {
  Guard guard = Guards::never;
  Store store;
  int epoch = 0;  // Two states have the same epoch only if neither has waited since they split.

  explicit operator bool() const { return guard != Guards::never; }
};

// An outline with all that is known about it before it is executed.
struct Model {
  Model(const core::Program& program, graph::Shape shape, const smt::Deadline& deadline);

  graph::Outline outline;
  graph::Storage storage;
  graph::Effects effects;
  graph::Sharing sharing;
};

class Executor : protected Evaluator {
 public:
  Executor(const Model& model, Encoding& encoding, const smt::Deadline& deadline, bool exclusive);

 protected:
  using Round = std::function<void()>;

  // Runs the point from `now_`, which becomes the paths that reach its end.
  void run(PointId point);
  // The point runs only if something else that is executed starts it, so it need not be visited here.
  void defer(PointId point) { is_deferred_[point.index] = true; }
  // Once all has been executed.
  void find_unvisited();

  virtual void par() = 0;
  virtual void fork() = 0;
  virtual void finalize() = 0;
  virtual void await(const core::stmt::Await& node) = 0;
  virtual void emit(const core::stmt::Emit& node) = 0;
  virtual void emit_input(const core::stmt::EmitInput& node) = 0;
  virtual void emit_time(const core::stmt::EmitTime& node) = 0;
  virtual void pause(const core::stmt::PauseIf& node) = 0;
  virtual void call(const core::stmt::Call& node) = 0;
  virtual void open_pool() = 0;
  virtual void spawn(const core::stmt::Spawn& node) = 0;
  virtual void kill(const core::stmt::Kill& node) = 0;
  virtual void for_each(const core::stmt::ForEach& node) = 0;
  virtual void raise(const core::stmt::Throw& node);
  virtual void thread(const core::stmt::Thread& node) = 0;
  virtual void interrupt() = 0;
  virtual void atomic();
  virtual void loop();
  // The run goes on only where the condition holds.
  virtual void check(const core::stmt::Check& node, Term holds) = 0;
  // The environment allows only the runs on which the condition holds.
  virtual void suppose(Term holds) { assume(holds); }
  // Takes the paths to the end of an enclosing point.
  virtual void jump(PointId target);
  // Ends all that is under way inside the point, and its storage.
  virtual void clear(PointId point, bool abruptly) = 0;
  // Repeats the round for ever. It leaves by `jump`.
  virtual void repeat(PointId point, const Round& round) = 0;
  // What a location holds if the store does not say, or if it stands for many.
  virtual Term arbitrary(LocationId location) = 0;

  // executor.cpp
  Term guard() { return guards_.term(now_.guard); }
  // Takes the paths on which the condition holds out of `state`.
  State split(State& state, Term condition);
  void assume(Term condition) { now_ = split(now_, condition); }
  void merge(State& into, State other);
  // Runs `body`, then goes on with the paths that ended it or jumped to it.
  void enclose(PointId point, const Round& body);
  // Records a hazard at the present statement. Null if the guard and the condition contradict each other.
  Hazard* hazard(Hazard::Type type, core::FaultKind kind, Term condition);
  Term held(LocationId location);
  void set(LocationId location, Term value) { now_.store.set(location, value); }
  ConjectureId range_of(LocationId location);
  Term read_element(const Place& place);
  // A location beyond the program's own. They are released last to first.
  LocationId scratch(Interval range, Term value);
  void release(std::size_t count = 1);
  Term any_value(LocationId location);
  // Any value of the location, within the interval that is conjectured for it.
  Term conjectured(LocationId location);
  void guarantee_range(LocationId location, Term value, Term when = Terms::yes);
  Term liveness(Term reference) {
    return map_reference(reference, [&](Int code) { return terms_.constant(std::min<Int>(code, 1)); });
  }
  // Ends the references into the point's storage.
  void expire(PointId point, const std::vector<LocationId>& holders);
  void check_aliases(const core::Invocation& invocation, const Arguments& arguments, FrameId callee);
  void report_escaped_containers();

  Term load(const Place& place) override;
  void store(const Place& place, Term value) override;
  void update_references(LocationId vector, const ReferenceUpdate& update) override;
  void attribute_to_native(Term unknown) override {
    encoding_.natives.emplace(unknown, outline_[here_].statement);
  }
  void grew(const Place& container, Term size) override;

  // All that a stretch of execution changes, so that it can be undone.
  struct Checkpoint;
  Checkpoint checkpoint() const;
  void roll_back(const Checkpoint& to);

  // loops.cpp
  // Stands for any number of rounds by one, from a state in which `changing` are arbitrary but for
  // conjectures. `waited` tells, after a round, whether that was progress enough.
  void summarize(PointId point, std::vector<LocationId> changing, const Round& round,
                 const std::function<Term()>& waited);

  // One way in which a frame is entered again.
  struct Descent {
    Term guard;
    std::vector<Value> arguments;
  };

  // Offers the integer parameters, whose values at entry are `given`, as measures of the recursion.
  void measure_descents(FrameId frame, const std::vector<Descent>& descents,
                        const std::map<LocationId, Term>& given);

  // Collects the paths that jump to the end of a point; without a point, those whose trail has halted.
  struct Exit {
    PointId point;
    State state;
    PointId waiter;  // The trail that goes on from there once they have all halted, if any.
  };

  struct Checkpoint {
    State now;
    std::vector<Exit> exits;
    std::size_t hazards, choices, guarantees, uses;
  };

  const graph::Sharing& sharing_;
  Encoding& encoding_;
  smt::Deadline deadline_;
  Guards guards_;
  bool exclusive_;
  State now_;
  std::vector<Exit> exits_;
  std::vector<LocationId> escaped_numbers_;  // The numbers that change whenever C runs.
  int epochs_ = 0;
  std::uint32_t clock_ = 0;  // See `Guarantee::time`.
  // The variables that approximate a value only on the paths where an `approximation` says so.
  std::vector<Term> declared_approximations_;
  // Holds whether the round of each enclosing loop has waited, if the subclass keeps track of that.
  std::vector<LocationId> rounds_;
  // Where a value is known to lie in the range that is conjectured for its location.
  std::map<std::pair<LocationId, Term>, Guard> guaranteed_;

 private:
  // A location that a loop changes.
  struct Variant {
    LocationId location;
    Term entry, head, back;
  };

  bool is_reference(LocationId location) const;
  std::vector<Term> differences_tested(const std::vector<Variant>& variants, std::size_t first);
  std::optional<Interval> stride(const Variant& variant) const;
  std::vector<Measure> conjecture(std::vector<Variant>& variants, Guard entry, std::size_t first,
                                  std::uint32_t start);
  bool is_real(LocationId location) const;
  void execute(PointId point);
  bool keeps_elements(PointId point) const;
  bool is_written_by(LocationId location, FrameId callee) const;
  Term is_shared_and_written(const Place& first, const Place& second, FrameId callee);

  std::vector<Interval> scratch_;
  std::map<LocationId, ConjectureId> ranges_;
  std::size_t steps_ = 0;
  std::vector<bool> is_visited_, is_deferred_;  // By point.
  // The elements of summaries that have been read, by index, since anything could last have changed one.
  std::map<std::pair<LocationId, Term>, Term> elements_read_;
};

}  // namespace ceu::encode
