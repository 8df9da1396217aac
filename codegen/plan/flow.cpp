#include "codegen/plan/flow.hpp"

namespace ceu::codegen {

Flow::Flow(const Program& program, const Structure& structure)
    : successors_(program.stmts.size() * 2), predecessors_(program.stmts.size() * 2) {
  for (const StmtId id : structure.statements()) {
    const Point start = Point::before(id);
    const Point end = Point::after(id);
    const auto through = [&](StmtId body) {
      link(start, Point::before(body));
      if (structure[id].can_end) link(Point::after(body), end);
    };

    if (const auto* block = as<stmt::Block>(program, id)) {
      Point last = start;
      for (const StmtId next : block->body) {
        link(last, Point::before(next));
        last = Point::after(next);
      }
      link(last, end);
    } else if (const auto* escape = as<stmt::Escape>(program, id)) {
      link(start, Point::after(structure.target(*escape)));
    } else if (const auto* branch = as<stmt::If>(program, id)) {
      core::for_each_body(program[id], through);
      if (!branch->otherwise) link(start, end);
    } else if (const auto* loop = as<stmt::Loop>(program, id)) {
      link(start, Point::before(loop->body));
      link(Point::after(loop->body), start);
    } else if (const auto* each = as<stmt::ForEach>(program, id)) {
      link(start, Point::before(each->body));
      link(Point::after(each->body), start);
      link(start, end);
    } else if (const auto* fork = as<stmt::Fork>(program, id)) {
      link(start, Point::before(fork->body));
      link(start, end);
    } else if (const auto* handler = as<stmt::Catch>(program, id)) {
      through(handler->body);
      link(start, end);
    } else if (as<stmt::Par>(program, id) || as<stmt::PauseIf>(program, id) ||
               as<stmt::LuaState>(program, id) || as<stmt::Atomic>(program, id)) {
      core::for_each_body(program[id], through);
    } else if (structure[id].can_end) {
      link(start, end);
    }
  }
}

void Flow::link(Point from, Point to) {
  successors_[from.index].push_back(to);
  predecessors_[to.index].push_back(from);
}

}  // namespace ceu::codegen
