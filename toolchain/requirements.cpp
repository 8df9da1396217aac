#include "toolchain/requirements.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "semantics/lowering/observers.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/text.hpp"
#include "toolchain/reachability.hpp"

namespace ceu::toolchain {
namespace {

using core::StmtId;
using lowering::for_each_reachable;
using verify::Obligation;
using verify::Status;
namespace stmt = core::stmt;

struct Observer {
  std::string name;
  core::CodeId code;
  std::set<Span> spans;  // Of its statements and variables, and those of the codes that it uses.
};

std::vector<Observer> observers_of(const core::Program& program) {
  std::vector<Observer> observers;
  for (const core::CodeId id : program.codes.ids()) {
    if (!program[id].of_environment || !lowering::is_requirement(program[id])) continue;
    Observer& observer =
        observers.emplace_back(program[id].name.substr(lowering::requirement_prefix.size()), id);
    for_each_reachable(program, program[id].body, [&](StmtId statement) {
      observer.spans.insert(program[statement].span);
      if (const auto* block = std::get_if<stmt::Block>(&program[statement].node)) {
        for (const core::VarId local : block->locals) observer.spans.insert(program[local].span);
      }
    });
  }
  return observers;
}

// Where an assertion begins to matter. For most, that is at the assertion. One that always fails is never
// reached if it holds, so it is at the last statement before or around it that waits or chooses.
class Situations {
 public:
  Situations(const core::Program& program, StmtId body) : program_(program) {
    for_each_reachable(program, body, [&](StmtId id) {
      core::for_each_body(program[id], [&](StmtId inner) { parents_[inner] = id; });
      const auto* check = std::get_if<stmt::Check>(&program[id].node);
      if (check == nullptr || check->kind != core::FaultKind::assertion) return;
      const bool always_fails = std::holds_alternative<core::expr::Integer>(program[check->condition].node);
      if (const StmtId start = always_fails ? guard_of(id) : id) starts.insert(start);
    });
  }

  std::set<StmtId> starts;

 private:
  bool waits_or_chooses(StmtId id) const {
    bool found = false;
    for_each_reachable(program_, id, [&](StmtId inner) {
      found = found || std::holds_alternative<stmt::Await>(program_[inner].node) ||
              std::holds_alternative<stmt::If>(program_[inner].node);
    });
    return found;
  }

  StmtId guard_of(StmtId id) const {
    if (!parents_.contains(id)) return {};
    const StmtId parent = parents_.at(id);
    const auto* block = std::get_if<stmt::Block>(&program_[parent].node);
    if (block == nullptr) return parent;
    const auto earlier =
        std::find_if(std::make_reverse_iterator(std::ranges::find(block->body, id)), block->body.rend(),
                     [&](StmtId each) { return waits_or_chooses(each); });
    return earlier != block->body.rend() ? *earlier : guard_of(parent);
  }

  const core::Program& program_;
  std::map<StmtId, StmtId> parents_;
};

// First the program with all its requirements, as `run` has it. A proof covers each run up to its first
// fault, so unless every requirement holds, each is then verified alone, and so is the program.
class RequirementsVerifier {
 public:
  RequirementsVerifier(const core::Program& program, const verify::Options& options)
      : program_(program), options_(options), deadline_(std::chrono::steady_clock::now() + options.timeout) {}

  Verification decide() {
    found_.result = verify::verify(program_, share(observers_.empty() ? 1 : 2));
    const auto holds = [&](const Observer& observer) {
      return status_in(found_.result, observer) == Status::proved;
    };
    const bool all_hold = std::ranges::all_of(observers_, holds);
    int steps = static_cast<int>(observers_.size()) + 1;
    if (!all_hold) isolate({}, share(steps), [&](Span span) { return count_observers(span) == 0; });
    for (const Observer& observer : observers_) {
      const verify::Options options = share(--steps);
      Status status = status_in(found_.result, observer);
      if (!all_hold && observers_.size() > 1)
        status = status_in(
            isolate({observer.name}, options, [&](Span span) { return observer.spans.contains(span); }),
            observer);
      Requirement& requirement =
          found_.requirements.emplace_back(observer.name, program_[observer.code].span);
      if (status == Status::violated) requirement.status = Requirement::Status::violated;
      if (status == Status::proved) check_vacuity(observer, share(steps), requirement);
    }
    return std::move(found_);
  }

 private:
  // One of so many equal parts of the time that is left.
  verify::Options share(int parts) const {
    verify::Options options = options_;
    if (observers_.empty()) return options;
    const auto left =
        std::chrono::ceil<std::chrono::milliseconds>(deadline_ - std::chrono::steady_clock::now());
    options.timeout = std::max(left, std::chrono::milliseconds(0)) / parts;
    return options;
  }

  std::ptrdiff_t count_observers(Span span) const {
    return std::ranges::count_if(observers_,
                                 [&](const Observer& observer) { return observer.spans.contains(span); });
  }

  static Status status_in(const verify::Result& result, const Observer& observer) {
    verify::Result own;
    std::ranges::copy_if(
        result.obligations, std::back_inserter(own.obligations),
        [&](const Obligation& obligation) { return observer.spans.contains(obligation.span); });
    return own.status();
  }

  // Decides the picked obligations again with only those requirements, and keeps what that adds.
  verify::Result isolate(const std::vector<std::string>& names, verify::Options options,
                         const std::function<bool(Span)>& picks) {
    options.only = [&](core::FaultKind kind, Span span) {
      return picks(span) && (!options_.only || options_.only(kind, span));
    };
    const verify::Result alone = verify::verify(with_requirements(program_, names), options);
    for (const Obligation& again : alone.obligations) {
      const auto before = std::ranges::find_if(found_.result.obligations, [&](const Obligation& obligation) {
        return obligation.kind == again.kind && obligation.span == again.span;
      });
      const bool is_missing = before == found_.result.obligations.end();
      // What two observers share is proved only if it is so for both.
      const bool is_news =
          again.status == Status::proved
              ? !is_missing && before->status == Status::unknown && count_observers(again.span) < 2
              : is_missing || (before->status != Status::violated && before->status != again.status);
      if (!is_news) continue;
      (is_missing ? found_.result.obligations.emplace_back() : *before) = again;
      found_.isolated[{again.kind, again.span}] = names;
    }
    if (names.empty()) take_bounds(alone.memory);
    return alone;
  }

  // A bound is a proof too.
  void take_bounds(const verify::Memory& alone) {
    verify::Memory& memory = found_.result.memory;
    memory.bounded = memory.bounded && alone.bounded;
    memory.emit_depth =
        memory.emit_depth && alone.emit_depth ? std::max(memory.emit_depth, alone.emit_depth) : std::nullopt;
    for (verify::Container& container : memory.containers) {
      const auto again = std::ranges::find(alone.containers, container.span, &verify::Container::span);
      if (again != alone.containers.end() && count_observers(container.span) == 0) container = *again;
    }
  }

  void check_vacuity(const Observer& observer, const verify::Options& options,
                     Requirement& requirement) const {
    const Situations situations(program_, program_[observer.code].body);
    std::vector<Point> points;
    points.reserve(situations.starts.size());
    for (const StmtId start : situations.starts) points.push_back({Point::Kind::before, start});
    const std::vector<Reach> reached = reach(with_requirements(program_, {observer.name}), points, options);
    requirement.status = Requirement::Status::proved;
    for (std::size_t i = 0; i < points.size() && requirement.status != Requirement::Status::vacuous; ++i) {
      if (reached[i].status == Reach::Status::reached) continue;
      const core::Stmt& start = program_[points[i].statement];
      const Place place = program_.source->locate(start.span);
      const bool is_vacuous = reached[i].status == Reach::Status::never;
      if (is_vacuous) requirement.status = Requirement::Status::vacuous;
      requirement.reason = fmt::format("no run {} to {}:{}", is_vacuous ? "comes" : "was found that comes",
                                       place.file, place.line);
    }
  }

  const core::Program& program_;
  const verify::Options& options_;
  const std::chrono::steady_clock::time_point deadline_;
  const std::vector<Observer> observers_ = observers_of(program_);
  Verification found_;
};

}  // namespace

std::string_view name(Requirement::Status status) {
  constexpr std::array names{"proved", "vacuous", "unknown", "violated"};
  return names.at(static_cast<std::size_t>(status));
}

Verification verify_with_requirements(const core::Program& program, const verify::Options& options) {
  return RequirementsVerifier(program, options).decide();
}

core::Program with_requirements(const core::Program& program, const std::vector<std::string>& names) {
  const std::vector<Observer> observers = observers_of(program);
  for (const std::string& name : names) {
    if (std::ranges::count(observers, name, &Observer::name) > 0) continue;
    std::vector<std::string_view> known;
    std::ranges::transform(observers, std::back_inserter(known),
                           [](const Observer& each) { return std::string_view(each.name); });
    throw UserError(fmt::format("there is no requirement {}; the environments have {}", quoted_text(name),
                                known.empty() ? "none" : fmt::to_string(fmt::join(known, ", "))));
  }
  core::Program copy = program;
  for (const Observer& observer : observers) {
    if (std::ranges::count(names, observer.name) > 0) continue;
    const Span span = program[observer.code].span;
    const StmtId halt = copy.stmts.add({span, stmt::Await{core::trigger::Forever{}}});
    std::vector<StmtId>& body = std::get<stmt::Block>(copy.stmts[program[observer.code].body].node).body;
    body.insert(body.begin(), halt);
  }
  return copy;
}

std::vector<Diagnostic> warnings_of(const std::vector<Requirement>& requirements) {
  std::vector<Diagnostic> warnings;
  for (const Requirement& requirement : requirements) {
    if (requirement.status != Requirement::Status::vacuous) continue;
    warnings.push_back(
        {DiagnosticKind::unused,
         requirement.span,
         fmt::format("the requirement `{}` is vacuous: it holds only because its situation never arises",
                     requirement.name),
         {},
         requirement.reason});
  }
  return warnings;
}

}  // namespace ceu::toolchain
