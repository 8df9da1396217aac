// The rule is lexical, as the manual states it: a pointer is accessible from its declaration to the next
// yielding statement. What that misses, such as the second turn of a loop, is left to `verify`.
#include <fmt/format.h>

#include <set>
#include <utility>

#include "checker/rules/queries.hpp"

namespace ceu::rules {
namespace {

using namespace syntax;
using typing::EntityId;

class Pointers {
 public:
  explicit Pointers(const Subject& subject) : subject_(subject), tree_(subject.tree), model_(subject.model) {}

  void block(BlockId id) {
    for (const StmtId inner : tree_[id].statements) statement(inner);
  }

 private:
  // Yields are numbered in the order of the text.
  struct Yield {
    int number = 0;
    Span span;
  };

  bool holds_pointer(core::TypeId type) const {
    if (const auto* vector = model_.as<core::type::Vector>(type))
      return model_.is<core::type::Pointer>(vector->element);
    if (const auto* array = model_.as<core::type::Array>(type))
      return subject_.dialect.official_restrictions ? may_be_pointer(model_, array->element)
                                                    : model_.is<core::type::Pointer>(array->element);
    return may_be_pointer(model_, type);
  }

  void access(ExprId id) {
    const typing::ExprInfo& info = model_[id];
    if (!info.entity || info.aliasing != Aliasing::none || !holds_pointer(info.type)) return;
    if (tree_.is<expr::Field>(id) && !model_.is<core::type::Pointer>(info.type)) return;
    const EntityId variable = root_entity(subject_, id);
    if (!variable || model_[variable].aliasing != Aliasing::none || fresh_[variable] >= last_.number) return;
    if (!reported_.insert(variable).second) return;
    const std::string& name = model_[info.entity].name.text;
    const auto* native = model_.as<core::type::Native>(model_.without_option(info.type));
    subject_.diagnostics
        .report(DiagnosticKind::pointer_across_yield, tree_[id].span,
                fmt::format("`{}` {} a pointer, and is used after a yield", name,
                            native != nullptr ? "may hold" : "holds"))
        .note(last_.span, "other trails can run here, and may end what it points to")
        .suggest(
            native != nullptr
                ? fmt::format("if the type holds no pointers, declare it `native/plain _{};`", native->name)
                : "use an alias, or declare the pointer after the yield");
  }

  void access_all(ExprId id) {
    walk(tree_, id, [&](ExprId part) { access(part); });
  }

  void refresh(EntityId id) { fresh_[id] = yields_; }

  bool falls_through(BlockId id) const {
    const std::vector<StmtId>& statements = tree_[id].statements;
    return statements.empty() || !model_.jumps.contains(statements.back());
  }

  void conditional(const stmt::If& node) {
    const Yield before = last_;
    Yield latest = before;
    const auto branch = [&](BlockId body) {
      block(body);
      if (last_.number > latest.number &&
          (falls_through(body) || model_.jumps.at(tree_[body].statements.back())))
        latest = last_;
      last_ = before;
    };
    for (const auto& arm : node.arms) branch(arm.body);
    if (node.otherwise) branch(node.otherwise);
    last_ = latest;
  }

  // A code may run at any later time, so to its body the pointers outside it are already stale.
  void code(StmtId id, const typing::CodeSymbol& defined) {
    const Yield outer = std::exchange(last_, {++yields_, head_of(subject_, id)});
    for (const EntityId parameter : defined.parameters) refresh(parameter);
    for (const EntityId field : defined.fields) refresh(field);
    block(defined.body);
    last_ = outer;
  }

  void statement(StmtId id) {
    const Stmt& node = tree_[id];
    if (const auto defined = model_.defined.find(id); defined != model_.defined.end())
      return code(id, model_[defined->second]);
    if (const auto* declare = tree_.as<stmt::Declare>(id)) refresh(model_.declared.at(declare->declaration));
    if (const auto* loop = tree_.as<stmt::Loop>(id); loop != nullptr && loop->control)
      refresh(model_[loop->control].entity);
    if (const auto* finalize = tree_.as<stmt::Finalize>(id); finalize != nullptr && finalize->action)
      statement(finalize->action);
    const auto* await = tree_.as<stmt::Await>(id);
    for_each_operand(tree_, node, [&](ExprId operand) {
      if (await == nullptr || operand != await->until) access_all(operand);
    });
    for (const ExprId target : node.targets) {
      // An option is how one of several trails hands over the pointer that it awaits.
      const bool is_replaced = await != nullptr && tree_.is<expr::Identifier>(target) &&
                               model_.is<core::type::Option>(model_[target].type);
      if (!is_replaced) access_all(target);
    }

    if (!yielding_keyword(subject_, id).empty()) last_ = {++yields_, head_of(subject_, id)};
    // What an await or a `catch` assigns is as fresh as if it were declared there.
    const auto refresh_all = [&](const std::vector<ExprId>& targets) {
      for (const ExprId target : targets) refresh(model_[target].entity);
    };
    if (!tree_.is<stmt::Evaluate>(id)) refresh_all(node.targets);
    if (await != nullptr && await->until) access_all(await->until);

    if (const auto* branching = tree_.as<stmt::If>(id)) return conditional(*branching);
    const Yield before = last_;
    for_each_block(node, [&](BlockId body) { block(body); });
    if (tree_.is<stmt::Finalize>(id) || tree_.is<stmt::SpawnBlock>(id)) last_ = before;
    if (tree_.is<stmt::Do>(id) || tree_.is<stmt::Watching>(id)) refresh_all(node.targets);
    if (const auto* catcher = tree_.as<stmt::Catch>(id)) refresh_all(catcher->variables);
  }

  const Subject& subject_;
  const Tree& tree_;
  const typing::Model& model_;
  int yields_ = 0;
  Yield last_;
  std::unordered_map<EntityId, int> fresh_;  // The number of the last yield that does not count for it.
  std::set<EntityId> reported_;
};

}  // namespace

void check_pointers(const Subject& subject) { Pointers(subject).block(subject.tree.program); }

}  // namespace ceu::rules
