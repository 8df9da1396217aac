// A program's obligations, and what is known of each so far. Engines in several threads share it.
#pragma once

#include <map>
#include <mutex>

#include "checker/encode/encoding.hpp"
#include "checker/obligations/answer.hpp"

namespace ceu::verify {

using encode::ObligationId;

// A size from here on says only that the target's addresses run out, and counts as no bound.
std::uint64_t size_ceiling(const core::Program& program);

// What C must do, beyond its contracts, for a run to happen.
struct Condition {
  std::string reason;
  std::string contract;  // That rules the run out, if one can be written.
};

// Moves that lead to a fault.
struct Witness {
  ObligationId obligation;
  std::vector<run::Move> events;
  std::vector<run::Move> cycle;
  std::vector<Note> notes;
  std::string message;                 // The machine's, if it has one.
  std::optional<Condition> condition;  // With one, the obligation stays unknown.
};

// The key to `Ledger::prove`. Only the classes of checker/trusted can make one, so no engine can say
// `proved`.
class Proof {
  Proof() = default;

  friend class TrailChecker;
  friend class ReactionChecker;
  friend class RunChecker;
};

class Ledger {
 public:
  // With the obligations of the program's checks, loops, containers and recursions.
  Ledger(const core::Program& program, const Options& options);

  const core::Program& program() const { return program_; }
  const std::vector<Container>& containers() const { return containers_; }
  ObligationId obligation_of(core::VarId container) const {
    return {core::FaultKind::unbounded_memory, program_[container].span};
  }

  // Adds an obligation, or a statement to one.
  void require(ObligationId id, core::StmtId statement, std::string message);
  // That instances do not go on starting each other, by this spawn, within one reaction.
  void require_end_of_chain(core::StmtId spawn);
  std::vector<core::StmtId> statements(ObligationId id) const;

  bool is_undecided(ObligationId id) const;
  bool is_violated(ObligationId id) const;
  // It is undecided, or is that of a container whose bound may not be the least.
  bool is_open(ObligationId id) const;
  std::vector<ObligationId> open() const;
  // It is undecided, and no run shows that only a contract could decide it.
  bool is_pursued(ObligationId id) const;
  bool pursues_any() const;
  // Whether there is a firm reason why it is undecided.
  bool is_explained(ObligationId id) const;

  void prove(Proof, ObligationId id);
  void bound(Proof, ObligationId id, std::uint64_t most);
  // Throws an InternalError if the fault has no obligation, or one that was proved.
  void refute(Witness witness);
  // No model covers the obligation, so that none has a fault for it proves nothing. Only a run can decide it.
  void exclude_from_proof(ObligationId id, std::string reason);
  // Says why it is still unknown. A firm reason is never replaced.
  void explain(ObligationId id, std::string reason, bool firm = false);
  // For when no other reason is known.
  void note_missing_facts(ObligationId id, const std::vector<core::VarId>& variables);

  // A run whose last reaction took too long, but was not seen to repeat itself.
  void suspect(Witness witness);
  std::vector<Witness> take_suspects();
  bool has_suspects() const;

  // The sizes that containers were seen to reach.
  void observe(const std::map<core::VarId, std::size_t>& sizes);
  std::uint64_t peak(ObligationId id) const;

  void report_progress(std::string_view stage) const;
  // Obligations that have no reason yet get `reason`.
  Result close(const std::string& reason);

  std::optional<int> emit_depth;
  std::vector<std::string> assumptions;

 private:
  struct Entry {
    Obligation obligation;
    bool firm = false;
    bool is_provable = true;
    bool needs_contract = false;
    std::optional<std::uint64_t> bound;
    std::string missing_facts;
  };

  void add_statement(core::StmtId id);

  const core::Program& program_;
  const Options& options_;
  std::vector<Container> containers_;
  std::set<ObligationId> growing_;  // The containers whose types give no size.
  mutable std::recursive_mutex mutex_;
  std::map<ObligationId, Entry> entries_;
  std::map<ObligationId, std::uint64_t> peaks_;
  std::vector<Witness> suspects_;
  std::set<ObligationId> suspected_;
};

}  // namespace ceu::verify
