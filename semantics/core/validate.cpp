#include "semantics/core/validate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "semantics/support/match.hpp"

namespace ceu::core {
namespace {

// What a check or a test may have shown of an expression.
enum class Property { nonzero, bounded, set, live, null_or_live, has_space, caught };
using Facts = std::set<std::pair<Property, std::size_t>>;

class Validator {
 public:
  explicit Validator(const Program& program) : program_(program) {}

  std::optional<Flaw> first_flaw() {
    for (const Code& code : program_.codes) {
      Facts facts;  // The caller has just bound the plain aliases.
      for (const VarId parameter : code.parameters) {
        const auto* alias = program_.types.as<type::Alias>(program_[parameter].type);
        if (alias != nullptr && !alias->optional)
          facts.emplace(Property::live,
                        number(std::vector<std::size_t>{Expr::Node(expr::Local{}).index(), parameter.index}));
      }
      scope_ = {code.parameters.begin(), code.parameters.end()};
      scope_.insert(code.result);
      if (code.body) statement(code.body, facts);
    }
    return flaw_;
  }

 private:
  template <class Node>
  const Node* as(ExprId id) const {
    return std::get_if<Node>(&program_[id].node);
  }
  template <class Node>
  const Node* typed(ExprId id) const {
    return program_.types.as<Node>(program_[id].type);
  }

  void expect(bool holds, std::string_view message) {
    if (!holds && !flaw_ && !is_stopped_) flaw_ = {span_, std::string(message)};
  }

  ExprId unconverted(ExprId id) const {
    const auto* unary = as<expr::Unary>(id);
    return unary != nullptr && (unary->op == UnaryOp::convert || unary->op == UnaryOp::coerce)
               ? unconverted(unary->operand)
               : id;
  }

  // Expressions of one shape have one number, whatever conversions they have.
  std::size_t number(ExprId id) {
    id = unconverted(id);
    if (const auto known = numbers_.find(id); known != numbers_.end()) return known->second;
    std::vector<std::size_t> shape{program_[id].node.index()};
    shape.push_back(match(
        program_[id].node, [](const expr::Integer& node) { return static_cast<std::size_t>(node.value); },
        [](const expr::Local& node) -> std::size_t { return node.variable.index; },
        [](const expr::Member& node) -> std::size_t { return node.variable.index; },
        [](const expr::Field& node) -> std::size_t { return node.index; },
        [](const expr::Unary& node) { return static_cast<std::size_t>(node.op); },
        [](const expr::Binary& node) { return static_cast<std::size_t>(node.op); },
        [&](const auto&) { return std::hash<std::string>()(native_name(program_, id)); }));
    for_each_operand(program_[id], [&](ExprId operand) { shape.push_back(number(operand)); });
    return numbers_[id] = number(std::move(shape));
  }

  std::size_t number(std::vector<std::size_t> shape) {
    return shapes_.try_emplace(std::move(shape), shapes_.size()).first->second;
  }

  // Adds what follows if the condition has that value.
  void learn(ExprId condition, bool value, Facts& facts) {
    if (const auto* unary = as<expr::Unary>(condition)) {
      const auto add = [&](Property property) { facts.emplace(property, number(unary->operand)); };
      if (unary->op == UnaryOp::logical_not) learn(unary->operand, !value, facts);
      if (value && unary->op == UnaryOp::is_set) add(Property::set);
      if (value && unary->op == UnaryOp::is_live) add(Property::live);
      if (value && unary->op == UnaryOp::is_caught) add(Property::caught);
    } else if (const auto* binary = as<expr::Binary>(condition)) {
      const auto add = [&](Property property) { facts.emplace(property, number(binary->left)); };
      if (binary->op == (value ? BinaryOp::logical_and : BinaryOp::logical_or)) {
        learn(binary->left, value, facts);
        learn(binary->right, value, facts);
      }
      const auto* second =
          value && binary->op == BinaryOp::logical_or ? as<expr::Unary>(binary->right) : nullptr;
      if (second != nullptr && second->op == UnaryOp::is_live &&
          with({}, binary->left, false).contains({Property::nonzero, number(second->operand)}))
        facts.emplace(Property::null_or_live, number(second->operand));
      if (binary->op == (value ? BinaryOp::not_equal : BinaryOp::equal)) add(Property::nonzero);
      if (value && (binary->op == BinaryOp::less || binary->op == BinaryOp::less_equal))
        add(Property::bounded);
      if (value && binary->op == BinaryOp::fits) add(Property::has_space);
    }
  }

  void copy(ExprId value, ExprId place, Facts& facts) {
    const auto* address = as<expr::Unary>(value);
    const bool is_live = facts.contains({Property::live, number(value)}) ||
                         (address != nullptr && address->op == UnaryOp::address_of);
    std::erase_if(facts, [&](const auto& fact) { return fact.second == number(place); });
    if (is_live && typed<type::Alias>(place) != nullptr) facts.emplace(Property::live, number(place));
  }

  Facts with(Facts facts, ExprId condition, bool value) {
    learn(condition, value, facts);
    return facts;
  }

  void require(Property property, ExprId subject, const Facts& facts, std::string_view operation) {
    expect(facts.contains({property, number(subject)}), fmt::format("{} has no check", operation));
  }

  bool is_constant_in(ExprId id, std::int64_t low, std::int64_t high) const {
    const auto* constant = as<expr::Integer>(id);
    return constant != nullptr && constant->value >= low && constant->value <= high;
  }

  void operation(const expr::Binary& node, const Facts& facts) {
    const TypeId type = program_[node.left].type;
    const bool is_real = Types::is_real(type) || Types::is_real(program_[node.right].type);
    if ((node.op == BinaryOp::divide || node.op == BinaryOp::remainder) && !is_real &&
        (as<expr::Integer>(node.right) == nullptr || is_constant_in(node.right, 0, 0)))
      require(Property::nonzero, node.right, facts, "a division");
    const int bits = program_.types.bits(Types::is_integer(type) ? type : Types::of(Primitive::integer));
    if ((node.op == BinaryOp::shift_left || node.op == BinaryOp::shift_right) &&
        !is_constant_in(node.right, 0, bits - 1))
      require(Property::bounded, node.right, facts, "a shift");
  }

  void operation(const expr::Element& node, const Facts& facts) {
    const auto* array = typed<type::Array>(node.vector);
    if (array != nullptr && array->extent.kind == Extent::Kind::any) return;  // Only C knows its size.
    const bool is_inside = array != nullptr && array->extent.kind == Extent::Kind::fixed &&
                           is_constant_in(node.index, 0, static_cast<std::int64_t>(array->extent.size));
    if (!is_inside) require(Property::bounded, node.index, facts, "an index");
  }

  void operation(const expr::Payload& node, const Facts& facts) {
    require(Property::set, node.option, facts, "the use of an option");
  }

  void operation(const expr::Referent& node, const Facts& facts) {
    const auto* pointer = typed<type::Pointer>(node.reference);
    const auto* target = pointer != nullptr ? program_.types.as<type::Native>(pointer->target) : nullptr;
    // Only C knows what these lead to.
    if (typed<type::Native>(node.reference) != nullptr || (target != nullptr && *target == type::Native{}))
      return;
    // Such an alias is lowering's own, to a field of the running instance.
    const auto* alias = typed<type::Alias>(node.reference);
    if (alias != nullptr && program_.types.as<type::Alias>(alias->target) != nullptr) return;
    require(
        facts.contains({Property::null_or_live, number(node.reference)}) ? Property::nonzero : Property::live,
        node.reference, facts, "the use of a reference");
  }

  void operation(const expr::Local& node, const Facts&) { use(node.variable); }

  void use(VarId variable) {
    expect(!variable || !program_[variable].temporary || scope_.contains(variable),
           "a temporary is used outside its block");
  }

  void operation(const auto&, const Facts&) {}

  void expression(ExprId id, const Facts& facts) {
    if (as<expr::SizeOf>(id) != nullptr) return;
    if (const auto steps = program_.operand_steps.find(id); steps != program_.operand_steps.end()) {
      Facts own = facts;
      const std::vector<VarId>& locals = std::get<stmt::Block>(program_[steps->second].node).locals;
      scope_.insert(locals.begin(), locals.end());
      for (const StmtId step : std::get<stmt::Block>(program_[steps->second].node).body) statement(step, own);
      return parts(id, own);
    }
    parts(id, facts);
  }

  // The address of an element needs only storage, which the type may promise.
  ExprId vector_addressed_within_capacity(ExprId id) const {
    const auto* address = as<expr::Unary>(id);
    const auto* element = address != nullptr && address->op == UnaryOp::address_of
                              ? as<expr::Element>(address->operand)
                              : nullptr;
    const auto* vector = element != nullptr ? typed<type::Vector>(element->vector) : nullptr;
    const bool is_within = vector != nullptr && vector->extent.kind == Extent::Kind::fixed &&
                           is_constant_in(element->index, 0, static_cast<std::int64_t>(vector->extent.size));
    return is_within ? element->vector : ExprId{};
  }

  void parts(ExprId id, const Facts& facts) {
    std::visit([&](const auto& node) { operation(node, facts); }, program_[id].node);
    const auto* binary = as<expr::Binary>(id);
    if (const auto* select = as<expr::Select>(id)) {
      expression(select->condition, facts);
      expression(select->then, with(facts, select->condition, true));
      expression(select->otherwise, with(facts, select->condition, false));
    } else if (binary != nullptr &&
               (binary->op == BinaryOp::logical_and || binary->op == BinaryOp::logical_or)) {
      expression(binary->left, facts);
      expression(binary->right, with(facts, binary->left, binary->op == BinaryOp::logical_and));
    } else if (const ExprId vector = vector_addressed_within_capacity(id)) {
      expression(vector, facts);
    } else {
      for_each_operand(program_[id], [&](ExprId operand) { expression(operand, facts); });
    }
  }

  void condition(ExprId id) {
    expect(program_[id].type == Types::of(Primitive::boolean), "a condition is no bool");
  }

  void block(const stmt::Block& node, const Facts& facts) {
    Facts inner = facts;
    labels_.push_back(node.label);
    scope_.insert(node.locals.begin(), node.locals.end());
    const bool was_stopped = is_stopped_;
    for (const StmtId id : node.body) statement(id, inner);
    is_stopped_ = was_stopped;
    for (const VarId local : node.locals) scope_.erase(local);
    labels_.pop_back();
  }

  void statement(StmtId id, Facts& facts) {
    const Stmt& stmt = program_[id];
    span_ = stmt.span;
    // A check belongs to one statement of the text: the next may find anything changed.
    if (stmt.begins) facts.clear();
    for_each_operand(stmt, [&](ExprId operand) { expression(operand, facts); });
    const std::size_t awaits = awaits_;
    match(
        stmt.node, [&](const stmt::Block& node) { block(node, facts); },
        [&](const stmt::Escape& node) {
          expect(std::ranges::count(labels_, node.label) > 0, "an escape is outside its block");
        },
        [&](const stmt::Check& node) {
          condition(node.condition);
          learn(node.condition, true, facts);
          is_stopped_ = is_stopped_ || is_constant_in(node.condition, 0, 0);
        },
        [&](const stmt::If& node) {
          condition(node.condition);
          for (const bool value : {true, false}) {
            Facts inner = with(facts, node.condition, value);
            if (const StmtId branch = value ? node.then : node.otherwise) statement(branch, inner);
          }
        },
        [&](const stmt::Assign& node) {
          expect(program_[node.place].type == program_[node.value].type,
                 "the sides of an assignment differ in type");
          copy(node.value, node.place, facts);
        },
        [&](const stmt::Append& node) {
          // A vector that has just been emptied has room for what its type says.
          const Extent::Kind extent = typed<type::Vector>(node.vector)->extent.kind;
          const bool has_known_count =
              node.what == stmt::Append::What::element || as<expr::Text>(unconverted(node.source)) != nullptr;
          if (extent != Extent::Kind::unbounded && (extent != Extent::Kind::fixed || !has_known_count))
            require(Property::has_space, node.vector, facts, "an append");
        },
        [&](const stmt::Shrink& node) {
          if (!is_constant_in(node.length, 0, 0))
            require(Property::bounded, node.length, facts, "a new length");
        },
        [&](const stmt::Throw& node) { require(Property::caught, node.exception, facts, "a throw"); },
        [&](const stmt::Await&) { ++awaits_; }, [&](const stmt::Call& node) { use(node.result); },
        [&](const auto&) {
          for_each_body(stmt, [&](StmtId body) {
            Facts none;  // A body may run again, or later.
            statement(body, none);
          });
        });
    if (awaits_ != awaits) facts.clear();
  }

  const Program& program_;
  std::map<ExprId, std::size_t> numbers_;
  std::map<std::vector<std::size_t>, std::size_t> shapes_;
  std::vector<LabelId> labels_;
  std::set<VarId> scope_;
  std::size_t awaits_ = 0;
  bool is_stopped_ = false;  // By a check that always fails.
  Span span_;
  std::optional<Flaw> flaw_;
};

}  // namespace

std::optional<Flaw> validate(const Program& program) { return Validator(program).first_flaw(); }

}  // namespace ceu::core
