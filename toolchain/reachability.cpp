#include "toolchain/reachability.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

namespace ceu::toolchain {
namespace {

namespace stmt = core::stmt;
using core::StmtId;

// A copy of a program with a check that always fails at each point. A probe's span ends past the text, as no
// other does, and so tells its index.
class Probed {
 public:
  Probed(const core::Program& original, const std::vector<Point>& points)
      : program(original), first_end_(static_cast<std::uint32_t>(original.source->text().size()) + 2) {
    const core::ExprId never =
        program.exprs.add({core::Types::of(core::Primitive::boolean), core::expr::Integer{0}});
    std::map<StmtId, StmtId> before;
    std::uint32_t end = first_end_;
    for (const auto& [kind, statement] : points) {
      const Span span{program[statement].span.begin, end++};
      const StmtId probe = program.stmts.add({span, stmt::Check{core::FaultKind::assertion, never}});
      if (kind == Point::Kind::before) {
        before[statement] = probe;
      } else {
        std::vector<StmtId>& body = way_out(statement, kind == Point::Kind::then);
        body.insert(body.begin(), probe);
      }
    }
    for (const StmtId holder : program.stmts.ids()) {
      auto* block = std::get_if<stmt::Block>(&program.stmts[holder].node);
      if (block == nullptr) continue;
      for (const StmtId id : std::exchange(block->body, {})) {
        if (before.contains(id)) block->body.push_back(before.at(id));
        block->body.push_back(id);
      }
    }
  }

  std::optional<std::size_t> index_of(Span span) const {
    return span.end >= first_end_ ? std::optional(span.end - first_end_) : std::nullopt;
  }

  core::Program program;

 private:
  std::vector<StmtId>& way_out(StmtId test, bool is_then) {
    const auto node = [&]() -> stmt::If& { return std::get<stmt::If>(program.stmts[test].node); };
    if (!is_then && !node().otherwise) {
      const StmtId empty = program.stmts.add({program[test].span, stmt::Block{}});
      node().otherwise = empty;
    }
    return std::get<stmt::Block>(program.stmts[is_then ? node().then : node().otherwise].node).body;
  }

  std::uint32_t first_end_;
};

}  // namespace

std::vector<Reach> reach_first(const core::Program& program, const std::vector<Point>& points,
                               verify::Options options) {
  const Probed probed(program, points);
  options.exclusive = false;
  options.only = [&](core::FaultKind, Span span) { return probed.index_of(span).has_value(); };
  std::vector<Reach> found(points.size());
  for (verify::Obligation& obligation : verify::verify(probed.program, options).obligations) {
    const std::optional<std::size_t> index = probed.index_of(obligation.span);
    if (!index) continue;
    if (obligation.status == verify::Status::proved) found[*index] = {Reach::Status::never};
    // Where the run needs certain values from C, it states them.
    if (obligation.status == verify::Status::violated || !obligation.events.empty())
      found[*index] = {Reach::Status::reached, std::move(obligation.events)};
  }
  return found;
}

std::vector<Reach> reach(const core::Program& program, const std::vector<Point>& points,
                         verify::Options options) {
  using Clock = std::chrono::steady_clock;
  const Clock::time_point deadline = Clock::now() + options.timeout;
  std::vector<Reach> found(points.size());
  std::vector<std::size_t> open(points.size());
  std::iota(open.begin(), open.end(), 0);
  while (!open.empty() && Clock::now() < deadline) {
    std::vector<Point> asked;
    std::ranges::transform(open, std::back_inserter(asked), [&](std::size_t i) { return points[i]; });
    // Half is kept for the proofs that must be made again.
    options.timeout =
        std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now()) / (open.size() > 1 ? 2 : 1);
    const std::vector<Reach> round = reach_first(program, asked, options);
    const bool is_proof =
        std::ranges::count(round, Reach::Status::never, &Reach::status) == std::ssize(round);
    std::vector<std::size_t> shielded;
    for (std::size_t i = 0; i < open.size(); ++i) {
      if (round[i].status == Reach::Status::never && !is_proof) {
        shielded.push_back(open[i]);
      } else {
        found[open[i]] = round[i];
      }
    }
    open = std::move(shielded);
  }
  return found;
}

}  // namespace ceu::toolchain
