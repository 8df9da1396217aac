#include "dropin/options.hpp"

#include <fmt/format.h>
#include <wordexp.h>

#include <algorithm>
#include <array>

#include "semantics/support/error.hpp"
#include "semantics/support/text.hpp"

namespace ceu::dropin {
namespace {

struct Option {
  std::string_view name;
  std::string_view value;  // What it takes: nothing, a word in capitals for any text, or the choices.
  std::string_view help;
};

constexpr std::string_view booleans = "true|false";
constexpr std::string_view effects = "error|warning|pass";

constexpr auto all_options = std::to_array<Option>({
    {"help", "", "Print this help"},
    {"version", "", "Print the version"},

    {"pre", "", "Preprocess Céu"},
    {"pre-exe", "PROGRAM", "The preprocessor; `cpp` by default"},
    {"pre-args", "WORDS", "Its arguments"},
    {"pre-input", "FILE", "The program"},
    {"pre-output", "FILE", "Where its output goes"},

    {"ceu", "", "Check Céu, and compile it to C"},
    {"ceu-input", "FILE", "The program, if there is no --pre"},
    {"ceu-output", "FILE", "Where the C goes"},
    {"ceu-line-directives", booleans, "Write `#line`; true by default"},
    {"ceu-features-async", booleans, "Allow `await async`"},
    {"ceu-features-dynamic", booleans, "Allow vectors and pools on the heap"},
    {"ceu-features-exception", booleans, "Allow `throw` and `catch`"},
    {"ceu-features-isr", "true|false|static|dynamic", "Allow `async/isr`"},
    {"ceu-features-lua", booleans, "Allow Lua"},
    {"ceu-features-os", booleans, "Define CEU_FEATURES_OS"},
    {"ceu-features-pause", booleans, "Allow `pause/if`"},
    {"ceu-features-pool", booleans, "Allow pools"},
    {"ceu-features-thread", booleans, "Allow `async/thread`"},
    {"ceu-features-trace", booleans, "Give callbacks a trace argument"},
    {"ceu-err-unused", effects, "What an unused name is"},
    {"ceu-err-unused-native", effects, "The same, for a native name"},
    {"ceu-err-unused-code", effects, "The same, for a code"},
    {"ceu-err-uninitialized", effects, "A read of an unset variable is an error under all three"},
    {"ceu-err-uncaught-exception", effects, "What an exception that nothing catches is"},
    {"ceu-err-uncaught-exception-main", effects, "The same, outside all codes"},
    {"ceu-err-uncaught-exception-lua", effects, "The same, from Lua"},

    {"env", "", "Join the C with the environment's files"},
    {"env-types", "FILE", "The primitive types"},
    {"env-threads", "FILE", "The macros for threads"},
    {"env-ceu", "FILE", "The program's C, if there is no --ceu"},
    {"env-main", "FILE", "The main function"},
    {"env-output", "FILE", "Where the whole goes"},

    {"cc", "", "Compile the C"},
    {"cc-exe", "PROGRAM", "The C compiler; `gcc` by default"},
    {"cc-args", "WORDS", "Its arguments"},
    {"cc-input", "FILE", "The C, if there is no --env"},
    {"cc-output", "FILE", "The executable"},
});

// Each with the option that names its input. A phase that follows another reads that one's output instead.
constexpr std::array<std::pair<std::string_view, std::string_view>, 4> phases{
    {{"pre", "pre-input"}, {"ceu", "ceu-input"}, {"env", "env-ceu"}, {"cc", "cc-input"}}};

const Option& option_named(const std::string& argument) {
  if (!argument.starts_with("--")) {
    throw UserError(fmt::format("{} is not an option; name a program with `--pre-input` or `--ceu-input`",
                                quoted_text(argument)));
  }
  const std::string name = argument.substr(2, argument.find('=') - 2);
  const auto* found = std::ranges::find(all_options, name, &Option::name);
  if (found != all_options.end()) return *found;
  std::vector<std::string_view> names;
  std::ranges::transform(all_options, std::back_inserter(names), &Option::name);
  const std::string guess = did_you_mean(name, names);
  throw UserError(fmt::format("there is no option {}; {}", quoted_text("--" + name),
                              guess.empty() ? "see `ceu --help`" : guess));
}

void check_value(const Option& option, const std::string& value) {
  const std::string choices = fmt::format("|{}|", option.value);
  const bool is_choice = option.value.find('|') != std::string_view::npos;
  const bool is_valid =
      is_choice ? value.find('|') == std::string::npos && choices.find("|" + value + "|") != std::string::npos
                : !value.empty() || option.value == "WORDS";
  if (!is_valid)
    throw UserError(fmt::format("`--{}` takes {}, not {}", option.name, option.value, quoted_text(value)));
}

}  // namespace

Options::Options(const std::vector<std::string>& arguments) {
  for (auto next = arguments.begin(); next != arguments.end();) {
    const std::string& argument = *next++;
    const Option& option = option_named(argument);
    const std::size_t equals = argument.find('=');
    std::string& stored = values_[std::string(option.name)];
    if (option.value.empty()) {
      if (equals != std::string::npos) throw UserError(fmt::format("`--{}` takes no value", option.name));
      continue;
    }
    if (equals == std::string::npos && next == arguments.end())
      throw UserError(fmt::format("`--{}` takes {}", option.name, option.value));
    const std::string value = equals == std::string::npos ? *next++ : argument.substr(equals + 1);
    check_value(option, value);
    stored = option.value == "WORDS" ? fmt::format("{} {}", stored, value) : value;
  }
  if (!has("help") && !has("version")) check_phases();
}

void Options::check_phases() const {
  for (const auto& [name, value] : values_) {
    const std::string phase = name.substr(0, name.find('-'));
    if (!has(phase)) throw UserError(fmt::format("`--{}` needs `--{}`", name, phase));
  }
  const auto is_on = [&](const auto& phase) { return has(phase.first); };
  const auto* first = std::ranges::find_if(phases, is_on);
  if (first == phases.end())
    throw UserError("choose a phase: `--pre`, `--ceu`, `--env` or `--cc`; see `ceu --help`");
  require(first->second);
  for (const auto* phase = first + 1; phase != phases.end(); ++phase) {
    if (!is_on(*phase)) continue;
    const std::string_view previous = std::prev(phase)->first;
    if (!has(previous)) {
      throw UserError(
          fmt::format("between `--{}` and `--{}`, `--{}` is missing", first->first, phase->first, previous));
    }
    if (has(phase->second) && find(phase->second) != find(fmt::format("{}-output", previous)))
      throw UserError(fmt::format("`--{}` takes the output of `--{}`, so it cannot also read `--{}`",
                                  phase->first, previous, phase->second));
  }
  if (has("env")) require("env-types");
  if (has("cc")) require("cc-output");
}

std::optional<std::string> Options::find(std::string_view name) const {
  const auto found = values_.find(name);
  return found == values_.end() ? std::nullopt : std::optional(found->second);
}

const std::string& Options::require(std::string_view name) const {
  const auto found = values_.find(name);
  if (found == values_.end()) throw UserError(fmt::format("`--{}` is missing", name));
  return found->second;
}

std::vector<std::string> Options::words(std::string_view name) const {
  std::string text = find(name).value_or("");
  std::ranges::replace(text, '\n', ' ');
  wordexp_t expansion{};
  if (wordexp(text.c_str(), &expansion, WRDE_NOCMD) != 0) {
    throw UserError(fmt::format(
        "`--{}` is split into words as by a shell, but no shell runs it: close each quote, and quote any of "
        "`|&;<>(){{}}` and backquotes",
        name));
  }
  std::vector<std::string> result(expansion.we_wordv, expansion.we_wordv + expansion.we_wordc);
  wordfree(&expansion);
  return result;
}

std::string help_text() {
  std::string text =
      "Usage: ceu OPTION...\n\n"
      "Compiles Céu with ceu-check, by the official compiler's command line. Each phase feeds the next, and\n"
      "the last writes to standard output unless it is given a file.\n\n";
  for (const Option& option : all_options) {
    const bool is_phase = std::ranges::count(phases, option.name, [](auto phase) { return phase.first; }) > 0;
    const std::string_view value = option.value == booleans  ? "BOOL"
                                   : option.value == effects ? "EFFECT"
                                                             : option.value;
    const std::string usage = fmt::format("--{}{}{}", option.name, value.empty() ? "" : "=", value);
    text += fmt::format("{}  {:<44}  {}\n", is_phase ? "\n" : "", usage, option.help);
  }
  return text +
         fmt::format(
             "\nBOOL is {}, and EFFECT is {}. A feature is allowed unless it is set to false.\n\n"
             "Environment:\n"
             "  CEU_DIALECT  The release that the project is written for: 0.20, 0.30 (default) or 0.40\n"
             "  CEU_TARGET   host, atmega328p or cortex-m3, if the options do not tell\n",
             booleans, effects);
}

}  // namespace ceu::dropin
