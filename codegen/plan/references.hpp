// Which references must be tracked at run time, and what that and the heap ask of each type.
//
// A tracked reference is a `ceu_ref`: it is unset when its referent ends, and follows it when it moves.
// Every other reference is a C pointer.
#pragma once

#include <set>
#include <vector>

#include "codegen/options.hpp"
#include "codegen/plan/effects.hpp"

namespace ceu::codegen {

// What the storage of a type needs beyond C's own zeroing, assignment and end of scope.
struct Needs {
  bool init = false;
  bool copy = false;
  bool drop = false;
  bool has_event = false;
};

class References {
 public:
  References(const Program& program, const Options& options, const Structure& structure,
             const Channels& channels, const EffectAnalysis& effects);

  const Needs& needs(TypeId type) const { return needs_[type.index]; }
  bool is_tracked(TypeId alias) const;
  // A vector with a `tceu_vector`, which aliases and native code understand. Others are a length and an
  // array.
  bool has_header(TypeId vector) const;
  // Whether references are tracked into vectors.
  bool tracks_elements() const { return tracks_elements_; }

  // Whether a vector's header can move, inside an element of another vector.
  bool moves_vectors() const { return moves_vectors_; }

  // Something may hold its address.
  bool is_pinned(VarId variable) const { return pinned_[variable.index]; }
  // Tracked references may name it, so they must be told when it ends.
  bool is_watched(VarId variable) const;
  // A named variable of the program's outermost scope, which ends only with the program.
  bool is_global(VarId variable) const { return global_[variable.index]; }
  // The static capacity that an unbounded vector or pool gets, or zero.
  std::uint64_t proved_bound(VarId variable) const;

  // How an await or a pause remembers which event or instance it is for.
  enum class Subject {
    none,  // The channel has no other, or the place can be evaluated again.
    pointer,
    tracked,  // The subject may end first.
  };
  Subject subject(StmtId listener) const;
  // Whether the statement's event is evaluated at all.
  bool uses_event_address(StmtId id) const;

  // Whether the program has a `ceu_ref` at all.
  bool any() const { return any_; }

 private:
  void find_globals();
  void take_address(ExprId place, TypeId reference);
  void scan(StmtId id);
  const Needs& compute_needs(TypeId type);
  bool contains_event(TypeId type) const;
  TypeId family(TypeId target) const;
  bool is_fixed_place(ExprId place) const;

  const Program& program_;
  const Options& options_;
  const Channels& channels_;
  const EffectAnalysis& effects_;
  std::vector<Needs> needs_;
  std::vector<bool> computed_;
  std::vector<bool> pinned_;
  std::vector<bool> aliased_;
  std::vector<bool> global_;
  std::set<TypeId> aliased_families_;
  std::set<TypeId> addressed_vectors_;
  bool moves_vectors_ = false;
  bool element_aliases_ = false;
  bool tracks_elements_ = false;
  bool tracks_variables_ = false;
  bool events_may_end_ = false;
  bool tracks_events_ = false;
  bool any_ = false;
};

}  // namespace ceu::codegen
