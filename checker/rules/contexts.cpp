#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "checker/rules/queries.hpp"

namespace ceu::rules {
namespace {

using namespace syntax;
using core::DataId;

// What a statement does that not every place allows.
enum Act : unsigned {
  halts = 1,       // It awaits, forks, or leaves something attached to its block.
  broadcasts = 2,  // Other trails run while it waits: an internal `emit`, a `spawn` into a pool, `kill`.
  throws = 4,
  allocates = 8,   // It declares a vector.
  simulates = 16,  // It emits an input or a time.
};

struct Context {
  std::string_view name;
  unsigned forbidden;
  std::string_view why;
  Span span;
};

class Contexts {
 public:
  explicit Contexts(const Subject& subject) : subject_(subject), tree_(subject.tree), model_(subject.model) {}

  void block(BlockId id) {
    for (const StmtId inner : tree_[id].statements) statement(inner);
  }

 private:
  struct Deed {
    unsigned act = 0;
    std::string_view name;
  };

  Deed deed_of(StmtId id) const {
    if (const auto* declare = tree_.as<stmt::Declare>(id)) {
      const typing::Entity& entity = model_[model_.declared.at(declare->declaration)];
      if (entity.aliasing != Aliasing::none) return {};
      if (model_.is<core::type::Pool>(entity.type)) return {halts, "pool"};
      return model_.is<core::type::Vector>(entity.type) && !subject_.dialect.tight_vectors
                 ? Deed{allocates, "var[]"}
                 : Deed{};
    }
    if (const auto* finalize = tree_.as<stmt::Finalize>(id)) {
      const bool empty =
          tree_[finalize->body].statements.empty() && !finalize->on_pause && !finalize->on_resume;
      return empty && !contexts_.empty() && (contexts_.back().forbidden & allocates) != 0
                 ? Deed{}
                 : Deed{halts, "finalize"};
    }
    if (const auto* emit = tree_.as<stmt::Emit>(id)) {
      if (emit->trigger.kind == Trigger::Kind::location) return {broadcasts, "emit"};
      const bool is_output = emit->trigger.kind == Trigger::Kind::external &&
                             !model_.externals.at(emit->trigger.external).is_input;
      return is_output ? Deed{} : Deed{simulates, "emit"};
    }
    if (const auto* spawn = tree_.as<stmt::Spawn>(id)) return {spawn->pool ? broadcasts : halts, "spawn"};
    if (tree_.is<stmt::Kill>(id)) return {broadcasts, "kill"};
    if (tree_.is<stmt::Throw>(id)) return {throws, "throw"};
    if (tree_.is<stmt::SpawnBlock>(id)) return {halts, "spawn"};
    if (tree_.is<stmt::PauseIf>(id)) return {halts, "pause/if"};
    const std::string_view keyword = yielding_keyword(subject_, id);
    return keyword.empty() ? Deed{} : Deed{halts, keyword};
  }

  // Whether it is allowed here.
  bool check_deed(StmtId id) {
    const Deed deed = deed_of(id);
    const Span span =
        tree_.is<stmt::Finalize>(id) ? tree_.as<stmt::Finalize>(id)->keyword : head_of(subject_, id);
    if (deed.act == simulates && !simulating_) {
      subject_.diagnostics
          .report(DiagnosticKind::forbidden_here, tree_[id].span,
                  "only the environment emits inputs and time")
          .suggest("to simulate it, emit inside `await async do ... end`");
      return false;
    }
    const auto context = std::find_if(contexts_.rbegin(), contexts_.rend(),
                                      [&](const Context& c) { return (c.forbidden & deed.act) != 0; });
    if (context == contexts_.rend()) return true;
    subject_.diagnostics
        .report(DiagnosticKind::forbidden_here, span,
                fmt::format("`{}` cannot stand inside {}", deed.name, context->name))
        .note(context->span, "it starts here")
        .suggest(std::string(deed.act == allocates ? "declare the vector outside, and pass an alias to it"
                                                   : context->why));
    return false;
  }

  void inside(Context context, StmtId id, bool simulating) {
    context.span = head_of(subject_, id);
    contexts_.push_back(context);
    const bool outer = std::exchange(simulating_, simulating);
    blocks(id);
    simulating_ = outer;
    contexts_.pop_back();
  }

  void blocks(StmtId id) {
    for_each_block(tree_[id], [&](BlockId body) { block(body); });
  }

  void code(StmtId id, core::CodeId defined) {
    Contexts inner(subject_);
    inner.code_ = defined;
    inner.caught_ = model_[defined].throws;
    if (model_[defined].awaits) return inner.blocks(id);
    inner.inside({tree_.is<stmt::DeclareCode>(id) ? "a tight code" : "an output's body",
                  halts | broadcasts | throws | allocates,
                  "it runs to its end at once; a `code/await` has no such limit"},
                 id, false);
  }

  // Where nothing at all is caught or declared, a code is rejected. Otherwise `verify` decides.
  void check_thrown(DataId thrown, Span span, bool certain) {
    if (std::any_of(caught_.begin(), caught_.end(),
                    [&](DataId caught) { return model_.is_subtype(thrown, caught); }))
      return;
    const bool in_code = code_ != typing::Model::root;
    const std::string& name = model_[thrown].name.text;
    Diagnostic& diagnostic = subject_.diagnostics.report(
        certain && in_code && caught_.empty() ? DiagnosticKind::undeclared_throw : DiagnosticKind::may_throw,
        span, fmt::format("nothing here catches the `{}` that this may throw", name));
    diagnostic.suggest(in_code ? fmt::format("`catch` it, or declare the code with `throws {}`", name)
                               : "put it inside a `catch`");
  }

  void check_exceptions(StmtId id) {
    if (const auto* thrower = tree_.as<stmt::Throw>(id))
      check_thrown(model_.data_of(model_[thrower->exception].type), tree_[id].span, true);
    walk_operands(tree_, id, [&](ExprId operand) {
      if (tree_.is<expr::LuaText>(operand)) check_thrown(model_.lua_exception, tree_[operand].span, false);
      if (!model_[operand].code) return;
      for (const DataId thrown : model_[model_[operand].code].throws)
        check_thrown(thrown, tree_[operand].span, true);
    });
  }

  void statement(StmtId id) {
    if (const auto defined = model_.defined.find(id); defined != model_.defined.end())
      return code(id, defined->second);
    if (!check_deed(id)) return;
    check_exceptions(id);
    if (const auto* finalize = tree_.as<stmt::Finalize>(id)) {
      if (finalize->action) statement(finalize->action);
      inside({"a finalizer", halts, "a finalizer runs to its end at once"}, id, false);
    } else if (tree_.is<stmt::Every>(id)) {
      inside({"`every`", halts, "`every` must never miss its event; use `loop` and `await`"}, id, false);
    } else if (const auto* async = tree_.as<stmt::Async>(id)) {
      const unsigned detached = async->kind == stmt::Async::Kind::block ? 0U : throws;
      inside({"an asynchronous block", halts | broadcasts | detached,
              "asynchronous code takes no part in reactions"},
             id, async->kind != stmt::Async::Kind::thread);
    } else if (tree_.is<stmt::Atomic>(id)) {
      inside({"`atomic`", halts | broadcasts, "an atomic block runs to its end, and alone"}, id, simulating_);
    } else {
      const std::size_t outer = caught_.size();
      if (const auto* catcher = tree_.as<stmt::Catch>(id)) {
        for (const ExprId variable : catcher->variables)
          caught_.push_back(model_.data_of(model_.without_option(model_[variable].type)));
      }
      blocks(id);
      caught_.resize(outer);
    }
  }

  const Subject& subject_;
  const Tree& tree_;
  const typing::Model& model_;
  core::CodeId code_ = typing::Model::root;
  std::vector<Context> contexts_;
  std::vector<DataId> caught_;
  bool simulating_ = false;
};

}  // namespace

void check_contexts(const Subject& subject) { Contexts(subject).block(subject.tree.program); }

}  // namespace ceu::rules
