#include <fmt/format.h>

#include <set>
#include <utility>

#include <algorithm>
#include "checker/rules/queries.hpp"
#include "semantics/source/limit.hpp"

namespace ceu::rules {
namespace {

using namespace syntax;
using typing::Entity;
using typing::EntityId;

// An entity that some path to this point has not initialized.
struct Pending {
  int loops = 0;              // How many loops enclose its declaration.
  std::optional<Span> yield;  // Since its declaration.
};

struct Flow {
  bool reachable = true;
  std::map<EntityId, Pending> pending;

  static Flow nowhere() { return {false, {}}; }

  void join(const Flow& other) {
    if (!other.reachable) return;
    if (!reachable) pending.clear();
    reachable = true;
    for (const auto& [id, theirs] : other.pending) {
      Pending& ours = pending.try_emplace(id, theirs).first->second;
      if (!ours.yield) ours.yield = theirs.yield;
    }
  }
};

// What the walks of all codes share.
struct Findings {
  // The aliases of enclosing codes, not yet bound where a code is defined, that it uses, itself or
  // through the codes that it runs.
  std::unordered_map<core::CodeId, std::set<EntityId>> outer_uses;
  std::set<EntityId> exported;  // Aliases that some statement binds to a code's exports.
  std::size_t carried = 0;      // Pending entities, summed over all branches and yields.
};

class Initialization {
 public:
  Initialization(const Subject& subject, Findings& findings, core::CodeId code,
                 const Initialization* enclosing)
      : subject_(subject),
        tree_(subject.tree),
        model_(subject.model),
        findings_(findings),
        code_(code),
        enclosing_(enclosing) {}

  void check_code() {
    const typing::CodeSymbol& code = model_[code_];
    for (const EntityId field : code.fields) {
      if (!model_[field].default_value) declare(field);
    }
    block(code.body, true);
    if (flow_.reachable) require_fields({code.span.end - 3, code.span.end}, "the code ends here");
  }

 private:
  void declare(EntityId id) {
    const Entity& entity = model_[id];
    const bool starts_empty =
        model_.is<core::type::Option>(entity.type) || model_.is<core::type::Vector>(entity.type) ||
        model_.is<core::type::Event>(entity.type) || model_.is<core::type::Pool>(entity.type);
    if (is_bound_once(id) || (entity.aliasing == Aliasing::none && !starts_empty))
      flow_.pending[id] = {loops_};
  }

  bool is_bound_once(EntityId id) const {
    return model_[id].aliasing == Aliasing::plain ||
           (model_[id].aliasing == Aliasing::optional && subject_.dialect.early_initialization &&
            !findings_.exported.contains(id));
  }

  // Only what is about to get its value may still lack one.
  bool is_overdue(EntityId id) const {
    return model_[id].role == Entity::Role::local && !findings_.exported.contains(id) &&
           std::ranges::count(assigning_, id) == 0;
  }

  // Other code may run from here on.
  void require_all(Span where, const std::string& note) {
    if (!subject_.dialect.early_initialization) return;
    for (const auto& [id, pending] : flow_.pending) {
      if (is_overdue(id)) report(id, "in time", where, note);
    }
  }

  void report(EntityId id, std::string_view problem, Span where, const std::string& note) {
    if (!reported_.insert(id).second) return;
    const Entity& entity = model_[id];
    const bool is_alias = entity.aliasing != Aliasing::none;
    subject_.diagnostics
        .report(
            DiagnosticKind::uninitialized, entity.name.span,
            fmt::format("`{}` is not {} {}", entity.name.text, is_alias ? "bound" : "initialized", problem))
        .note(where, note)
        .suggest(entity.role == Entity::Role::public_field
                     ? "others can see a public field as soon as the code awaits"
                 : is_alias ? "bind it where it is declared, with `= &...`"
                            : "give it a value where it is declared, or `= _` for none in particular");
  }

  void require_fields(Span where, const std::string& note) {
    for (const auto& [id, pending] : flow_.pending) {
      if (model_[id].role == Entity::Role::public_field) report(id, "in time", where, note);
    }
  }

  bool is_pending_outside(EntityId id) const {
    return enclosing_ != nullptr &&
           (enclosing_->flow_.pending.contains(id) || enclosing_->is_pending_outside(id));
  }

  void use(EntityId id, Span where, const std::string& note) {
    if (model_[id].aliasing == Aliasing::plain && is_pending_outside(id))
      findings_.outer_uses[code_].insert(id);
    if (flow_.pending.contains(id)) report(id, "before its first use", where, note);
  }

  void run(core::CodeId code, Span where) {
    for (const EntityId id : std::set(findings_.outer_uses[code]))
      use(id, where, fmt::format("`{}` uses it", model_[code].name.text));
  }

  void read(ExprId id) {
    const typing::ExprInfo& info = model_[id];
    if (info.entity && tree_.is<expr::Identifier>(id)) use(info.entity, tree_[id].span, "it is used here");
    if (info.code && !tree_.as<expr::Invocation>(id)->receiver) run(info.code, tree_[id].span);
  }

  void loose(DiagnosticKind kind, Span span, const std::string& message, Span other,
             const std::string& note) {
    const bool tolerated = subject_.dialect.loose_aliases;
    subject_.diagnostics.report(tolerated ? DiagnosticKind::loose_alias : kind, span, message)
        .note(other, note)
        .suggest("an alias is bound once, before the next yield" +
                 (tolerated ? "" : "; " + dialects_that_accept(&Dialect::loose_aliases)));
  }

  void bind(EntityId id, Span span) {
    const Entity& alias = model_[id];
    const auto pending = flow_.pending.find(id);
    if (pending == flow_.pending.end()) {
      if (!flow_.reachable) return;
      loose(DiagnosticKind::alias_rebound, span, fmt::format("`{}` is already bound", alias.name.text),
            alias.name.span, "it is declared here");
    } else if (pending->second.loops < loops_) {
      subject_.diagnostics
          .report(DiagnosticKind::alias_rebound, span,
                  fmt::format("the loop could bind `{}` more than once", alias.name.text))
          .note(alias.name.span, "it is declared outside the loop")
          .suggest("bind it before the loop, or declare it inside");
    } else if (pending->second.yield && alias.role == Entity::Role::local) {
      loose(DiagnosticKind::alias_bound_late, span,
            fmt::format("`{}` is bound after a yield", alias.name.text), *pending->second.yield,
            "other trails can run here");
    }
  }

  // Assigning to a plain alias without `&` writes through it, which is a use.
  void write(ExprId target, bool binds) {
    const EntityId id = tree_.is<expr::Identifier>(target) ? model_[target].entity : EntityId{};
    if (!id || (model_[id].aliasing == Aliasing::plain && !binds))
      return walk(tree_, target, [&](ExprId part) { read(part); });
    if (binds && is_bound_once(id)) bind(id, tree_[target].span);
    if (flow_.pending.erase(id) > 0) assignments_[id] = tree_[target].span;
  }

  void write_targets(StmtId id) {
    const auto* evaluate = tree_.as<stmt::Evaluate>(id);
    for (const ExprId target : tree_[id].targets) {
      const bool binds = evaluate != nullptr
                             ? static_cast<bool>(tree_.operand_of(UnaryOp::alias, evaluate->value))
                             : tree_.is<stmt::Spawn>(id) ||
                                   (tree_.is<stmt::Do>(id) && flow_.pending.contains(model_[target].entity));
      write(target, binds);
    }
  }

  // Only a `spawn` binds for good, so only there can a loop bind twice.
  void take_export(ExprId alias, bool for_good) {
    const EntityId id = model_[alias].entity;
    if (const auto pending = flow_.pending.find(id); pending != flow_.pending.end())
      pending->second = {for_good ? pending->second.loops : loops_};
    write(alias, true);
  }

  // After a `watching` or a pool's iterator, the instance that a plain alias came from may be gone.
  void release_exports(const std::vector<ExprId>& aliases, bool last) {
    for (const ExprId alias : aliases) {
      const EntityId id = model_[alias].entity;
      if (model_[id].aliasing == Aliasing::plain && !last && flow_.reachable) flow_.pending[id] = {loops_};
      assignments_.erase(id);
    }
  }

  // Each branch and each yield takes time for every pending entity.
  void carry_past(Span span) {
    constexpr std::size_t max_carried = 10'000'000;
    findings_.carried += flow_.pending.size();
    if (findings_.carried <= max_carried) return;
    refuse(subject_.source, span,
           fmt::format("variables without a value pass branches and yields more often than the limit "
                       "of {} times; give them one where they are declared",
                       max_carried));
  }

  void yield(StmtId id) {
    const std::string_view keyword = yielding_keyword(subject_, id);
    if (keyword.empty()) return;
    carry_past(tree_[id].span);
    require_all(head_of(subject_, id), "other trails can run here");
    if (keyword == "await" || keyword == "every")
      require_fields(head_of(subject_, id), "the code awaits here");
    for (auto& entry : flow_.pending) {
      if (!entry.second.yield) entry.second.yield = head_of(subject_, id);
    }
  }

  // With `last`, nothing of the code comes after the block.
  void block(BlockId id, bool last = false) {
    if (!id) return;
    const std::vector<StmtId>& statements = tree_[id].statements;
    // A definition does not run where it stands.
    const auto final = std::find_if(statements.rbegin(), statements.rend(), [&](StmtId inner) {
      return !tree_.is<stmt::DeclareCode>(inner) && !tree_.is<stmt::NativeBlock>(inner) &&
             !tree_.is<stmt::DeclareData>(inner);
    });
    for (const StmtId inner : statements)
      statement(inner, last && final != statements.rend() && inner == *final);
    if (id == model_[code_].body && code_ != typing::Model::root)
      require_all({model_[code_].span.end - 3, model_[code_].span.end}, "the code ends here");
    for (const StmtId inner : statements) {
      if (const auto* declared = tree_.as<stmt::Declare>(inner))
        flow_.pending.erase(model_.declared.at(declared->declaration));
    }
  }

  Flow after(BlockId id, bool last = false) {
    carry_past(tree_[id].span);
    Flow before = flow_;
    block(id, last);
    return std::exchange(flow_, std::move(before));
  }

  // What one branch initializes, all that go on must.
  void join_branches(const std::vector<Flow>& ends, StmtId id) {
    const Flow before = std::exchange(flow_, Flow::nowhere());
    for (const Flow& end : ends) flow_.join(end);
    for (const auto& entry : flow_.pending) {
      const EntityId entity = entry.first;
      if (!before.pending.contains(entity) || !assignments_.contains(entity)) continue;
      for (const Flow& end : ends) {
        if (!end.reachable || end.pending.contains(entity)) continue;
        report(entity,
               fmt::format("in every branch of the `{}`", subject_.source.text(head_of(subject_, id))),
               assignments_[entity], "only some branches do this");
      }
    }
  }

  // Since 0.30, the official compilers take an `escape` for an initialization, which the other branch of an
  // `if` must then match. They are not consistent about it in a `par`, so nothing is asked there.
  // `earlier` is the offset of the last `escape` before the `if`, which may have counted already.
  void match_escape(BlockId branch, std::uint32_t earlier) {
    const Dialect& dialect = subject_.dialect;
    const std::vector<StmtId>& statements = tree_[branch].statements;
    if (!dialect.official_restrictions || dialect.early_initialization || pars_ > 0) return;
    if (statements.empty() || !tree_.is<stmt::Escape>(statements.back())) return;
    for (const auto& [id, pending] : flow_.pending) {
      if (is_overdue(id) && !assignments_.contains(id) && model_[id].name.span.begin > earlier)
        report(id, "in time", tree_[statements.back()].span,
               "this branch escapes, and the other goes on without it");
    }
  }

  void land(StmtId id) {
    if (auto arrivals = jumps_.extract(id)) flow_.join(arrivals.mapped());
  }

  // As in 0.30, a numeric loop is taken to run at least once.
  void loop(StmtId id, BlockId body, bool counts, bool may_skip) {
    ++loops_;
    const Flow end = after(body);
    --loops_;
    if (counts && end.reachable) flow_ = end;
    if (!counts && !may_skip) flow_ = Flow::nowhere();
    land(id);
  }

  void compound(StmtId id, bool last) {
    std::vector<Flow> ends;
    if (const auto* conditional = tree_.as<stmt::If>(id)) {
      const std::uint32_t earlier = last_escape_;
      for_each_block(tree_[id], [&](BlockId body) { ends.push_back(after(body, last)); });
      if (!conditional->otherwise) ends.push_back(flow_);
      join_branches(ends, id);
      for_each_block(tree_[id], [&](BlockId body) { match_escape(body, earlier); });
    } else if (const auto* par = tree_.as<stmt::Par>(id)) {
      ++pars_;
      for (const BlockId branch : par->branches) ends.push_back(after(branch));
      --pars_;
      join_branches(ends, id);
      if (par->rejoin == stmt::Par::Rejoin::never) flow_ = Flow::nowhere();
    } else if (const auto* repeat = tree_.as<stmt::Loop>(id)) {
      if (repeat->control) flow_.pending.erase(model_[repeat->control].entity);
      loop(id, repeat->body, repeat->control && !repeat->pool, static_cast<bool>(repeat->pool));
    } else if (const auto* every = tree_.as<stmt::Every>(id)) {
      loop(id, every->body, false, false);
    } else if (tree_.is<stmt::Watching>(id) || tree_.is<stmt::Catch>(id)) {
      // The body may be aborted before it has done anything. If that ends the code, no one sees its fields.
      Flow aborted = flow_;
      if (last)
        std::erase_if(aborted.pending, [&](const auto& entry) {
          return model_[entry.first].role == Entity::Role::public_field;
        });
      for_each_block(tree_[id], [&](BlockId body) { block(body, last); });
      flow_.join(aborted);
    } else if (tree_.is<stmt::Finalize>(id) || tree_.is<stmt::SpawnBlock>(id) ||
               (tree_.is<stmt::Async>(id) &&
                tree_.as<stmt::Async>(id)->kind == stmt::Async::Kind::interrupt)) {
      for_each_block(tree_[id], [&](BlockId body) { after(body); });
    } else {
      for_each_block(tree_[id], [&](BlockId body) { block(body, last); });
      land(id);
    }
  }

  void statement(StmtId id, bool last) {
    if (const auto defined = model_.defined.find(id); defined != model_.defined.end()) {
      require_all(head_of(subject_, id), "this code could read it");
      Initialization(subject_, findings_, defined->second, this).check_code();
      if (const core::CodeId family = model_[defined->second].family)
        findings_.outer_uses[family].merge(std::set(findings_.outer_uses[defined->second]));
      return;
    }
    const auto* await = tree_.as<stmt::Await>(id);
    const auto read_all = [&](ExprId operand) { walk(tree_, operand, [&](ExprId part) { read(part); }); };
    for_each_operand(tree_, tree_[id], [&](ExprId operand) {
      if (await == nullptr || operand != await->until) read_all(operand);
    });
    if (const auto* emit = tree_.as<stmt::Emit>(id); emit != nullptr && !emit->trigger.external.empty()) {
      if (const core::CodeId body = model_.externals.at(emit->trigger.external).body)
        run(body, emit->trigger.span);
    }
    if (const auto* declared = tree_.as<stmt::Declare>(id))
      declare(model_.declared.at(declared->declaration));
    if (const auto* finalize = tree_.as<stmt::Finalize>(id); finalize != nullptr && finalize->action)
      statement(finalize->action, false);

    const bool assigns_first = tree_.is<stmt::Spawn>(id) || tree_.is<stmt::Every>(id);
    if (assigns_first) write_targets(id);
    const std::vector<ExprId> exports = tree_.exports_of(id);
    for (const ExprId alias : exports) take_export(alias, tree_.is<stmt::Spawn>(id));
    for (const ExprId target : tree_[id].targets) assigning_.push_back(model_[target].entity);
    yield(id);
    compound(id, last);
    assigning_.resize(assigning_.size() - tree_[id].targets.size());
    if (!tree_.is<stmt::Spawn>(id)) release_exports(exports, last);
    if (!assigns_first) write_targets(id);
    if (await != nullptr && await->until) read_all(await->until);

    if (tree_.is<stmt::Escape>(id)) last_escape_ = tree_[id].span.begin;
    const auto* jump = tree_.as<stmt::Break>(id);
    const auto target = model_.jumps.find(id);
    if (target != model_.jumps.end() && target->second && (jump == nullptr || !jump->continues)) {
      jumps_.try_emplace(target->second, Flow::nowhere()).first->second.join(flow_);
    }
    if (target != model_.jumps.end() || tree_.is<stmt::Throw>(id) ||
        (await != nullptr && await->trigger.kind == Trigger::Kind::forever)) {
      flow_ = Flow::nowhere();
    }
  }

  const Subject& subject_;
  const Tree& tree_;
  const typing::Model& model_;
  Findings& findings_;
  core::CodeId code_;
  const Initialization* enclosing_;  // It stands at the definition of this code.
  Flow flow_;
  std::unordered_map<StmtId, Flow> jumps_;  // What arrives at the end of a `do` or loop.
  std::unordered_map<EntityId, Span> assignments_;
  std::vector<EntityId> assigning_;  // The targets of the statements around this one.
  std::set<EntityId> reported_;
  int loops_ = 0;
  int pars_ = 0;
  std::uint32_t last_escape_ = 0;  // Its offset.
};

}  // namespace

void check_initialization(const Subject& subject) {
  Findings findings;
  for (const StmtId id : subject.tree.stmts.ids()) {
    for (const ExprId alias : subject.tree.exports_of(id))
      findings.exported.insert(subject.model[alias].entity);
  }
  Initialization(subject, findings, typing::Model::root, nullptr).check_code();
}

}  // namespace ceu::rules
