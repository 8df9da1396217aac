// Holds contracts against the C that they describe. A probe is a program that makes one native call for each
// input, and emits what it sees. It runs as generated C. The machine then looks for choices with which the
// contracts give the same outputs, and fails if there are none.
#pragma once

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <set>

#include "checker/rules/load.hpp"
#include "environments/shipped.hpp"
#include "semantics/core/arithmetic.hpp"
#include "semantics/machine/machine.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/text.hpp"

namespace ceu::environments {

inline Loaded load_linked(const std::string& text, const std::string& target,
                          std::vector<std::string> environments) {
  Loaded loaded = load_text(
      "sketch.ceu", text,
      {.target = *core::find_target(target), .link = true, .environments = std::move(environments)});
  if (!loaded.accepted) throw std::runtime_error(render(*loaded.source, loaded.diagnostics.front()));
  if (!loaded.model().missing.empty()) throw std::runtime_error(loaded.model().missing);
  return loaded;
}

// The names of a shipped environment's contracts that start with `role`, such as "Call_".
inline std::set<std::string> contracts_of(const std::string& environment, const std::string& role) {
  Diagnostics ignored;
  const Source source = preprocess(environment, std::string(find_shipped(environment)->text()), {}, ignored);
  std::set<std::string> names;
  for (const std::string_view line : split_lines(source.text())) {
    const std::vector<std::string> words = words_of(line.starts_with("#define") ? "" : line);
    for (std::size_t i = 1; i < words.size(); ++i) {
      if (words[i - 1] == "code/tight" && words[i].starts_with(role)) names.insert(words[i]);
    }
  }
  return names;
}

// Statements of which the value of `which` picks one.
inline std::string one_of(const std::vector<std::string>& statements) {
  std::string text;
  for (std::size_t i = 0; i < statements.size(); ++i)
    text += fmt::format("if which == {} then {} end\n", i, statements[i]);
  return text;
}

class Dice {
 public:
  std::int64_t between(std::int64_t least, std::int64_t most) {
    return least + static_cast<std::int64_t>(random_() % static_cast<std::uint64_t>(most - least + 1));
  }
  template <class Item>
  Item among(const std::vector<Item>& items) {
    return items[between(0, std::ssize(items) - 1)];
  }

  // Often at an end of the type, about a power of two, or small.
  std::int64_t integer(int bits) {
    const std::int64_t power = std::int64_t{1} << between(0, bits - 1);
    const std::int64_t half = std::int64_t{1} << (bits - 1);
    return core::IntegerFormat{bits, true}.wrap(
        among<std::int64_t>({between(0, 20), between(0, 20), between(-2, 260), power + between(-1, 1), -power,
                             half - between(0, 1), between(-half, half - 1)}));
  }

 private:
  std::mt19937_64 random_;
};

class Probe {
 public:
  Probe(const std::string& text, const std::string& target, const std::vector<std::string>& environments)
      : loaded_(load_linked(text, target, environments)),
        booted_(model(),
                {.on_step = [this](const machine::Step& step) { note_contract(step); },
                 .pick_value = [this](const machine::Request& request) { return choose(request); }}) {
    booted_.boot();
  }

  const core::Program& program() const { return *loaded_.program; }
  const core::Program& model() const { return loaded_.model(); }
  const machine::Machine& booted() const { return booted_; }
  // Of these, the contracts that no call has used.
  std::set<std::string> unused(std::set<std::string> contracts) const {
    std::erase_if(contracts, [&](const std::string& name) { return used_.contains(name); });
    return contracts;
  }

  // The lines that break no precondition. The others could do anything in C.
  std::vector<run::Input> lawful(const std::string& events) {
    std::vector<run::Input> inputs;
    for (run::Input& input : run::parse_events(model(), events, "events")) {
      start_search({});
      machine::Machine machine = booted_;
      machine.react(input);
      if (machine.report().verdict == run::Verdict::trapped) continue;
      input.number = static_cast<int>(inputs.size()) + 1;
      inputs.push_back(std::move(input));
    }
    return inputs;
  }

  // Empty if the contracts allow all that the real run did. Otherwise, the first thing that they do not.
  std::string disagreement(const std::vector<run::Input>& inputs, const run::Report& real) {
    if (real.verdict != run::Verdict::idle) return fmt::format("the real run is {}", name(real.verdict));
    machine::Machine machine = booted_;
    std::string printed;
    auto next = real.outputs.begin();
    for (const run::Input& input : inputs) {
      const auto first = next;
      while (next != real.outputs.end() && next->input == input.number) ++next;
      if (!follow(machine, input, {first, next})) {
        std::string outputs;
        for (const run::Output& output : std::span(first, next)) outputs += " " + to_string(output);
        return fmt::format("{} really gives{}", run::to_string(model(), input), outputs);
      }
      printed += machine.report().printed;
      machine.clear_outputs();
    }
    return printed == real.printed ? "" : "the real run prints other text";
  }

 private:
  static constexpr int most_attempts = 20'000;

  struct Choice {
    std::size_t taken = 0;
    std::size_t count = 0;
  };

  void note_contract(const machine::Step& step) {
    const auto* call =
        step.statement ? std::get_if<core::stmt::Call>(&model()[step.statement].node) : nullptr;
    if (call != nullptr) used_.insert(model()[call->invocation.code].name);
  }

  // As text, so that the two zeros differ. No contract tells one NaN from another.
  static std::string spelled(std::span<const run::Output> outputs) {
    std::string text;
    for (const run::Output& output : outputs) text += to_string(output);
    for (std::size_t at = 0; (at = text.find("-nan", at)) != std::string::npos;) text.erase(at, 1);
    return text;
  }

  void start_search(std::span<const run::Output> seen) {
    seen_.clear();
    for (const run::Output& output : seen)
      std::ranges::for_each(output.values, [&](const run::Datum& value) { note_seen(value); });
    path_.clear();
    depth_ = 0;
  }

  void note_seen(const run::Datum& value) {
    const auto* whole = std::get_if<run::Composite>(&value);
    if (whole == nullptr) return seen_.push_back(value);
    for (const run::Datum& part : whole->parts) note_seen(part);
  }

  // A depth-first search of the choices, which runs the reaction anew for each path.
  bool follow(machine::Machine& machine, const run::Input& input, std::span<const run::Output> seen) {
    start_search(seen);
    for (int attempt = 0; attempt < most_attempts; ++attempt) {
      machine::Machine trial = machine;
      depth_ = 0;
      trial.react(input);
      if (trial.report().verdict == run::Verdict::idle && spelled(trial.report().outputs) == spelled(seen)) {
        machine = trial;
        return true;
      }
      while (!path_.empty() && ++path_.back().taken == path_.back().count) path_.pop_back();
      if (path_.empty()) break;
    }
    return false;
  }

  // What was seen, also negated or masked as a contract may do it, and the ends of the range.
  std::vector<run::Datum> candidates(const machine::Request& request) const {
    std::vector<run::Datum> values;
    if (!core::Types::is_integer(request.type)) {
      if (core::Types::is_real(request.type)) values = seen_;
      values.insert(values.end(), {true, false});
      return values;
    }
    const std::int64_t low = request.range.value().first;
    const std::int64_t high = request.range.value().second;
    const auto add = [&](std::int64_t value) {
      value = core::format_of(model().types, request.type).wrap(value);
      if (low <= value && value <= high && std::ranges::count(values, run::Datum(value)) == 0)
        values.emplace_back(value);
    };
    // The nth choice is likeliest to be the nth value.
    for (std::size_t i = 0; i < seen_.size(); ++i) {
      const auto* number = std::get_if<std::int64_t>(&seen_[(i + depth_) % seen_.size()]);
      if (number == nullptr) continue;
      add(*number);
      add(*number < 0 ? -*number : *number & high);
    }
    for (const std::int64_t value : {std::int64_t{1}, std::int64_t{0}, low, high}) add(value);
    return values;
  }

  std::optional<run::Datum> choose(const machine::Request& request) {
    // C without a contract could give anything, and so would agree with every run.
    if (!std::holds_alternative<core::stmt::Choose>(model()[request.statement].node)) return std::nullopt;
    const std::vector<run::Datum> values = candidates(request);
    if (depth_ == path_.size()) path_.push_back({0, values.size()});
    return values[path_[depth_++].taken];
  }

  Loaded loaded_;
  std::set<std::string> used_;
  std::vector<run::Datum> seen_;
  std::vector<Choice> path_;
  std::size_t depth_ = 0;
  machine::Machine booted_;
};

// A file for `--environment`.
class EnvironmentFile {
 public:
  explicit EnvironmentFile(const std::string& text) { write_file(path(), text); }
  std::string path() const { return folder_.path() / "own.ceu"; }

 private:
  TemporaryFolder folder_;
};

}  // namespace ceu::environments
