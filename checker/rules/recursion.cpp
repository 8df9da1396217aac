#include <fmt/format.h>

#include <unordered_set>

#include <utility>
#include "checker/rules/queries.hpp"

namespace ceu::rules {
namespace {

using namespace syntax;
using core::CodeId;

class Recursion {
 public:
  explicit Recursion(const Subject& subject)
      : subject_(subject), tree_(subject.tree), model_(subject.model) {}

  void block(BlockId id) {
    for (const StmtId inner : tree_[id].statements) statement(inner);
  }

 private:
  void statement(StmtId id) {
    const auto* spawn = tree_.as<stmt::Spawn>(id);
    walk_operands(tree_, id, [&](ExprId operand) {
      if (model_[operand].code)
        invocation(operand, spawn != nullptr && spawn->pool && spawn->invocation == operand);
    });
    for (const ExprId target : tree_[id].targets) {
      walk(tree_, target, [&](ExprId part) {
        if (model_[part].code) invocation(part, false);
      });
    }
    if (const auto* finalize = tree_.as<stmt::Finalize>(id); finalize != nullptr && finalize->action)
      statement(finalize->action);

    const auto defined = model_.defined.find(id);
    const CodeId code = defined == model_.defined.end() ? CodeId{} : name_of(defined->second);
    if (code) open_.insert(code);
    const CodeId outer = std::exchange(current_, code ? code : current_);
    for_each_block(tree_[id], [&](BlockId body) { block(body); });
    current_ = outer;
    open_.erase(code);
    complete_.insert(code);
  }

  CodeId name_of(CodeId id) const { return model_[id].family ? model_[id].family : id; }

  // A pool holds its instances apart from the spawner, so spawning into one is no recursion.
  void invocation(ExprId id, bool pooled) {
    const CodeId invoked = model_[id].code;
    const typing::CodeSymbol& code = model_[invoked];
    const std::string& name = code.name.text;
    const Span span = tree_[id].span;
    const auto report = [&](Span where, const std::string& message) -> Diagnostic& {
      return subject_.diagnostics.report(DiagnosticKind::recursion, where, message);
    };
    if (!code.body && code.variants.empty()) {
      report(code.name.span, fmt::format("`{}` is run, but never gets a body", name))
          .note(span, "it is run here");
    } else if (tree_.as<expr::Invocation>(id)->recursive != code.recursive) {
      report(span, fmt::format("`{}` is {}declared `/recursive`", name, code.recursive ? "" : "not "))
          .note(code.name.span, "here")
          .suggest("write `/recursive` on both the declaration and its invocations, or on neither");
    } else if (code.recursive && subject_.dialect.recursive_callers && !model_[current_].awaits &&
               !model_[current_].recursive) {
      const Name& caller = model_[current_].name;
      report(caller.span,
             fmt::format("`{}` calls a `/recursive` code, but is not declared so itself", caller.text))
          .note(span, "the call is here")
          .suggest("declare it `/recursive`");
    } else if (code.recursive || pooled || complete_.contains(invoked)) {
      return;
    } else if (open_.contains(invoked)) {
      report(span, fmt::format("`{}` runs itself", name))
          .note(code.name.span, "it is declared here")
          .suggest(code.awaits ? "spawn it into a pool, or declare it `/recursive`"
                               : "declare it `/recursive`");
    } else {
      report(code.name.span, fmt::format("`{}` is run before it has a body, so it may be recursive", name))
          .note(span, "it is run here")
          .suggest("define it earlier, or declare it `/recursive`");
    }
  }

  const Subject& subject_;
  const Tree& tree_;
  const typing::Model& model_;
  CodeId current_ = typing::Model::root;
  std::unordered_set<CodeId> open_;
  std::unordered_set<CodeId> complete_;
};

}  // namespace

void check_recursion(const Subject& subject) { Recursion(subject).block(subject.tree.program); }

}  // namespace ceu::rules
