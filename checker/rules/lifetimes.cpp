// Of two entities that are both visible, the one in the deeper block ends first. All that follows compares
// depths. C's own variables have depth 0.
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "checker/rules/queries.hpp"

namespace ceu::rules {
namespace {

using namespace syntax;
using typing::Entity;
using typing::EntityId;
namespace type = core::type;

// Something that a statement lends to C or borrows from it, and that a finalizer must give back.
struct Resource {
  EntityId entity;
  Span span;
  std::string why;
};

class Lifetimes {
 public:
  explicit Lifetimes(const Subject& subject)
      : subject_(subject), tree_(subject.tree), model_(subject.model) {}

  void block(BlockId id) {
    for (const StmtId inner : tree_[id].statements) {
      const std::vector<Resource> resources = statement(inner);
      if (resources.empty()) continue;
      report(DiagnosticKind::missing_finalize, resources[0].span, resources[0].why)
          .suggest(fmt::format(
              "undo that when the block ends: `do ... finalize ({}) with ... end`; a function that "
              "keeps nothing can be declared `native/nohold` or `native/pure`",
              names_of(resources)));
    }
  }

 private:
  Diagnostic& report(DiagnosticKind kind, Span span, const std::string& message) {
    return subject_.diagnostics.report(kind, span, message);
  }

  std::string names_of(const std::vector<Resource>& resources) const {
    std::vector<std::string> names;
    for (const Resource& resource : resources) {
      const std::string& name = model_[resource.entity].name.text;
      if (std::find(names.begin(), names.end(), name) == names.end()) names.push_back(name);
    }
    return fmt::to_string(fmt::join(names, ", "));
  }

  // The fields of a watched instance last only as long as the `watching`.
  int depth_of(ExprId location) const {
    const EntityId entity = root_entity(subject_, location);
    return entity ? std::max(model_[entity].depth, model_[root_of(tree_, location)].watched_at) : 0;
  }

  // The native value that a location is, or is a field of, decides whether it may be a pointer.
  bool is_pointer_like(ExprId id) const {
    for (;; id = base_of(tree_, id)) {
      const auto* modified = tree_.as<expr::Modified>(id);
      if (modified != nullptr && modified->modifier == NativeModifier::plain) return false;
      const auto* native = model_.as<type::Native>(model_[id].type);
      if (native == nullptr || !native->name.empty() || !base_of(tree_, id))
        return may_be_pointer(model_, model_[id].type);
    }
  }

  NativeModifier modifier_of(ExprId callee) const {
    if (const auto* modified = tree_.as<expr::Modified>(callee)) return modified->modifier;
    const auto* name = tree_.as<expr::NativeName>(root_of(tree_, callee));
    return name != nullptr ? model_.natives.at(name->name).modifier : NativeModifier::none;
  }

  void outlives(ExprId referent, const std::string& holder, Span holder_span, std::string help) {
    const Name& name = model_[root_entity(subject_, referent)].name;
    report(DiagnosticKind::reference_outlives, tree_[referent].span,
           fmt::format("{} outlives `{}`", holder, name.text))
        .note(name.span, fmt::format("`{}` ends with its block", name.text))
        .note(holder_span, "this lasts longer")
        .suggest(std::move(help));
  }

  // `&f!.x`: the instance may end at any time.
  bool reaches_into_unwatched_instance(ExprId referent) {
    for (ExprId part = base_of(tree_, referent); part; part = base_of(tree_, part)) {
      if (!tree_.operand_of(UnaryOp::unwrap, part) || !model_.is<type::Instance>(model_[part].type)) continue;
      report(DiagnosticKind::reference_outlives, tree_[referent].span,
             "the instance may end while this alias is in use")
          .suggest("bind it inside a `watching` of the instance");
      return true;
    }
    return false;
  }

  // An alias that lives at `depth` is bound to `referent`.
  void bind(ExprId referent, Aliasing aliasing, int depth, const std::string& holder, Span holder_span) {
    const bool optional = aliasing == Aliasing::optional;
    if (optional && (subject_.dialect.tracking_aliases || model_.is<type::Instance>(model_[referent].type)))
      return;
    if (reaches_into_unwatched_instance(referent) || depth_of(referent) <= depth) return;
    outlives(referent, holder, holder_span,
             optional ? dialects_that_accept(&Dialect::tracking_aliases)
                      : "declare them in the same block, or the alias further in");
  }

  // The aliases among the arguments of a code or constructor live at `depth`.
  void bind_arguments(ExprId id, int depth, const std::string& holder, Span holder_span) {
    const typing::ExprInfo& info = model_[id];
    const auto* invocation = tree_.as<expr::Invocation>(id);
    if (invocation == nullptr || (info.code && !model_[info.code].awaits)) return;
    const std::vector<EntityId>& slots = info.code ? model_[info.code].parameters : model_[info.data].fields;
    for (std::size_t i = 0; i < slots.size(); ++i) {
      if (const ExprId referent = tree_.operand_of(UnaryOp::alias, invocation->arguments[i])) {
        bind(referent, model_[slots[i]].aliasing, depth, holder, holder_span);
      }
      bind_arguments(invocation->arguments[i], depth, holder, holder_span);
    }
  }

  bool holds_references(core::TypeId type) const {
    const core::DataId data = model_.data_of(model_.without_option(type));
    if (!data || model_.is_subtype(data, model_.exception)) return false;
    return std::any_of(model_[data].fields.begin(), model_[data].fields.end(), [&](EntityId id) {
      return model_[id].aliasing != Aliasing::none || model_.is<type::Pointer>(model_[id].type) ||
             holds_references(model_[id].type);
    });
  }

  void check_result_of_call(ExprId target, ExprId value) {
    const auto* call = tree_.as<expr::NativeCall>(value);
    if (call == nullptr || !is_pointer_like(target)) return;
    const NativeModifier modifier = modifier_of(call->callee);
    if (modifier != NativeModifier::none && modifier != NativeModifier::constant) return;
    report(DiagnosticKind::missing_finalize, tree_[value].span,
           "this call may return a resource, which nothing would release")
        .suggest(
            "bind it, as in `var&? _T x = &_f() finalize (x) with ... end`; or declare the function "
            "`native/pure`, "
            "or write `as /plain` after the call");
  }

  void assignment(ExprId target, ExprId value, std::vector<Resource>* resources) {
    const EntityId holder = root_entity(subject_, target);
    const std::string name = holder ? "`" + model_[holder].name.text + "`" : "C's variable";
    const Span declaration = holder ? model_[holder].name.span : Span{};
    const int depth = depth_of(target);
    if (const ExprId referent = tree_.operand_of(UnaryOp::alias, value)) {
      if (tree_.is<expr::NativeCall>(referent) || tree_.is<expr::Invocation>(referent)) {
        if (resources != nullptr)
          resources->push_back(
              {holder, tree_[value].span, "nothing releases the resource that this call returns"});
      } else {
        // A public field may name anything in its code: `verify` decides whether it can dangle. An export may
        // name only what lasts as long as the code.
        const bool is_public =
            model_[holder].role == Entity::Role::public_field && model_[holder].owner == code_;
        bind(referent, model_[target].aliasing,
             !is_public                    ? depth
             : !subject_.dialect.instances ? depth + lasting_blocks_
                                           : INT32_MAX,
             name, declaration);
      }
      return;
    }
    bind_arguments(value, depth, name, declaration);
    check_result_of_call(target, value);
    if (depth_of(value) <= depth) return;
    const bool copies_pointer =
        model_.is<type::Pointer>(model_.without_option(model_[value].type)) && is_pointer_like(target);
    if (copies_pointer && resources != nullptr) {
      const EntityId pointed = root_entity(subject_, value);
      resources->push_back({pointed, tree_[value].span,
                            fmt::format("{} keeps a pointer that comes from `{}`, which ends first", name,
                                        model_[pointed].name.text)});
    } else if (copies_pointer || holds_references(model_[value].type)) {
      outlives(value, name, declaration,
               "the value holds a reference into the inner block: declare both in one block");
    }
  }

  void escape(StmtId id, ExprId value) {
    if (const StmtId left = model_.jumps.at(id)) return assignment(tree_[left].targets[0], value, nullptr);
    const EntityId from = root_entity(subject_, value);
    if (from && model_[from].owner == code_ && model_.is<type::Pointer>(model_[code_].result)) {
      outlives(value, "the result", model_[code_].name.span,
               "return a value, or let the caller pass an alias");
    }
  }

  void lend(const expr::NativeCall& call, std::vector<Resource>& resources) {
    const NativeModifier modifier = modifier_of(call.callee);
    if (modifier == NativeModifier::pure || modifier == NativeModifier::nohold) return;
    for (const ExprId argument : call.arguments) {
      const EntityId lent = root_entity(subject_, argument);
      if (!lent || !is_pointer_like(argument)) continue;
      resources.push_back({lent, tree_[argument].span,
                           fmt::format("the call may keep a pointer from `{}` after its block ends",
                                       model_[lent].name.text)});
    }
  }

  void finalize(const stmt::Finalize& node, StmtId id) {
    const std::vector<Resource> resources = node.action ? statement(node.action) : std::vector<Resource>();
    if (resources.empty()) {
      if (!node.action && !node.resources) return;
      report(DiagnosticKind::bad_finalize, head_of(subject_, id), "there is no resource here to finalize")
          .suggest("write `do finalize with ... end`, after the statement");
      return;
    }
    for (const Resource& resource : resources) {
      if (model_[resource.entity].depth == model_[resources[0].entity].depth) continue;
      report(DiagnosticKind::bad_finalize, resource.span,
             "one finalizer cannot guard variables of different blocks")
          .note(model_[resource.entity].name.span, "one is declared here")
          .note(model_[resources[0].entity].name.span, "and another here");
      return;
    }
    if (!node.resources && subject_.dialect.implicit_resources) return;
    const std::vector<ExprId> listed = node.resources.value_or(std::vector<ExprId>());
    const auto names = [&](ExprId name, const Resource& resource) {
      return root_entity(subject_, name) == resource.entity;
    };
    const bool complete = std::all_of(resources.begin(), resources.end(), [&](const Resource& resource) {
      return std::any_of(listed.begin(), listed.end(), [&](ExprId name) { return names(name, resource); });
    });
    const bool exact = std::all_of(listed.begin(), listed.end(), [&](ExprId name) {
      return std::any_of(resources.begin(), resources.end(),
                         [&](const Resource& resource) { return names(name, resource); });
    });
    if (complete && exact) return;
    report(DiagnosticKind::bad_finalize, node.keyword,
           "`finalize` must list exactly the variables that it guards")
        .suggest(
            fmt::format("write `finalize ({})`{}", names_of(resources),
                        node.resources ? "" : "; " + dialects_that_accept(&Dialect::implicit_resources)));
  }

  bool yields(StmtId id) const {
    bool found = !yielding_keyword(subject_, id).empty();
    for_each_block(tree_[id], [&](BlockId body) {
      found =
          found || std::ranges::any_of(tree_[body].statements, [&](StmtId inner) { return yields(inner); });
    });
    return found;
  }

  // A plain alias that a `spawn` or a yielding iterator takes would outlive an instance that ends.
  void check_exports(StmtId id) {
    const auto* spawn = tree_.as<stmt::Spawn>(id);
    const auto* loop = tree_.as<stmt::Loop>(id);
    if (spawn == nullptr && (loop == nullptr || loop->exports.empty() || !yields(id))) return;
    const typing::CodeSymbol& code =
        model_[spawn != nullptr ? model_[spawn->invocation].code
                                : model_.as<type::Pool>(model_[loop->pool].type)->code];
    for (const ExprId alias : tree_.exports_of(id)) {
      if (code.never || model_[alias].aliasing != Aliasing::plain) continue;
      report(DiagnosticKind::reference_outlives, tree_[alias].span,
             "the instance may end while this alias is in use")
          .note(code.name.span, "its result is not `FOREVER`")
          .suggest("export it with `&?`, or take it in a `watching`");
    }
  }

  // Gives the resources that the statement leaves unguarded.
  std::vector<Resource> statement(StmtId id) {
    std::vector<Resource> resources;
    const Stmt& node = tree_[id];
    check_exports(id);
    if (const auto* evaluate = tree_.as<stmt::Evaluate>(id); evaluate != nullptr && !node.targets.empty()) {
      assignment(node.targets[0], evaluate->value, &resources);
    } else if (const auto* leave = tree_.as<stmt::Escape>(id); leave != nullptr && leave->value) {
      escape(id, leave->value);
    } else if (const auto* spawn = tree_.as<stmt::Spawn>(id); spawn != nullptr && spawn->pool) {
      const EntityId pool = root_entity(subject_, spawn->pool);
      if (pool)
        bind_arguments(spawn->invocation, depth_of(spawn->pool), "the instance, which lives in its pool,",
                       model_[pool].name.span);
    } else if (const auto* guard = tree_.as<stmt::Finalize>(id)) {
      finalize(*guard, id);
    } else {
      for_each_operand(tree_, node, [&](ExprId operand) { bind_arguments(operand, INT32_MAX, "", {}); });
    }
    walk_operands(tree_, id, [&](ExprId operand) {
      if (const auto* call = tree_.as<expr::NativeCall>(operand)) lend(*call, resources);
    });
    const auto defined = model_.defined.find(id);
    const core::CodeId outer =
        std::exchange(code_, defined == model_.defined.end() ? code_ : defined->second);
    const int lasting = lasting_blocks_;
    if (code_ != outer) lasting_blocks_ = 0;
    if (id == last_statement_ && tree_.is<stmt::Watching>(id)) ++lasting_blocks_;
    const StmtId last = last_statement_;
    for_each_block(node, [&](BlockId body) {
      const std::vector<StmtId>& inner = tree_[body].statements;
      if (!inner.empty() && (code_ != outer || lasting_blocks_ > lasting)) last_statement_ = inner.back();
      block(body);
    });
    last_statement_ = last;
    lasting_blocks_ = lasting;
    code_ = outer;
    return resources;
  }

  const Subject& subject_;
  const Tree& tree_;
  const typing::Model& model_;
  core::CodeId code_ = typing::Model::root;
  StmtId last_statement_;   // The code ends when this does.
  int lasting_blocks_ = 0;  // The `watching` bodies around this point that end only with the code.
};

}  // namespace

void check_lifetimes(const Subject& subject) { Lifetimes(subject).block(subject.tree.program); }

}  // namespace ceu::rules
