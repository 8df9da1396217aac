#include "codegen/plan/structure.hpp"

#include <algorithm>
#include <set>

#include "semantics/core/flow.hpp"
#include "semantics/support/match.hpp"

namespace ceu::codegen {

Structure::Structure(const Program& program)
    : program_(program),
      reached_(program.codes.size()),
      by_code_(program.codes.size()),
      users_(program.codes.size()),
      positions_(program.stmts.size()),
      blocks_(program.labels.size()) {
  reach(Program::root);
  for (std::size_t next = 0; next < codes_.size();) {
    const CodeId code = codes_[next++];
    const StmtId body = program[code].body;
    place(body, {.code = code, .routine = body, .trail = body});
  }
  // Callees are mostly declared before their callers, so in this order few are summarized twice.
  const auto root_last = [](CodeId a, CodeId b) {
    return a != Program::root && (b == Program::root || a < b);
  };
  std::ranges::sort(codes_, root_last);
  std::set<CodeId, decltype(root_last)> stale(codes_.begin(), codes_.end());
  while (!stale.empty()) {
    const CodeId code = stale.extract(stale.begin()).value();
    const StmtId body = program[code].body;
    const unsigned before = (*this)[body].traits;
    summarize(body);
    if ((*this)[body].traits == before) continue;
    for (const StmtId user : users(code)) stale.insert((*this)[user].code);
  }
  for (const CodeId code : codes_) {
    statements_.insert(statements_.end(), statements(code).begin(), statements(code).end());
  }
}

bool Structure::is_reactive(StmtId id) const {
  const Position& position = (*this)[id];
  return is_reactive(position.code) && position.routine == program_[position.code].body;
}

bool Structure::suspends(StmtId id) const {
  return is_reactive(id) && has(id, halts | concurrent | broadcasts | throws);
}

bool Structure::in_interrupt(StmtId id) const {
  const StmtId owner = (*this)[(*this)[id].routine].parent;
  return owner && as<stmt::Interrupt>(program_, owner) != nullptr;
}

void Structure::reach(CodeId code) {
  if (!code || reached_[code.index]) return;
  reached_[code.index] = true;
  codes_.push_back(code);
}

void Structure::place(StmtId id, const Position& position) {
  positions_[id.index] = position;
  by_code_[position.code.index].push_back(id);
  kinds_ |= std::uint64_t{1} << program_[id].node.index();

  if (const CodeId callee = callee_of(program_, id)) {
    reach(callee);
    users_[callee.index].push_back(id);
  }
  for_each_expression(program_, id, [&](ExprId expression) {
    // The frame of a code that never runs is still needed to spell an access to it.
    if (const VarId variable = variable_of(program_, expression)) reach(program_[variable].owner);
    if (const auto* alias = as<type::Alias>(program_, program_[expression].type)) {
      if (const auto* instance = as<type::Instance>(program_, alias->target)) reach(instance->code);
    }
  });
  if (const auto* block = as<stmt::Block>(program_, id); block && block->label) {
    blocks_[block->label.index] = id;
  }
  if (const auto* escape = as<stmt::Escape>(program_, id)) positions_[target(*escape).index].escaped = true;

  using enum core::Flow;
  const core::Flow flow = core::flow_of(program_[id]);
  const bool starts_routine = flow == finalizer || flow == thread || flow == interrupt;
  const bool starts_trail = starts_routine || flow == parallel || flow == fork;
  core::for_each_body(program_[id], [&](StmtId body) {
    place(body, {.parent = id,
                 .code = position.code,
                 .routine = starts_routine ? body : position.routine,
                 .trail = starts_trail ? body : position.trail,
                 .pause = as<stmt::PauseIf>(program_, id) ? id : position.pause,
                 .depth = position.depth + 1});
  });
}

void Structure::summarize(StmtId id) {
  Position& position = positions_[id.index];
  unsigned bodies = 0;
  position.escape_depth = position.depth;
  core::for_each_body(program_[id], [&](StmtId body) {
    summarize(body);
    bodies |= (*this)[body].traits;
    position.escape_depth = std::min(position.escape_depth, (*this)[body].escape_depth);
  });
  if (const auto* escape = as<stmt::Escape>(program_, id))
    position.escape_depth = (*this)[target(*escape)].depth;

  position.traits = own_traits(id, bodies);
  for_each_expression(program_, id, [&](ExprId expression) {
    if (as<expr::NativeCall>(program_, expression) || as<expr::NativeText>(program_, expression)) {
      position.traits |= may_block;
    }
  });
  position.can_end = can_end(id);
}

unsigned Structure::own_traits(StmtId id, unsigned bodies) const {
  const CodeId code = callee_of(program_, id);
  const unsigned callee = code ? (*this)[program_[code].body].traits : 0;
  return match(
      program_[id].node,  //
      [&](const stmt::Block&) { return bodies; }, [&](const stmt::If&) { return bodies; },
      [&](const stmt::Catch&) { return bodies; }, [&](const stmt::Escape&) { return 0U; },
      [&](const stmt::Check&) { return 0U; }, [&](const stmt::Assign&) { return 0U; },
      [&](const stmt::SetCapacity&) { return 0U; }, [&](const stmt::Append&) { return 0U; },
      [&](const stmt::Shrink&) { return 0U; }, [&](const stmt::Loop&) { return bodies | may_block; },
      [&](const stmt::ForEach&) { return bodies | may_block; },
      [&](const stmt::Atomic&) { return bodies | may_block; }, [&](const stmt::Choose&) { return bodies; },
      [&](const stmt::Assume&) { return bodies; },
      [&](const stmt::Evaluate&) -> unsigned { return may_block; },
      [&](const stmt::EmitOutput&) -> unsigned { return may_block; },
      [&](const stmt::Par&) { return bodies | concurrent; },
      [&](const stmt::Fork&) { return bodies | concurrent; },
      [&](const stmt::PauseIf&) { return bodies | concurrent; },
      [&](const stmt::Finalize&) {
        return concurrent | (bodies & uses_lua) | ((bodies & broadcasts) != 0 ? broadcasting_finalizer : 0U);
      },
      [&](const stmt::Await&) -> unsigned { return halts; },
      [&](const stmt::Emit&) -> unsigned { return broadcasts; },
      [&](const stmt::EmitInput&) -> unsigned { return in_interrupt(id) ? 0U : broadcasts; },
      [&](const stmt::EmitTime&) -> unsigned { return in_interrupt(id) ? 0U : broadcasts; },
      [&](const stmt::Spawn&) -> unsigned { return broadcasts; },
      [&](const stmt::Kill&) -> unsigned { return broadcasts; },
      [&](const stmt::Call&) {
        return is_reactive(code) ? (callee & ~concurrent) | halts | holds_frame : callee;
      },
      [&](const stmt::OpenPool&) {
        return concurrent | holds_frame |
               (callee & (throws | broadcasting_finalizer | uses_lua | runs_thread));
      },
      [&](const stmt::Throw&) -> unsigned { return throws; },
      [&](const stmt::Lua&) -> unsigned { return uses_lua | may_block; },
      [&](const stmt::LuaState&) { return bodies | uses_lua; },
      [&](const stmt::Thread&) { return halts | runs_thread | (bodies & uses_lua); },
      [&](const stmt::Interrupt&) { return concurrent | (bodies & uses_lua); });
}

bool Structure::can_end(StmtId id) const {
  std::size_t bodies = 0;
  std::size_t completing = 0;
  core::for_each_body(program_[id], [&](StmtId body) {
    ++bodies;
    if ((*this)[body].can_end) ++completing;
  });
  return (*this)[id].escaped || core::can_complete(program_[id], bodies, completing);
}

}  // namespace ceu::codegen
