// A program's obligations, and what is known of each so far.
#pragma once

#include <map>

#include "checker/encode/encoding.hpp"
#include "checker/verify/verify.hpp"

namespace ceu::verify {

using encode::Topic;

// A size from here on says only that the target's addresses run out, and counts as no bound.
std::uint64_t size_ceiling(const core::Program& program);

// What C must do, beyond its contracts, for a run to happen.
struct Condition {
  std::string reason;
  std::string contract;  // That rules the run out, if one can be written.
};

// Moves that lead to a fault.
struct Witness {
  Topic topic;
  std::vector<run::Move> events;
  std::vector<run::Move> cycle;
  std::vector<Note> notes;
  std::string message;                 // The machine's, if it has one.
  std::optional<Condition> condition;  // With one, the obligation stays unknown.
};

class Ledger {
 public:
  // With the obligations of the program's checks, loops, containers and recursions.
  Ledger(const core::Program& program, const Options& options);

  const core::Program& program() const { return program_; }
  // Adds an obligation, or a statement to one.
  void require(Topic topic, core::StmtId statement, std::string message);
  // That instances do not go on starting each other, by this spawn, within one reaction.
  void require_end_of_chain(core::StmtId spawn);
  // Those that are undecided, and those of containers whose bound may not be the least.
  std::vector<Topic> open() const;
  bool is_open(Topic topic) const;
  bool is_undecided(Topic topic) const;
  // Whether there is a firm reason why it is undecided.
  bool is_explained(Topic topic) const { return is_undecided(topic) && entries_.at(topic).firm; }

  // No model covers the obligation, so that none has a fault for it proves nothing. Only a run can decide it.
  void exclude_from_proof(Topic topic, std::string reason);
  void prove(Topic topic);
  void refute(Witness witness);
  // Says why it is still unknown. A firm reason is never replaced.
  void explain(Topic topic, std::string reason, bool firm = false);

  // Of containers and recursions.
  void bound(Topic topic, std::uint64_t most);
  void observe(Topic topic, std::uint64_t size);
  std::uint64_t peak(Topic topic) const;
  Topic topic_of(core::VarId container) const {
    return {core::FaultKind::unbounded_memory, program_[container].span};
  }
  const std::vector<Container>& containers() const { return containers_; }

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
    std::optional<std::uint64_t> bound;
  };

  void add_statement(core::StmtId id);

  const core::Program& program_;
  const Options& options_;
  std::map<Topic, Entry> entries_;
  std::vector<Container> containers_;
  std::map<Topic, std::uint64_t> peaks_;
};

}  // namespace ceu::verify
