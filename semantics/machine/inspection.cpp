#include "semantics/machine/inspection.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "semantics/core/print.hpp"
#include "semantics/machine/evaluator.hpp"
#include "semantics/source/built_in.hpp"
#include "semantics/support/text.hpp"

namespace ceu::machine {

using namespace core;

namespace {

// Evaluates in a copy of the configuration, so that looking changes nothing.
class Inspector {
 public:
  Inspector(const Program& program, const Machine& machine, TrailId trail)
      : program_(program),
        layout_(program),
        copy_(machine.configuration()),
        natives_(program, options_, copy_.script, no_statement_),
        evaluator_(program, layout_, copy_, natives_, trail) {}

  // Empty for what has no value to show.
  std::string contents(CellId id) {
    constexpr std::size_t longest = 200;
    const TypeId type = copy_.store[id].type;
    if (const auto pool = copy_.pools.find(id); pool != copy_.pools.end())
      return counted(pool->second.instances.size(), "instance");
    if (program_.types.as<type::Alias>(type) != nullptr || program_.types.as<type::Event>(type) != nullptr ||
        program_.types.as<type::Pool>(type) != nullptr)
      return "";
    const std::string text = run::to_string(evaluator_.datum(copy_.store.read(id, type), type));
    return text.size() > longest ? text.substr(0, longest) + "..." : text;
  }

  // What makes the check's condition false.
  std::string values_of(const stmt::Check& check) {
    if (uses_c(check.condition)) return "";
    const auto* test = node<expr::Binary>(check.condition);
    const auto* negated = node<expr::Unary>(check.condition);
    if (const auto* sum = negated != nullptr ? node<expr::Wraps>(negated->operand) : nullptr)
      return fmt::format("it is {} {} {}", show(sum->left), spelling(sum->op), show(sum->right));
    if (test != nullptr && test->op == BinaryOp::fits) {
      return fmt::format("the length is {}, and this adds {}",
                         copy_.store[evaluator_.place(test->left)].elements().size(), show(test->right));
    }
    if (test != nullptr && check.kind == FaultKind::bad_shift)
      return fmt::format("the count is {}, and the width is {}", show_as_written(test->left),
                         show(test->right));
    if (test != nullptr && check.kind == FaultKind::out_of_bounds) {
      const auto* bound = node<expr::Unary>(unconverted(test->right));
      return fmt::format("the {} is {}, and the {} is {}",
                         check.message.find("the index") != std::string::npos ? "index" : "size",
                         show_as_written(test->left),
                         bound != nullptr && bound->op == UnaryOp::length ? "length" : "limit",
                         show(test->right));
    }
    std::vector<std::string> clauses;
    add_named_values(check.condition, clauses);
    return fmt::format("{}", fmt::join(clauses, ", "));
  }

 private:
  template <class Alternative>
  const Alternative* node(ExprId id) const {
    return std::get_if<Alternative>(&program_[id].node);
  }

  bool uses_c(ExprId id) const {
    bool found = !native_name(program_, id).empty() || node<expr::NativeText>(id) != nullptr ||
                 node<expr::SizeOf>(id) != nullptr;
    for_each_operand(program_[id], [&](ExprId operand) { found = found || uses_c(operand); });
    return found;
  }

  ExprId unconverted(ExprId id) const {
    const auto* cast = node<expr::Unary>(id);
    return cast != nullptr && cast->op == UnaryOp::convert ? cast->operand : id;
  }

  std::string show(ExprId id) {
    return run::to_string(evaluator_.datum(evaluator_.value(id), program_[id].type));
  }

  // A check compares without a sign, so -1 would show as the greatest `usize`.
  std::string show_as_written(ExprId id) {
    const ExprId written = unconverted(id);
    return show(Types::is_signed(program_[written].type) && evaluator_.number(written) < 0 ? written : id);
  }

  // Of a variable, its fields and its length, as in the text; else empty.
  std::string name_of(ExprId id) const {
    if (const auto* local = node<expr::Local>(id))
      return program_[local->variable].temporary ? "" : program_[local->variable].name;
    if (const auto* alias = node<expr::Referent>(id)) return name_of(alias->reference);
    if (const auto* field = node<expr::Field>(id); field != nullptr && !name_of(field->record).empty()) {
      const Data& data = program_[program_.types.as<type::Record>(program_[field->record].type)->data];
      return name_of(field->record) + "." + data.fields[field->index].name;
    }
    const auto* length = node<expr::Unary>(id);
    if (length == nullptr || length->op != UnaryOp::length || name_of(length->operand).empty()) return "";
    return "$" + name_of(length->operand);
  }

  void add_named_values(ExprId id, std::vector<std::string>& clauses) {
    const std::string name = Types::is_scalar(program_[id].type) ? name_of(id) : "";
    if (!name.empty()) {
      const std::string clause = fmt::format("`{}` is {}", name, show(id));
      if (std::ranges::count(clauses, clause) == 0) clauses.push_back(clause);
      return;
    }
    // An operand that was not evaluated may have no value.
    const auto* lazy = node<expr::Binary>(id);
    if (lazy != nullptr && (lazy->op == BinaryOp::logical_and || lazy->op == BinaryOp::logical_or) &&
        (evaluator_.number(lazy->left) != 0) == (lazy->op == BinaryOp::logical_or))
      return add_named_values(lazy->left, clauses);
    if (node<expr::Select>(id) == nullptr)
      for_each_operand(program_[id], [&](ExprId operand) { add_named_values(operand, clauses); });
  }

  const Program& program_;
  const Layout layout_;
  const Options options_;
  const StmtId no_statement_;
  Configuration copy_;
  Natives natives_;
  Evaluator evaluator_;
};

// The statement that the trail began last.
StmtId last_begun(const Program& program, const Trail& trail) {
  if (trail.frames.empty() || trail.frames.back().kind != Frame::Kind::block || trail.frames.back().next == 0)
    return {};
  const Frame& frame = trail.frames.back();
  return std::get<stmt::Block>(program[frame.statement].node).body[frame.next - 1];
}

void add_calls(const Program& program, const Configuration& configuration, TrailId trail,
               std::vector<Note>& calls) {
  FramePosition at{trail, static_cast<std::uint32_t>(configuration.trails[trail].frames.size() - 1)};
  for (; at.trail; at = enclosing(configuration, at)) {
    const Frame& frame = configuration.trails[at.trail].frames[at.index];
    if (frame.kind != Frame::Kind::call && frame.kind != Frame::Kind::instance) continue;
    const Stmt& origin = program[frame.statement];
    const auto* call = std::get_if<stmt::Call>(&origin.node);
    const Code& code =
        program[(call != nullptr ? call->invocation : std::get<stmt::Spawn>(origin.node).invocation).code];
    // A contract has the place of its use, which is that of the fault.
    if (!code.of_environment)
      calls.push_back(
          {origin.span, fmt::format("in `{}`, {}", code.name, call != nullptr ? "called" : "spawned")});
    if (call == nullptr) return;  // What encloses an instance is its pool, not its spawner.
  }
}

// Each trail that emits waits on the agenda, below those that it woke.
std::vector<Note> calls_to(const Program& program, const Configuration& configuration) {
  constexpr std::size_t most = 12;
  std::vector<Note> calls;
  const std::vector<Task>& agenda = configuration.agenda;
  add_calls(program, configuration, agenda.back().trail, calls);
  for (std::size_t i = agenda.size() - 1; i-- > 0 && calls.size() <= most;) {
    if (agenda[i + 1].kind != Task::Kind::pop || !agenda[i].trail) continue;
    const StmtId cause = last_begun(program, configuration.trails[agenda[i].trail]);
    if (!cause || !std::holds_alternative<stmt::Emit>(program[cause].node)) continue;
    calls.push_back({program[cause].span, "woken by the emit"});
    add_calls(program, configuration, agenda[i].trail, calls);
  }
  if (calls.size() > most) {
    calls.resize(most);
    calls.back().message = "and further calls, from the one";
  }
  return calls;
}

}  // namespace

std::vector<Binding> live_variables(const Program& program, const Machine& machine) {
  const Configuration& configuration = machine.configuration();
  if (configuration.trails.used() == 0 || configuration.trails[Configuration::main].frames.empty()) return {};
  Inspector inspector(program, machine, Configuration::main);
  std::vector<Binding> bindings;
  std::set<CellId> seen;
  std::map<CodeId, int> instances;
  for (const Trail& trail : configuration.trails.items()) {
    for (const Frame& frame : trail.frames) {
      if (!seen.insert(frame.activation).second) continue;
      const Cell& activation = configuration.store[frame.activation];
      const CodeId code = program.types.as<type::Instance>(activation.type)->code;
      const int nth = ++instances[code];
      const std::string prefix = code == Program::root ? ""
                                 : nth == 1            ? program[code].name + "."
                                                       : fmt::format("{}#{}.", program[code].name, nth);
      for (const CellId cell : activation.parts) {
        if (!cell) continue;
        const Variable& variable = program[configuration.store[cell].variable];
        if (variable.temporary || is_built_in(*program.source, program.source->file_of(variable.span)))
          continue;
        if (std::string value = inspector.contents(cell); !value.empty())
          bindings.push_back({prefix + variable.name, std::move(value)});
      }
    }
  }
  return bindings;
}

std::vector<Span> active_awaits(const Program& program, const Machine& machine) {
  std::set<Span> awaits;
  for (const Trail& trail : machine.configuration().trails.items()) {
    if (trail.halted_at && trail.awaited.kind != Signal::Kind::none)
      awaits.insert(program[trail.halted_at].span);
  }
  return {awaits.begin(), awaits.end()};
}

FaultContext context_of_fault(const Program& program, const Machine& machine) {
  const Configuration& configuration = machine.configuration();
  const std::optional<Fault>& fault = machine.report().fault;
  if (!fault || configuration.agenda.empty() || !configuration.agenda.back().trail) return {};
  const TrailId trail = configuration.agenda.back().trail;
  const StmtId last = last_begun(program, configuration.trails[trail]);
  const auto* check = last ? std::get_if<stmt::Check>(&program[last].node) : nullptr;
  if (check == nullptr || check->kind != fault->kind) return {};
  FaultContext context{.calls = calls_to(program, configuration)};
  try {
    context.values = Inspector(program, machine, trail).values_of(*check);
  } catch (const Unsupported&) {
    context.values.clear();  // Only C knows them.
  }
  return context;
}

}  // namespace ceu::machine
