#include "fuzz/verifier_properties.hpp"

#include <fmt/format.h>

#include "fuzz/probes.hpp"
#include "fuzz/runs.hpp"
#include "fuzz/soundness.hpp"
#include "toolchain/proofs.hpp"

namespace ceu::fuzz {
namespace {

using enum verify::EngineKind;
using verify::Obligation;
using verify::Status;
using Engines = std::set<verify::EngineKind>;

constexpr std::chrono::milliseconds verifier_time{400};
// A model of the trails answers for many probes at little more cost than for one. One of the reactions does
// not.
constexpr std::size_t probes_of_trails = 24;
constexpr std::size_t probes_of_reactions = 3;

// Those that run the machine would find the faults that a wrong model omits, and so hide it.
const Engines reaction_engines{simulation, bmc, houdini, k_induction, pdr};

class VerifierJudge {
 public:
  VerifierJudge(const Trial& trial, const Subject& subject, LoadOptions load, Judgement& judgement)
      : trial_(trial),
        subject_(subject),
        judgement_(judgement),
        dice_(rc::Random(subject.verifier->seed)),
        load_(std::move(load)) {
    load_.link = true;
    load_.check_overflow = dice_.chance(25);
    is_exclusive_ = dice_.chance(25);
    loaded_ = load_text("fuzz.ceu", trial.program, load_);
  }

  std::optional<Failure> find_failure() {
    if (!loaded_.program) return std::nullopt;
    inputs_ = inputs_for(loaded_.model(), trial_.inputs);
    judgement_.verified = true;
    const std::array tests{std::pair{Soundness::cover, &VerifierJudge::cover},
                           std::pair{Soundness::needles, &VerifierJudge::needles},
                           std::pair{Soundness::against_c, &VerifierJudge::against_c},
                           std::pair{Soundness::each_engine, &VerifierJudge::each_engine}};
    for (const auto& [property, test] : tests) {
      // Each has dice of its own, so that a failure stays when the others are left out.
      dice_ = Dice(
          rc::Random(rc::Random::Key{subject_.verifier->seed, static_cast<std::uint64_t>(property), 1, 0}));
      if (!subject_.verifier->properties.contains(property)) continue;
      if (std::optional<Failure> failure = (this->*test)()) return failure;
    }
    return std::nullopt;
  }

 private:
  static std::vector<run::Input> inputs_for(const core::Program& program,
                                            const std::vector<std::string>& lines) {
    return run::parse_events(program, conformance::Case{.inputs = declared_inputs(program, lines)}.events(),
                             "fuzz");
  }

  verify::Options options(Engines engines) const {
    return {.exclusive = is_exclusive_,
            .engines = std::move(engines),
            .uses_all_time = false,
            .timeout = verifier_time};
  }

  verify::Result decide(Engines engines) {
    verify::Result result = verify::verify(loaded_.model(), options(std::move(engines)));
    judgement_.proved += std::ranges::count(result.obligations, Status::proved, &Obligation::status);
    judgement_.violated += std::ranges::count(result.obligations, Status::violated, &Obligation::status);
    return result;
  }

  // The answer that a user gets.
  const verify::Result& answer() {
    if (!answer_) answer_ = decide(verify::all_engines());
    return *answer_;
  }

  std::optional<Failure> proved_probe(ProbedProgram& probed, Engines engines, bool are_traps) const {
    if (probed.empty()) return std::nullopt;
    verify::Options asked = options(std::move(engines));
    asked.exclusive = false;
    asked.only = [&](core::FaultKind kind, Span span) {
      return kind == core::FaultKind::assertion && probed.probe_at(span) != nullptr;
    };
    for (const Obligation& obligation :
         verify::verify(probed.insert_assertions(are_traps), asked).obligations) {
      const Probe* probe = probed.probe_at(obligation.span);
      if (probe != nullptr && obligation.status == Status::proved)
        return Failure{probe->property, "proved",
                       fmt::format("a run comes to {}, which was ruled out", probed.describe(*probe))};
    }
    return std::nullopt;
  }

  // Tries one of the two models.
  std::optional<Failure> proved_probe(
      const std::function<void(ProbedProgram&, std::size_t count)>& add_probes) {
    const bool is_of_trails = dice_.chance(60);
    ProbedProgram probed(loaded_.model());
    add_probes(probed, is_of_trails ? probes_of_trails : probes_of_reactions);
    return proved_probe(probed, is_of_trails ? Engines{abstract_interpretation} : reaction_engines, false);
  }

  std::optional<Failure> cover() {
    judgement_.tested.insert(Soundness::cover);
    return proved_probe(
        [&](ProbedProgram& probed, std::size_t count) { probed.probe_states(inputs_, count, dice_); });
  }

  std::optional<Failure> needles() {
    const Loaded hidden = load_text(
        "fuzz.ceu",
        "input s32 KEY; do var s32 key = await KEY until key / 3 - 7 == 123449; end " + trial_.program,
        load_);
    if (!hidden.program) return std::nullopt;
    std::vector<std::string> lines{"KEY(370368)"};
    lines.insert(lines.end(), trial_.inputs.begin(), trial_.inputs.end());
    ProbedProgram probed(hidden.model());
    probed.probe_result(inputs_for(hidden.model(), lines), dice_);
    judgement_.tested.insert(Soundness::needles);
    return proved_probe(probed, verify::all_engines(), true);
  }

  std::optional<Failure> against_c() {
    if (subject_.outside || subject_.engine.engine == engines::Engine::interp ||
        !settles(loaded_.model(), inputs_))
      return std::nullopt;
    const core::Program& program = *loaded_.program;
    // Past a fault that C does not stop at, the verifier promises nothing.
    if (!toolchain::stops_at_first_fault(program, answer())) return std::nullopt;
    const engines::Outcome outcome = engines::execute(program, inputs_, subject_.engine);
    if (outcome.failure == engines::Failure::crash)
      return Failure{"against-c", "crash",
                     "the C crashed, but what it does not check was proved: " + outcome.detail};
    if (outcome.failure) return std::nullopt;
    judgement_.tested.insert(Soundness::against_c);
    if (const std::optional<core::Fault>& fault = outcome.report.fault; fault && rules_out(answer(), *fault))
      return Failure{"against-c", std::string(name(fault->kind)),
                     fmt::format("`{}` was ruled out, but happens in C", name(fault->kind))};
    if (std::optional<Failure> failure = verified_agreement(outcome)) return failure;
    return proved_probe([&](ProbedProgram& probed, std::size_t count) {
      probed.probe_outputs(outcome.report.outputs, count, dice_);
    });
  }

  std::optional<Failure> verified_agreement(const engines::Outcome& checked) {
    if (trial_.program.find("async/thread") != std::string::npos)
      return std::nullopt;  // No two runs need agree.
    engines::Options engine = subject_.engine;
    engine.generator = toolchain::proofs_for_generator(*loaded_.program, answer());
    const engines::Outcome verified = engines::execute(*loaded_.program, inputs_, engine);
    return disagreement("verified-agreement", conformance::observe_outcome(checked, *loaded_.source),
                        conformance::observe_outcome(verified, *loaded_.source));
  }

  std::optional<Failure> each_engine() {
    const Engines all = verify::all_engines();
    const verify::EngineKind engine = dice_.pick(std::vector(all.begin(), all.end()));
    // Concolic execution starts from the runs that coverage-guided search keeps.
    const verify::Result alone =
        decide(engine == concolic ? Engines{coverage_guided, concolic} : Engines{engine});
    judgement_.tested.insert(Soundness::each_engine);
    for (const auto& [proofs, faults] : {std::pair(&alone, &answer()), std::pair(&answer(), &alone)}) {
      for (const Obligation& fault : faults->obligations) {
        if (fault.status == Status::violated && rules_out(*proofs, {fault.kind, fault.span}))
          return Failure{"each-engine", std::string(name(fault.kind)),
                         fmt::format("{} alone and all the engines together disagree on `{}`", name(engine),
                                     name(fault.kind))};
      }
    }
    return refute(loaded_.model(), {&answer(), &alone}, inputs_);
  }

  const Trial& trial_;
  const Subject& subject_;
  Judgement& judgement_;
  Dice dice_;
  LoadOptions load_;
  bool is_exclusive_ = false;
  Loaded loaded_;
  std::vector<run::Input> inputs_;
  std::optional<verify::Result> answer_;
};

}  // namespace

std::optional<Failure> judge_verifier(const Trial& trial, const Subject& subject, const LoadOptions& load,
                                      Judgement& judgement) {
  return VerifierJudge(trial, subject, load, judgement).find_failure();
}

}  // namespace ceu::fuzz
