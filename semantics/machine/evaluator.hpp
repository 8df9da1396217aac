// The value of an expression in a configuration. Checks have gone before, so nothing here can fault.
#pragma once

#include <string>
#include <vector>

#include "semantics/machine/configuration.hpp"
#include "semantics/machine/natives.hpp"
#include "semantics/run/events.hpp"

namespace ceu::machine {

// Where each variable stands among those of its code.
struct Layout {
  explicit Layout(const core::Program& program);

  std::vector<std::uint32_t> slots;     // By variable.
  std::vector<std::uint32_t> sizes;     // By code.
  std::vector<core::TypeId> instances;  // By code.
  std::vector<bool> is_atomic;          // By statement: it is the body of an `Atomic`.
};

struct FramePosition {
  TrailId trail;
  std::uint32_t index = 0;
};

// The frame around this one, which may be in an enclosing trail; without a trail, if there is none.
FramePosition enclosing(const Configuration& configuration, FramePosition position);

class Evaluator {
 public:
  Evaluator(const core::Program& program, const Layout& layout, Configuration& configuration,
            Natives& natives, TrailId trail)
      : program_(program),
        layout_(layout),
        configuration_(configuration),
        store_(configuration.store),
        natives_(natives),
        trail_(trail),
        activation_(configuration.trails[trail].frames.back().activation) {}

  Value value(core::ExprId id);
  std::vector<Value> values(const std::vector<core::ExprId>& ids);
  std::int64_t number(core::ExprId id) { return value(id).word; }
  CellId place(core::ExprId id);
  CellId variable(core::VarId id) const;

  // The bytes that a pointer leads to, up to a NUL.
  std::string text(const Reference& pointer) const;
  run::Datum datum(const Value& value, core::TypeId type) const;
  bool has_room(CellId pool) const;
  // Makes the writes that the moves state for a native call, and tells whether there were any.
  bool write_arguments(core::ExprId call);
  // The `Catch` that a throw of the record would reach.
  FramePosition catcher(core::ExprId exception);

 private:
  Value evaluate(const core::expr::Unary& node, core::TypeId type);
  Value evaluate(const core::expr::Binary& node);
  Value convert(core::ExprId operand, core::TypeId to);
  Value native(core::ExprId id, core::TypeId type);
  Value native_operation(const core::expr::Binary& node);
  bool is_untyped(core::TypeId type) const;
  bool has_ended(const Reference& pointer) const;
  Reference address(core::ExprId operand, core::TypeId type);
  CellId referent(core::ExprId reference, core::TypeId type);
  CellId enclosing_activation(core::CodeId code) const;
  std::optional<std::uint64_t> capacity(CellId container) const;
  [[noreturn]] void unsupported(core::ExprId id) const;

  const core::Program& program_;
  const Layout& layout_;
  Configuration& configuration_;
  Store& store_;
  Natives& natives_;
  TrailId trail_;
  CellId activation_;
};

Value real_value(double real);
double real_of(const Value& value);

}  // namespace ceu::machine
