#include "fuzz/properties.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "checker/rules/load.hpp"
#include "fuzz/edits.hpp"
#include "fuzz/runs.hpp"
#include "fuzz/verifier_properties.hpp"
#include "semantics/core/validate.hpp"
#include "semantics/support/error.hpp"
#include "semantics/syntax/parse.hpp"

namespace ceu::fuzz {
namespace {

using conformance::Observation;

// The kinds of the nodes and operators, in an order that depends on the tree's shape.
std::vector<std::size_t> shape_of(const syntax::Tree& tree) {
  const Nodes nodes(tree);
  std::vector<std::size_t> shape;
  shape.reserve(nodes.blocks.size());
  for (const syntax::BlockId id : nodes.blocks) shape.push_back(tree[id].statements.size());
  for (const syntax::StmtId id : nodes.statements) shape.push_back(tree[id].node.index());
  for (const syntax::ExprId id : nodes.expressions) {
    shape.push_back(tree[id].node.index());
    if (const auto* binary = tree.as<syntax::expr::Binary>(id))
      shape.push_back(static_cast<std::size_t>(binary->op));
    if (const auto* unary = tree.as<syntax::expr::Unary>(id))
      shape.push_back(static_cast<std::size_t>(unary->op));
  }
  return shape;
}

std::optional<Failure> round_trip(const std::string& text, const Dialect& dialect) {
  const std::optional<syntax::Tree> tree = parse_text(text, dialect);
  if (!tree) return std::nullopt;
  const std::string printed = syntax::print(*tree, dialect);
  const std::optional<syntax::Tree> again = parse_text(printed, dialect);
  if (again && shape_of(*again) == shape_of(*tree) && syntax::print(*again, dialect) == printed)
    return std::nullopt;
  return Failure{"round-trip", again ? "another tree" : "syntax error",
                 "printing and parsing does not give the same program"};
}

// The first line of a message, without its numbers and what it quotes.
std::string gist_of(std::string_view message) {
  std::string gist;
  bool is_quoted = false;
  for (const char c : message.substr(0, message.find('\n'))) {
    is_quoted = is_quoted != (c == '"' || c == '`');
    if (!is_quoted && (c < '0' || c > '9')) gist += c;
  }
  return gist;
}

// The optional features of the conformance suite that a generated program can use.
std::vector<std::string> needs_of(const std::string& program) {
  const std::vector<std::pair<std::string, std::vector<std::string_view>>> signs{
      {"pool", {"pool["}},
      {"dynamic", {"var[]", "pool[]"}},
      {"pause", {"pause"}},
      {"exception", {"Exception"}}};
  std::vector<std::string> needs;
  for (const auto& [feature, words] : signs) {
    if (std::any_of(words.begin(), words.end(),
                    [&](std::string_view word) { return program.find(word) != std::string::npos; }))
      needs.push_back(feature);
  }
  return needs;
}

// Whether it has a part that the machine need not run as C does.
bool is_open(const std::string& program) {
  return std::ranges::any_of(std::array{"native/pre", "&&)", "async/"},
                             [&](const char* sign) { return program.find(sign) != std::string::npos; });
}

class Judge {
 public:
  Judge(const Trial& trial, const Subject& subject, Judgement& judgement)
      : trial_(trial), subject_(subject), judgement_(judgement), model_(judgement.model) {}

  std::optional<Failure> find_failure() {
    model_ = {"fuzz", "fuzz.ceu", trial_.program, {subject_.dialect}, needs_of(trial_.program)};
    model_.expected.verdict = "accepted";
    LoadOptions options{.dialect = *find_dialect(subject_.dialect)};
    if (const core::Target* target = engines::required_target(subject_.engine.engine))
      options.target = *target;
    if (auto failure = round_trip(trial_.program, options.dialect)) return failure;

    const Loaded loaded = load_text(model_.path.string(), trial_.program, options);
    if (!loaded.program) return std::nullopt;
    judgement_.accepted = true;
    const core::Program& program = *loaded.program;
    model_.inputs = declared_inputs(program, trial_.inputs);
    inputs_ = run::parse_events(program, model_.events(), model_.name);
    if (const std::optional<core::Flaw> flaw = core::validate(program))
      return Failure{
          "validity", flaw->message,
          fmt::format("in the core of line {}, {}", program.source->locate(flaw->span).line, flaw->message)};
    interpret(program);
    if (auto failure = compare(program)) return failure;
    return subject_.verifier ? judge_verifier(trial_, subject_, options, judgement_) : std::nullopt;
  }

 private:
  void interpret(const core::Program& program) {
    const auto count = [&](const machine::Step& step) {
      judgement_.rules.insert(step.rule);
      judgement_.lived = judgement_.lived || step.input > 1;
    };
    machine::Machine machine = new_machine(program, {.on_step = count});
    const bool has_settled = feed(machine, inputs_);
    const run::Report& report = machine.report();
    model_.expected = conformance::observe_report(report, *program.source);
    // Only the machine detects these two.
    is_comparable_ = has_settled && !is_open(trial_.program) && report.verdict != run::Verdict::unsupported &&
                     (!report.fault || (report.fault->kind != core::FaultKind::dangling_reference &&
                                        report.fault->kind != core::FaultKind::endless_reaction));
  }

  std::optional<Failure> compare(const core::Program& program) {
    const engines::Options& engine = subject_.engine;
    if (!is_comparable_ || (!subject_.outside && engine.engine == engines::Engine::interp))
      return std::nullopt;
    const Observation actual =
        subject_.outside
            ? subject_.outside->observe(model_, subject_.dialect)
            : conformance::observe_outcome(engines::execute(program, inputs_, engine), *program.source);
    if (actual.verdict == "unsupported") return std::nullopt;
    judgement_.compared = true;
    return disagreement("agreement", model_.expected, actual);
  }

  const Trial& trial_;
  const Subject& subject_;
  Judgement& judgement_;
  conformance::Case& model_;
  std::vector<run::Input> inputs_;
  bool is_comparable_ = false;
};

}  // namespace

std::set<Soundness> all_soundness() {
  return {Soundness::cover, Soundness::needles, Soundness::against_c, Soundness::each_engine};
}

std::string_view name(Soundness property) {
  constexpr std::array names{"cover", "needles", "against-c", "each-engine"};
  return names.at(static_cast<std::size_t>(property));
}

// The symptom is the difference without its particulars: "outputs", "verdict: expected idle, got trapped", or
// the gist of a complaint. Were it coarser, shrinking would slip from one fault to another.
std::optional<Failure> disagreement(const std::string& property, const Observation& expected,
                                    const Observation& actual) {
  const std::string detail = difference(expected, actual);
  if (detail.empty()) return std::nullopt;
  if (actual.verdict == "rejected" || actual.verdict == "crashed") {
    return Failure{property, actual.verdict + gist_of(actual.detail), detail,
                   actual.verdict == "rejected" && !actual.detail.empty()};
  }
  const std::size_t colon = detail.find(':');
  return Failure{property,
                 detail.substr(0, detail.starts_with("verdict") ? detail.find(':', colon + 1) : colon),
                 detail};
}

Judgement judge(const Trial& trial, const Subject& subject) {
  Judgement judgement;
  try {
    judgement.failure = Judge(trial, subject, judgement).find_failure();
  } catch (const UserError&) {
    throw;
  } catch (const std::exception& bug) {
    judgement.failure = Failure{"progress", bug.what(), fmt::format("ceu-check got stuck: {}", bug.what())};
  }
  return judgement;
}

}  // namespace ceu::fuzz
