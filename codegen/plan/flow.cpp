#include "codegen/plan/flow.hpp"

#include <utility>

#include "semantics/core/flow.hpp"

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

    const auto round = [&](StmtId body) {
      link(start, Point::before(body));
      link(Point::after(body), start);
    };
    const core::Stmt& statement = program[id];
    const auto* escape = as<stmt::Escape>(program, id);
    const auto* branch = as<stmt::If>(program, id);
    Point last = start;
    switch (core::flow_of(statement)) {
      case core::Flow::sequence:
        core::for_each_body(statement, [&](StmtId next) {
          link(std::exchange(last, Point::after(next)), Point::before(next));
        });
        link(last, end);
        break;
      case core::Flow::jump:
        if (escape != nullptr) link(start, Point::after(structure.target(*escape)));
        break;
      case core::Flow::branch:
        core::for_each_body(statement, through);
        if (!branch->otherwise) link(start, end);
        break;
      case core::Flow::loop: core::for_each_body(statement, round); break;
      case core::Flow::iteration:
        core::for_each_body(statement, round);
        link(start, end);
        break;
      case core::Flow::fork:
        core::for_each_body(statement, [&](StmtId body) { link(start, Point::before(body)); });
        link(start, end);
        break;
      case core::Flow::parallel:
      case core::Flow::wrapper:
        core::for_each_body(statement, through);
        if (as<stmt::Catch>(program, id) || as<stmt::Call>(program, id)) link(start, end);
        break;
      // The bodies of the last three are routines of their own.
      case core::Flow::simple:
      case core::Flow::signal:
      case core::Flow::await:
      case core::Flow::pool:
      case core::Flow::finalizer:
      case core::Flow::interrupt:
      case core::Flow::thread:
        if (structure[id].can_end) link(start, end);
        break;
    }
  }
}

void Flow::link(Point from, Point to) {
  successors_[from.index].push_back(to);
  predecessors_[to.index].push_back(from);
}

}  // namespace ceu::codegen
