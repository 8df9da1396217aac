// The statements that run in sequence: blocks, conditions, loops, assignments, exceptions.

#include <algorithm>

#include "codegen/c/clearing.hpp"
#include "codegen/c/routine.hpp"
#include "codegen/c/scopes.hpp"

namespace ceu::codegen {

void Routine::write(StmtId id, const stmt::Block& node) {
  const bool declares =
      std::ranges::any_of(node.locals,
                          [&](VarId local) { return plan_.homes[local].kind == Home::Kind::stack; }) ||
      std::ranges::any_of(node.body,
                          [&](StmtId part) { return as<stmt::Evaluate>(program_, part) != nullptr; });
  if (declares) out_.open();
  block_contents(id, node);
  if (declares) out_.close();
}

void Routine::block_contents(StmtId id, const stmt::Block& node) {
  const Expressions here = in(id);
  for (const VarId local : node.locals) {
    if (plan_.homes[local].kind == Home::Kind::stack && !plan_.trails.is_branch_local(local))
      declare(out_, local);
  }
  std::multimap<StmtId, VarId> zeroed;
  for (const VarId local : node.locals) {
    if (!has_unknown_type(program_, local)) zeroed.emplace(plan_.homes[local].zeroed_at, local);
  }
  const auto zero_at = [&](StmtId statement_id) {
    for (auto [next, last] = zeroed.equal_range(statement_id); next != last; ++next) {
      values_.init(out_, here.storage(next->second), next->second);
    }
  };
  zero_at(id);

  const std::string end = block_ends_[id] = fresh_label("end");
  const auto body = [&] {
    for (const StmtId part : node.body) {
      zero_at(part);
      statement(part);
    }
    const bool can_be_killed =
        id == program_[code_].body && plan_.trails.is_ended_externally(id) && plan_.structure.suspends(id);
    if (can_be_killed) entry(kill_entry, end);
    out_.label(end);
  };
  const auto needs_ending = [&](VarId local) { return plan_.homes.needs_ending(local); };
  if (plan_.trails[id].own >= 0) activate(id);
  if (!plan_.structure.suspends(id) && std::ranges::any_of(node.locals, needs_ending)) {
    const auto end_locals = [this, here, &node] {
      for (const VarId local : node.locals) {
        if (plan_.homes.needs_ending(local)) values_.end(out_, here.storage(local), local);
      }
    };
    with_cleanup(id, end_locals, body);
  } else {
    body();
  }
  if (plan_.structure.suspends(id)) clear_block(id);
}

void Routine::clear_block(StmtId id) {
  const Slots& slots = plan_.trails[id];
  const bool ended_externally = plan_.trails.is_ended_externally(id);
  const bool from_anywhere =
      ended_externally ||
      (plan_.structure[id].escaped && (plan_.structure.has(id, concurrent) || slots.has_releases));
  if (!plan_.structure[id].can_end && !ended_externally) return;
  if (from_anywhere) return_to_trail();

  const int first = slots.abort_risk.trail ? slots.first + 1 : slots.first;
  const int end = from_anywhere ? slots.end : slots.attached_end;
  if (first >= end) return;
  if (slots.abort_risk.trail) {
    write_abort(unit_, out_, code_, first, end);
    before_others(id);
    // For `ceu_alive`.
    out_.line("{}.at = &{};", out_.use("ceu_here"), Unit::slot(code_, slots.first));
  } else if (plan_.structure.has(id, runs_thread)) {
    // A thread must have stopped before any finalizer runs or any variable ends.
    write_abort(unit_, out_, code_, first, end);
  }
  write_clear(unit_, out_, code_, first, end, slots.has_releases);
  after_others(id);
}

void Routine::write(StmtId /*id*/, const stmt::Escape& node) {
  const StmtId target = plan_.structure.target(node);
  clean_up_to(plan_.structure[target].depth);
  jump(block_ends_.at(target));
}

void Routine::write(StmtId id, const stmt::If& node) {
  out_.open("if ({})", bare(in(id).value(node.condition)));
  const stmt::If* arm = &node;
  block_contents(arm->then, *as<stmt::Block>(program_, arm->then));
  // A chain stays flat, since compilers limit how deep braces nest.
  while (arm->otherwise) {
    const auto& rest = *as<stmt::Block>(program_, arm->otherwise);
    const bool is_bare = rest.body.size() == 1 && rest.locals.empty() && !rest.label;
    const auto* next = is_bare ? as<stmt::If>(program_, rest.body.front()) : nullptr;
    if (!next || runs_unlocked(next->condition)) {
      out_.otherwise();
      block_contents(arm->otherwise, rest);
      break;
    }
    out_.otherwise(bare(in(rest.body.front()).value(next->condition)));
    arm = next;
    block_contents(arm->then, *as<stmt::Block>(program_, arm->then));
  }
  out_.close();
}

void Routine::write(StmtId id, const stmt::Loop& node) {
  if (const StmtId await = plan_.standings.written_before(id)) activate(await);
  out_.open("for (;;)");
  if (in_thread_) thread_checkpoint();
  block_contents(node.body, *as<stmt::Block>(program_, node.body));
  out_.close();
}

void Routine::write(StmtId id, const stmt::Check& node) {
  if (!plan_.writes_check(id)) return;
  const std::string condition = in(id).value(node.condition);
  if (condition == "1") return;
  mark_line(program_[id].span);
  const std::string failure =
      fmt::format("ceu_fail({}); {}", unit_.fault_site(id), comment(core::name(node.kind)));
  if (condition == "0") return out_.line("{}", failure);
  out_.line("if ({}) {}", bare(negation(condition)), failure);
}

void Routine::write(StmtId id, const stmt::Assign& node) {
  const Expressions here = in(id);
  const auto* local = as<expr::Local>(program_, node.place);
  // With no initializer, so that C++ lets an entry jump past it.
  if (local && has_unknown_type(program_, local->variable)) {
    out_.line("CEU_TYPE_OF({}) {};", here.for_type_only().value(node.value), here.variable(local->variable));
  }
  here.assign(out_, here.place(node.place), node.value);
}

void Routine::write(StmtId id, const stmt::SetCapacity& node) {
  const Expressions here = in(id);
  const std::string container = here.place(node.container);
  const std::string capacity = bare(here.value(node.capacity));
  if (as<type::Pool>(program_, program_[node.container].type)) {
    out_.line("{} = {};", member(container, "room"), capacity);
  } else {
    out_.line("ceu_vector_reserve({}, {});", bare(address(container)), capacity);
  }
}

void Routine::write(StmtId id, const stmt::Append& node) {
  const Expressions here = in(id);
  const TypeId type = program_[node.vector].type;
  const auto& vector_type = *as<type::Vector>(program_, type);
  const TypeId element = vector_type.element;
  const std::string vector = here.place(node.vector);
  const bool may_move = !is_static(vector_type.extent);

  switch (node.what) {
    case stmt::Append::What::vector:
      return values_.append(out_, vector, type, here.place(node.source), program_[node.source].type);
    case stmt::Append::What::text:
      out_.open();
      out_.line("const char* ceu_text = (const char*){};", here.value(node.source));
      if (plan_.references.has_header(type)) {
        out_.line("ceu_vector_append({}, ceu_text, strlen(ceu_text) + 1);",
                  bare(address(values_.header(vector, type))));
      } else {
        out_.open("for (usize ceu_left = strlen(ceu_text) + 1; ceu_left > 0; ceu_left--)");
        values_.push(out_, vector, type, [&](const std::string& place) {
          out_.line("{} = ({})*ceu_text++;", place, unit_.types[element].name);
        });
        out_.close();
      }
      return out_.close();
    case stmt::Append::What::element:
      if (!may_move && !plan_.references.is_tracked(element)) {
        return values_.push(out_, vector, type,
                            [&](const std::string& place) { here.pass(out_, place, node.source); });
      }
      // The value may be one of the elements that growth moves.
      out_.open();
      out_.line("{} ceu_item;", unit_.types.passed(element).name);
      here.pass(out_, "ceu_item", node.source);
      values_.push(out_, vector, type, [&](const std::string& place) {
        values_.prepare(out_, place, element);
        values_.store(out_, place, "ceu_item", element);
      });
      if (!unit_.types.passes_by_value(element)) values_.drop(out_, "ceu_item", element);
      return out_.close();
  }
}

void Routine::write(StmtId id, const stmt::Shrink& node) {
  const Expressions here = in(id);
  const std::string vector = here.place(node.vector);
  values_.shrink(out_, vector, program_[node.vector].type, here.value(node.length));
}

void Routine::open_scope(StmtId id, const std::string& into, const std::string& lua, int catches) {
  const std::string type = unit_.types.scope().name;
  if (!plan_.structure.suspends(id)) out_.line("{} {};", type, scope_node(unit_, id));
  out_.line("ceu_scope_open(&{}, {}, {}, {}, {});", scope_node(unit_, id), bare(scope_around(unit_, id)),
            into, lua, catches);
}

void Routine::write(StmtId id, const stmt::Catch& node) {
  if (!plan_.opens_scope(id)) return statement(node.body);
  out_.open();
  open_scope(id, bare(address(in(id).variable(node.into))), "NULL", static_cast<int>(node.data.index));
  const bool is_looked_up = reactive_ && plan_.trails[id].own >= 0;
  if (is_looked_up) activate(id);
  statement(node.body);
  if (is_looked_up) {
    entry(plan_.trails[id].entry, block_ends_.at(node.body));
    out_.line("{} = 0;", unit_.slot(id));
  }
  out_.close();
}

void Routine::write(StmtId id, const stmt::Throw& node) {
  const core::DataId data = as<type::Record>(program_, program_[node.exception].type)->data;
  out_.line("{};", hand_to_catch(unit_, id, in(id).place(node.exception), data));
  pass_exception_on(id);
}

// Goes to the end of the `Catch` that `CEU_APP.thrown` names, or else out of the function.
void Routine::pass_exception_on(StmtId id) {
  for (StmtId inner = id; inner != body_; inner = plan_.structure[inner].parent) {
    const StmtId outer = plan_.structure[inner].parent;
    if (!as<stmt::Catch>(program_, outer)) continue;
    out_.open("if (CEU_APP.thrown == &{})", scope_node(unit_, outer));
    out_.line("CEU_APP.thrown = NULL;");
    clean_up_to(plan_.structure[inner].depth);
    jump(block_ends_.at(inner));
    out_.close();
  }
  clean_up_to(-1);
  jump("ceu_left");
}

}  // namespace ceu::codegen
