// What only Céu 0.20 has: the aliases that a code exports, and `await` of any option alias.
#include "semantics/lowering/lowerer.hpp"

namespace ceu::lowering {

using namespace core;
using syntax::Aliasing;

namespace {

bool can_halt(const syntax::Tree& tree, syntax::BlockId block) {
  using namespace syntax::stmt;
  return std::ranges::any_of(tree[block].statements, [&](syntax::StmtId id) {
    bool halts = tree.is<Await>(id) || tree.is<Every>(id) || tree.is<Par>(id) || tree.is<Watching>(id) ||
                 tree.is<Async>(id) || tree.is<Lock>(id);
    if (!tree.is<DeclareCode>(id))
      syntax::for_each_block(tree[id],
                             [&](syntax::BlockId inner) { halts = halts || can_halt(tree, inner); });
    return halts;
  });
}

}  // namespace

// The core has no trigger for the end of a variable. So each block whose variables an alias may name emits
// one hidden event as it ends, and the trails that await an alias then look whether theirs is still set.
void Lowerer::find_awaited_ends() {
  bool is_awaited = false;
  const auto note = [&](const syntax::Trigger& trigger) {
    is_awaited = is_awaited || (trigger.kind == syntax::Trigger::Kind::location &&
                                model_[trigger.expr].aliasing == Aliasing::optional &&
                                !model_.is<type::Instance>(model_[trigger.expr].type));
  };
  for (const StmtId id : tree_.stmts.ids()) {
    if (const auto* await = tree_.as<syntax::stmt::Await>(id)) note(await->trigger);
    if (const auto* watching = tree_.as<syntax::stmt::Watching>(id))
      std::ranges::for_each(watching->triggers, note);
  }
  if (!is_awaited) return;
  referent_ended_ = build_.temporary(build_.intern(type::Event{}), "referent_ended");
  const std::function<void(Syntax)> add_names = [&](Syntax part) {
    if (tree_.is<syntax::expr::Identifier>(part)) referents_.insert(model_[part].entity);
    syntax::for_each_operand(tree_[part], add_names);
  };
  for (const Syntax id : tree_.exprs.ids()) {
    if (const Syntax referent = tree_.operand_of(syntax::UnaryOp::alias, id)) add_names(referent);
  }
}

// No trail can start to await what a block that never halts declares, and the program's own block ends last.
bool Lowerer::has_lasting_referents(syntax::BlockId id) const {
  const auto is_referent = [&](StmtId statement) {
    const auto* declare = tree_.as<syntax::stmt::Declare>(statement);
    return declare != nullptr && referents_.contains(model_.declared.at(declare->declaration));
  };
  return referent_ended_ && id != tree_.program && std::ranges::any_of(tree_[id].statements, is_referent) &&
         can_halt(tree_, id);
}

void Lowerer::announcing_ends(bool has_referents, const Builder::Body& body) {
  if (!has_referents || !referent_ended_) return body();
  build_.scope([&] {
    build_.emit(
        stmt::Finalize{build_.block([&] { build_.emit(stmt::Emit{build_.local(referent_ended_)}); })});
    build_.scope(body);
  });
}

void Lowerer::await_referent(Syntax alias) {
  const LabelId ended = build_.label("ended");
  const auto attempt = [&] {
    build_.when(build_.negation(build_.test(UnaryOp::is_live, reference(alias))),
                [&] { build_.escape(ended); });
    build_.emit(stmt::Await{trigger::Event{build_.local(referent_ended_)}});
  };
  build_.scope([&] { forever(attempt); }, ended);
}

// A code binds its exports before it first halts, so a trail beside it can take them as it starts.
void Lowerer::with_exports(const std::vector<Syntax>& aliases, const std::vector<VarId>& fields,
                           const Builder::Body& run) {
  if (aliases.empty()) return run();
  first_to_end({run, [&] {
                  for (std::size_t i = 0; i < aliases.size(); ++i) store(aliases[i], build_.local(fields[i]));
                  build_.emit(stmt::Await{trigger::Forever{}});
                }});
}

// An instance that has already ended, or found no room, leaves the aliases unset.
void Lowerer::take_exports(const std::vector<Syntax>& aliases, VarId instance) {
  if (aliases.empty()) return;
  const ExprId alias = build_.local(instance);
  const Code& code = program_[build_.typed<type::Instance>(build_.referent(alias))->code];
  const auto assign_all = [&](bool is_live) {
    for (std::size_t i = 0; i < aliases.size(); ++i) {
      const TypeId type = program_[code.fields[i]].type;
      store(aliases[i], is_live ? build_.add(type, expr::Member{alias, code.fields[i]}) : build_.zero(type));
    }
  };
  build_.when(build_.test(UnaryOp::is_live, alias), [&] { assign_all(true); }, [&] { assign_all(false); });
}

}  // namespace ceu::lowering
