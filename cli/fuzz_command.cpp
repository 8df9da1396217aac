#include <fmt/format.h>

#include <cstdio>
#include <random>
#include <sstream>

#include "cli/answer.hpp"
#include "cli/implementations.hpp"
#include "fuzz/campaign.hpp"
#include "fuzz/policy.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/process.hpp"
#include "semantics/support/terminal.hpp"
#include "semantics/support/text.hpp"

namespace ceu::cli {
namespace {

namespace fs = std::filesystem;
using namespace ceu::fuzz;

std::set<Soundness> soundness_of(const FuzzArguments& arguments) {
  std::set<Soundness> wanted = all_soundness();
  std::erase_if(wanted, [&](Soundness each) {
    return !arguments.soundness.empty() && std::ranges::count(arguments.soundness, name(each)) == 0;
  });
  return wanted;
}

Plan make_plan(const ImplementationArguments& which, const FuzzArguments& arguments) {
  constexpr std::uint64_t default_count = 1000;
  for (const std::string& unwanted : which.without) {
    if (std::ranges::count(features(), unwanted, &Feature::name) == 0)
      warn(fmt::format("random programs have no feature {}", quoted_text(unwanted)));
  }
  Plan plan{.seed = arguments.seed ? *arguments.seed : std::random_device()(),
            .count = arguments.count,
            .jobs = which.jobs,
            .loose_percent = arguments.loose,
            .verify_percent = arguments.verify,
            .soundness = soundness_of(arguments),
            .max_failures = arguments.max_failures,
            .without = which.without};
  if (arguments.time > 0) plan.time = in_milliseconds(arguments.time);
  if (!plan.time && !plan.count) plan.count = default_count;
  std::istringstream shard(arguments.shard);
  int index = 0;
  int shards = 0;
  char slash = '\0';
  if (!(shard >> index >> slash >> shards) || !shard.eof() || slash != '/' || index < 1 || index > shards) {
    throw UserError(fmt::format("`--shard {}` is not I/N, with I from 1 to N", arguments.shard));
  }
  plan.shard = index - 1;
  plan.shards = shards;
  return plan;
}

Subject make_subject(ImplementationArguments which) {
  if (which.engine.empty()) which.engine = "c";
  // It compiles many times as fast as gcc.
  if (which.compiler.empty() && !which.sanitize && find_program("tcc")) which.compiler = "tcc";
  Subject subject{.engine = engine_options(which), .outside = outside_implementation(which)};
  if (subject.outside) subject.dialect = which.official.empty() ? "reference" : "0.30";
  if (!which.dialect.empty()) subject.dialect = which.dialect;
  return subject;
}

std::string replay_command(const ImplementationArguments& which, const Subject& subject,
                           const std::optional<Verifier>& verifier, const fs::path& file) {
  std::vector<std::string> words{"ceu-check", "fuzz", "--replay", file.string()};
  if (!which.official.empty()) words.insert(words.end(), {"--official", which.official});
  if (!which.command.empty()) words.insert(words.end(), {"--command", which.command});
  if (!subject.outside) words.insert(words.end(), {"--engine", std::string(name(subject.engine.engine))});
  if (!subject.outside && subject.engine.engine == engines::Engine::c)
    words.insert(words.end(), {"--cc", subject.engine.compiler});
  if (verifier) words.insert(words.end(), {"--verifier-seed", fmt::to_string(verifier->seed)});
  if (which.sanitize) words.emplace_back("--sanitize");
  if (which.timeout) words.insert(words.end(), {"--timeout", fmt::to_string(*which.timeout)});
  for (std::string& word : words) word = shell_word(word);
  return fmt::format("{}", fmt::join(words, " "));
}

void add_summary(const Summary& summary, Answer& answer) {
  std::vector<std::string_view> unreached;
  for (const machine::Rule rule : machine::rules()) {
    if (!summary.rules.contains(rule)) unreached.push_back(name(rule));
  }
  answer.print(fmt::format("{}: {} accepted, {} lived past their first input, {} compared\n",
                           counted(summary.programs, "program"), summary.accepted, summary.lived,
                           summary.compared));
  answer.print(fmt::format("verifier: {}, {} proved, {} replayed\n", counted(summary.verified, "program"),
                           counted(summary.proved, "obligation"), counted(summary.violated, "violation")));
  std::vector<std::string> tested;
  for (const auto& [property, count] : summary.tested) {
    tested.push_back(fmt::format("{} on {}", name(property), count));
    answer.fields()["soundness"][std::string(name(property))] = count;
  }
  if (!tested.empty()) answer.print(fmt::format("soundness: {}\n", fmt::join(tested, ", ")));
  answer.print(fmt::format("rules: {} of {} reached{}{}\n", summary.rules.size(), machine::rules().size(),
                           unreached.empty() ? "" : "; not ", fmt::join(unreached, ", ")));
  answer.fields().update({{"programs", summary.programs},
                          {"accepted", summary.accepted},
                          {"lived", summary.lived},
                          {"compared", summary.compared},
                          {"verified", summary.verified},
                          {"rules_unreached", unreached},
                          {"failures", Json::array()}});
}

}  // namespace

int fuzz(const ImplementationArguments& which, const FuzzArguments& arguments) {
  Subject subject = make_subject(which);
  Answer answer(arguments.format == "json" ? Format::json : Format::text);
  const auto file_of = [&](const Discovery& discovery) {
    return arguments.replay.empty() ? fs::path(arguments.save) / (discovery.cause + ".ceu")
                                    : fs::path(arguments.replay);
  };
  Summary summary;
  if (arguments.replay.empty()) {
    const Plan plan = make_plan(which, arguments);
    answer.fields()["seed"] = plan.seed;
    answer.print(fmt::format("seed {}\n", plan.seed));
    std::fflush(stdout);
    summary = run_campaign(plan, subject, [&](const Discovery& discovery) {
      const std::string comment =
          fmt::format("{}: {}\nFrom program {} of seed {}. To reproduce:\n  {}", discovery.failure.property,
                      discovery.failure.detail, discovery.number, plan.seed,
                      replay_command(which, subject, discovery.verifier, file_of(discovery)));
      const std::string text = format_case(comment, discovery.model, discovery.model.text);
      answer.print(fmt::format("\n{}\n", text));
      std::fflush(stdout);
      create_folder(arguments.save);
      write_file(file_of(discovery), text);
    });
  } else {
    const conformance::Case saved =
        conformance::parse_case("replay", arguments.replay, read_text(arguments.replay));
    if (which.dialect.empty() && which.official.empty()) subject.dialect = saved.dialects.front();
    if (arguments.verifier_seed) subject.verifier = {soundness_of(arguments), *arguments.verifier_seed};
    summary = replay({saved.text, saved.inputs}, subject);
  }

  add_summary(summary, answer);
  for (const auto& [cause, discovery] : summary.discoveries) {
    const std::string file = file_of(discovery).string();
    answer.report(fmt::format("FAIL {} ({}): {}\n", file, counted(discovery.count, "time"),
                              split_lines(discovery.failure.detail).front()));
    answer.fields()["failures"].push_back({{"property", discovery.failure.property},
                                           {"detail", discovery.failure.detail},
                                           {"count", discovery.count},
                                           {"file", file}});
  }
  // On a built-in engine, a program that is not compared still tests the checker and the machine.
  const bool counts_all = !subject.outside && which.min_passes == 1;
  const bool passes =
      summary.discoveries.empty() &&
      has_enough_passes(which, counts_all ? summary.programs : summary.compared, "comparison", answer);
  if (passes) answer.print("no property failed\n");
  return answer.finish(passes ? Verdict::passed : Verdict::failed);
}

}  // namespace ceu::cli
