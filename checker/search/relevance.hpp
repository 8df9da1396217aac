// Which data can steer a stretch of a run: a backward slice, from its branches, checks, indices and timers,
// over the statements that it executes.
//
// Only numbers and the contents of vectors can be irrelevant. Tags, flags, references and lengths always
// count.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <variant>

#include "checker/smt/term.hpp"
#include "semantics/core/program.hpp"

namespace ceu::verify {

class Relevance {
 public:
  // A class of storage: a variable, the fields of one name, or all of a type that references may lead to. The
  // elements of a vector and the payload of an option belong to the class of what holds them.
  using Key = std::variant<core::VarId, std::string, core::TypeId>;

  explicit Relevance(const core::Program& program);

  // Takes in more statements. Tells whether any was new.
  bool add(const std::set<core::StmtId>& statements);

  Key key(core::VarId variable) const { return merged(variable, program_[variable].type); }
  Key key(const core::Data::Field& field) const { return merged(field.name, field.type); }
  Key key(core::ExprId place) const;

  // Whether the slice holds: it does not for a statement whose effects the machine's configuration lacks.
  bool is_complete() const { return complete_; }
  bool matters(const Key& key) const { return relevant_.contains(key); }
  // The length above which a vector of the class steers the statements the same way whatever its length, if
  // they shrink vectors so many times. Absent if there is none.
  std::optional<smt::Int> saturation(const Key& key, std::int64_t shrinks) const;
  bool iterates_over(core::CodeId code) const { return iterated_.contains(code); }
  bool takes_element_address() const { return takes_element_address_; }

 private:
  // The length of a vector, plus or minus at most a constant.
  struct Length {
    core::ExprId vector;
    smt::Int offset = 0;
  };

  core::TypeId leaf(core::TypeId type) const;
  std::optional<Key> declared_key(core::ExprId place) const;
  Key merged(const Key& declared, core::TypeId type) const;
  std::optional<smt::Int> constant(core::ExprId id) const;
  std::optional<Length> length(core::ExprId id) const;
  bool is_same_place(core::ExprId a, core::ExprId b) const;

  void visit(const core::Stmt& statement);
  void invoke(const core::Invocation& invocation, core::VarId result);
  void receive(const core::stmt::Await& await);
  void flow(core::ExprId value, const Key& into);
  void locate(core::ExprId place);
  void depend(core::ExprId id);
  bool depend_on_saturated(const core::expr::Binary& comparison);
  void depend_on_lengths(const Key& key, core::TypeId type);
  void raise_threshold(core::ExprId vector, smt::Int threshold);

  const core::Program& program_;
  std::set<Key> address_taken_;
  std::set<core::StmtId> statements_;
  std::set<Key> relevant_;
  std::set<Key> exact_lengths_;
  std::map<Key, smt::Int> thresholds_;  // The constants that lengths are compared with or changed by.
  std::set<core::TypeId> payloads_;     // The types of the relevant values that awaits receive.
  std::set<core::CodeId> iterated_;
  bool takes_element_address_ = false;
  bool complete_ = true;
};

}  // namespace ceu::verify
