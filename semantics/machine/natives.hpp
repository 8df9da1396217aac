// The values of native names, calls and texts. The machine computes none: each is a move of the environment.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "semantics/machine/machine.hpp"
#include "semantics/machine/store.hpp"

namespace ceu::machine {

// Thrown where only C could tell what happens.
struct Unsupported {
  std::string what;
  std::string move;  // A line of an events file that would let the run go on, if there is one.
};

// Thrown where the moves are not ones that the environment's contracts allow.
struct Disallowed {
  std::string reason;
};

class Natives {
 public:
  Natives(const core::Program& program, const Options& options, Script& script, const core::StmtId& statement)
      : program_(program), options_(options), script_(script), statement_(statement) {}

  // Throws if the environment has no value to give.
  Value choose(const core::stmt::Choose& node, std::optional<std::pair<std::int64_t, std::int64_t>> range);
  // Of a native expression without a contract, converted to the scalar type as C would convert it.
  Value value(core::ExprId native, core::TypeId type);
  // What a call writes to one cell through its argument at `position`, if anything.
  std::optional<Value> written(core::ExprId call, std::size_t position, core::TypeId type);

  // A check and the operation that it guards share their expressions, and must see one value of each.
  void forget_reads() { reads_.clear(); }

 private:
  std::optional<run::Datum> take(const Request& request);
  Value converted(const run::Datum& datum, core::TypeId type) const;

  const core::Program& program_;
  const Options& options_;
  Script& script_;
  const core::StmtId& statement_;  // That is running.
  std::map<core::ExprId, run::Datum> reads_;
};

}  // namespace ceu::machine
