// A loop is tight if some path through its body comes round again without awaiting. This is only a
// warning: whether such a loop ends is for `verify` to prove.
#include <algorithm>
#include <set>
#include <utility>

#include "checker/rules/queries.hpp"

namespace ceu::rules {
namespace {

using namespace syntax;

// The ways out of a statement that need no new input.
struct Exits {
  bool falls = true;
  std::set<std::pair<StmtId, bool>> jumps;  // The `do`, loop or code that is left, and whether by `continue`.

  void add(const Exits& other) {
    falls = falls || other.falls;
    jumps.insert(other.jumps.begin(), other.jumps.end());
  }
};

class TightLoops {
 public:
  explicit TightLoops(const Subject& subject)
      : subject_(subject), tree_(subject.tree), model_(subject.model) {}

  Exits block(BlockId id) {
    Exits exits;
    for (const StmtId inner : tree_[id].statements) {
      const Exits next = statement(inner);
      if (!std::exchange(exits.falls, false)) continue;
      exits.add(next);
    }
    return exits;
  }

 private:
  bool emits(StmtId id) const {
    bool found = yielding_keyword(subject_, id) == "emit";
    for_each_block(tree_[id], [&](BlockId body) {
      const std::vector<StmtId>& inner = tree_[body].statements;
      found = found || std::any_of(inner.begin(), inner.end(), [&](StmtId each) { return emits(each); });
    });
    return found;
  }

  // An internal event can come within the reaction when a trail of the same composition emits.
  bool is_instant(const Trigger& trigger) const {
    if (trigger.kind == Trigger::Kind::code) return instant_codes_.contains(model_[trigger.expr].code);
    return trigger.kind == Trigger::Kind::location &&
           (beside_emit_ || !model_.is<core::type::Event>(model_[trigger.expr].type));
  }

  bool awaits_internal_event(StmtId id) const {
    const auto is_event = [&](const Trigger& trigger) {
      return trigger.kind == Trigger::Kind::location && is_instant(trigger);
    };
    const auto* await = tree_.as<stmt::Await>(id);
    const auto* watching = tree_.as<stmt::Watching>(id);
    bool found = (await != nullptr && is_event(await->trigger)) ||
                 (watching != nullptr && std::ranges::any_of(watching->triggers, is_event));
    for_each_block(tree_[id], [&](BlockId body) {
      found = found || std::ranges::any_of(tree_[body].statements,
                                           [&](StmtId each) { return awaits_internal_event(each); });
    });
    return found;
  }

  bool is_bounded(const stmt::Loop& loop) const {
    const auto constant = [&](ExprId id) { return id && model_[id].is_constant; };
    return loop.limit || loop.pool || (constant(loop.range.start) && constant(loop.range.finish));
  }

  Exits loop(const stmt::Loop& node, StmtId id) {
    Exits exits = block(node.body);
    const bool repeats = exits.jumps.erase({id, true}) > 0 || exits.falls;
    if (repeats && !is_bounded(node) && !asynchronous_) {
      subject_.diagnostics
          .report(DiagnosticKind::tight_loop, head_of(subject_, id), "this loop can repeat without awaiting")
          .suggest(
              std::string(awaits_internal_event(id) ? "an internal event does not count, since it can come "
                                                      "within the reaction; await an input or a time"
                                                    : "await") +
              " on every path, or give it a limit as in `loop/100`; `verify` decides whether it always ends");
    }
    exits.falls = exits.jumps.erase({id, false}) > 0 || node.pool ||
                  (node.range.finish && (repeats || !is_bounded(node)));
    return exits;
  }

  Exits composition(StmtId id) {
    const bool outer = std::exchange(beside_emit_, beside_emit_ || emits(id));
    const auto* par = tree_.as<stmt::Par>(id);
    Exits exits{false};
    bool all = true;
    for_each_block(tree_[id], [&](BlockId body) {
      const Exits branch = block(body);
      all = all && branch.falls;
      exits.add(branch);
    });
    if (par == nullptr) {
      for (const Trigger& trigger : tree_.as<stmt::Watching>(id)->triggers)
        exits.falls = exits.falls || is_instant(trigger);
    } else if (par->rejoin != stmt::Par::Rejoin::any) {
      exits.falls = all && par->rejoin == stmt::Par::Rejoin::all;
    }
    beside_emit_ = outer;
    return exits;
  }

  Exits statement(StmtId id) {
    if (const auto jump = model_.jumps.find(id); jump != model_.jumps.end()) {
      return {false, {{jump->second, tree_.is<stmt::Break>(id) && tree_.as<stmt::Break>(id)->continues}}};
    }
    if (const auto* await = tree_.as<stmt::Await>(id)) return {is_instant(await->trigger)};
    if (const auto* repeat = tree_.as<stmt::Loop>(id)) return loop(*repeat, id);
    if (tree_.is<stmt::Par>(id) || tree_.is<stmt::Watching>(id)) return composition(id);

    const auto* async = tree_.as<stmt::Async>(id);
    const auto* conditional = tree_.as<stmt::If>(id);
    const bool outer = std::exchange(asynchronous_, asynchronous_ || async != nullptr);
    Exits exits{conditional != nullptr && !conditional->otherwise};
    bool is_compound = false;
    for_each_block(tree_[id], [&](BlockId body) {
      is_compound = true;
      exits.add(block(body));
    });
    asynchronous_ = outer;

    if (const auto defined = model_.defined.find(id); defined != model_.defined.end()) {
      const core::CodeId family = model_[defined->second].family;
      if (exits.falls || !exits.jumps.empty()) instant_codes_.insert(family ? family : defined->second);
      return {};
    }
    if (tree_.is<stmt::Every>(id) || (async != nullptr && async->kind != stmt::Async::Kind::interrupt))
      return {false};
    exits.falls = exits.jumps.erase({id, false}) > 0 || exits.falls || !is_compound ||
                  tree_.is<stmt::SpawnBlock>(id) || tree_.is<stmt::Finalize>(id) || async != nullptr;
    return exits;
  }

  const Subject& subject_;
  const Tree& tree_;
  const typing::Model& model_;
  std::set<core::CodeId> instant_codes_;
  bool beside_emit_ = false;
  bool asynchronous_ = false;
};

}  // namespace

void warn_of_tight_loops(const Subject& subject) { TightLoops(subject).block(subject.tree.program); }

}  // namespace ceu::rules
