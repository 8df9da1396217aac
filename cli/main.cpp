// The command line. This is the only file that includes CLI11.
#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <cstdio>
#include <functional>
#include <thread>

#include "cli/commands.hpp"
#include "cli/option_help.hpp"
#include "cli/options_file.hpp"
#include "cli/verify_command.hpp"
#include "environments/shipped.hpp"
#include "execution/engine.hpp"
#include "lsp/server.hpp"
#include "semantics/support/entry.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/terminal.hpp"
#include "semantics/support/text.hpp"

namespace ceu::cli {
namespace {

template <class Table>
std::vector<std::string> names_in(const Table& table) {
  std::vector<std::string> names;
  names.reserve(table.size());
  for (const auto& entry : table) names.emplace_back(entry.name);
  return names;
}

std::vector<std::string> engine_names() {
  std::vector<std::string> names;
  for (const engines::Engine engine : engines::all_engines()) names.emplace_back(name(engine));
  return names;
}

class CommandLine {
 public:
  CommandLine() {
    app_.formatter(std::make_shared<HelpFormatter>());
    app_.set_version_flag("--version", "ceu-check " CEU_VERSION);
    app_.require_subcommand(1);
    app_.footer(
        "`ceu-check FILE` is `ceu-check verify FILE`.\n"
        "Exit status: 0 good, 1 a fault in the program, 2 bad usage, 3 undecided, 70 a bug in ceu-check.");
    add_verify();
    add_check();
    add_run();
    add_compile();
    add_cover();
    add_explain();
    add_lsp();
    add_conform();
    add_fuzz();
  }

  int execute(std::vector<std::string> words) {
    put_command_first(words);
    // CLI11 takes nothing after `--` once a list of files has begun.
    if (const auto dashes = std::ranges::find(words, "--"); words[0] == "check" && words.end() - dashes > 1) {
      last_checked_.assign(dashes + 1, words.end());
      words.erase(dashes, words.end());
      app_.get_subcommand("check")->get_option("files")->required(false);
    }
    std::reverse(words.begin(), words.end());
    try {
      app_.parse(words);
    } catch (const CLI::ParseError& error) {
      if (error.get_exit_code() == 0) return app_.exit(error);
      const auto commands = app_.get_subcommands();
      throw UserError(
          fmt::format("{}\nhelp: `ceu-check {}--help` lists the options; a file whose name starts with a "
                      "dash goes after `--`",
                      error.what(), commands.empty() ? "" : commands[0]->get_name() + " "));
    }
    return action_();
  }

 private:
  // Options may stand before the command, and without a command it is `verify`.
  void put_command_first(std::vector<std::string>& words) {
    std::vector<std::string_view> names;
    for (const CLI::App* command : app_.get_subcommands({})) names.emplace_back(command->get_name());
    const auto takes_value = [&](const std::string& word) {
      return word.starts_with('-') && !app_.get_subcommands([&](CLI::App* command) {
                                             const CLI::Option* option = command->get_option_no_throw(word);
                                             return option != nullptr && option->get_items_expected_max() > 0;
                                           })
                                           .empty();
    };
    for (std::size_t at = 0; at < words.size() && words[at] != "--"; at += takes_value(words[at]) ? 2 : 1) {
      if (std::ranges::count(names, words[at]) == 0) continue;
      const auto command = words.begin() + static_cast<std::ptrdiff_t>(at);
      std::rotate(words.begin(), command, command + 1);
      return;
    }
    std::error_code ignored;
    if (!words.empty() && !words[0].starts_with('-') && !std::filesystem::exists(words[0], ignored)) {
      if (words[0] == "help" || words[0] == "version") words[0].insert(0, "--");
      const std::string help = did_you_mean(words[0], names);
      if (!help.empty())
        throw UserError(fmt::format("there is no command {}; {}", quoted_text(words[0]), help));
    }
    if (words.empty()) words = {"--help"};
    if (words[0] != "--help" && words[0] != "-h" && words[0] != "--version")
      words.insert(words.begin(), "verify");
  }

  CLI::App* add_command(const std::string& name, const std::string& description,
                        std::function<int()> action) {
    CLI::App* command = app_.add_subcommand(name, description);
    command->callback([this, chosen = std::move(action)] { action_ = chosen; });
    return command;
  }

  // A command that reads a program, from `file` or else from those of `check`, and can print a stage of it
  // instead.
  CLI::App* add_program_command(const std::string& name, const std::string& description,
                                const std::string* file, std::function<int()> action) {
    CLI::App* command = add_command(name, description, [this, file, chosen = std::move(action)] {
      finish_program_arguments(file != nullptr ? *file : check_.files.at(0));
      if (program_.dump != "syntax" && program_.dump != "core") return chosen();
      return dump(program_, file != nullptr ? std::vector{*file} : check_.files);
    });
    PreprocessorOptions& preprocessor = program_.load.preprocessor;
    command->add_option("-I,--include", preprocessor.include_folders, "Look for includes here too")
        ->type_name("DIR")
        ->allow_extra_args(false);
    command->add_option("-D,--define", preprocessor.defines, "Define a macro")
        ->type_name("NAME[=VALUE]")
        ->allow_extra_args(false);
    command->add_flag("!--no-preprocess", preprocessor.enabled, "Leave `#` lines unexpanded");
    command->add_option("--dialect", dialect_, "Which Céu to accept")
        ->check(CLI::IsMember(names_in(dialects())))
        ->capture_default_str();
    command->add_option("--target", target_, "Sets the width of `int`, `usize` and pointers")
        ->check(CLI::IsMember(names_in(core::targets())));
    command
        ->add_option("--environment", program_.load.environments,
                     "Contracts for native code: `arduino`, or a file")
        ->type_name("NAME|FILE")
        ->allow_extra_args(false);
    add_build_options(*command);
    std::vector<std::string> stages{"syntax", "core"};
    if (name == "verify") stages.emplace_back("smt");
    command->add_option("--dump", program_.dump, "Print that stage")->check(CLI::IsMember(stages));
    return command;
  }

  // Those that fit a command into a project's build.
  void add_build_options(CLI::App& command) {
    const std::string& name = command.get_name();
    std::vector<std::string> formats{"text", "json"};
    if (name != "cover") formats.emplace_back("sarif");
    if (name != "cover" && name != "compile") formats.emplace_back("junit");
    if (name == "verify" || name == "check") formats.emplace_back("html");
    command.add_option("--format", format_, "The form of the answer")
        ->check(CLI::IsMember(formats))
        ->capture_default_str();
    command.add_flag("--warnings-as-errors", program_.warnings_as_errors,
                     "Reject a program that has a warning");
    command
        .add_option("--baseline", program_.baseline, "Excuse the findings of this earlier answer in SARIF")
        ->type_name("FILE");
    command.add_option("--depfile", program_.depfile, "Write a rule for make that names the files read")
        ->type_name("FILE");
    CLI::Option* given = command
                             .add_option("--options", program_.options_file,
                                         "Read options from it, not from the nearest ceu-check.toml")
                             ->type_name("FILE");
    command.add_flag("--no-options", ignores_options_file_, "Read no ceu-check.toml")->excludes(given);
  }

  void finish_program_arguments(const std::string& file) {
    if (program_.options_file.empty() && !ignores_options_file_)
      program_.options_file = OptionsFile::find_for(file);
    if (!program_.options_file.empty())
      OptionsFile(program_.options_file, app_).apply_to(*app_.get_subcommands().at(0));
    program_.depfile_target = compile_.output.empty()
                                  ? std::filesystem::path(program_.depfile).replace_extension().string()
                                  : compile_.output;
    program_.load.check_overflow |= program_.load.check_lossless;
    program_.load.dialect = *find_dialect(dialect_);
    for (const std::string& environment : program_.load.environments) {
      const environments::Shipped* shipped = environments::find_shipped(environment);
      if (shipped != nullptr && target_.empty()) target_ = shipped->target;
    }
    program_.target_given = !target_.empty();
    if (program_.target_given) program_.load.target = *core::find_target(target_);
    program_.format = formats_.at(format_);

    std::vector<std::string>& flags = program_.replay_flags;
    if (ignores_options_file_ || !program_.options_file.empty()) flags.emplace_back("--no-options");
    for (const std::string& folder : program_.load.preprocessor.include_folders)
      flags.push_back("-I" + folder);
    for (const std::string& define : program_.load.preprocessor.defines) flags.push_back("-D" + define);
    if (!program_.load.preprocessor.enabled) flags.emplace_back("--no-preprocess");
    if (dialect_ != default_dialect().name) flags.insert(flags.end(), {"--dialect", dialect_});
    if (program_.target_given) flags.insert(flags.end(), {"--target", target_});
    for (const std::string& environment : program_.load.environments)
      flags.insert(flags.end(), {"--environment", environment});
  }

  static void add_timeout(CLI::App& command, double& seconds) {
    command.add_option("--timeout", seconds, "Make do with what the verifier has decided by then")
        ->type_name("SECONDS")
        ->check(seconds_within(0, 1e6))
        ->capture_default_str();
  }

  void add_overflow_options(CLI::App& command) {
    command.add_flag("--overflow", program_.load.check_overflow,
                     "Make it a fault when signed arithmetic wraps");
    command.add_flag("--lossless", program_.load.check_lossless,
                     "The same for unsigned arithmetic too, and for conversions that change an integer");
  }

  void add_verify() {
    CLI::App* command = add_program_command("verify", "Prove that no input can make a program fail",
                                            &verify_.file, [this] { return verify(program_, verify_); });
    command->add_option("file", verify_.file, "The program; `-` is standard input")
        ->type_name("FILE")
        ->required();
    command->add_flag("--exclusive", verify_.exclusive,
                      "Forbid races, and two aliases to what a code writes");
    add_overflow_options(*command);
    add_timeout(*command, verify_.timeout);
    command->add_option("--max-ram", verify_.max_ram, "Fail if the program needs more memory")
        ->type_name("BYTES")
        ->check(whole_from(0));
    command
        ->add_option("--max-reaction", verify_.max_reaction,
                     "Fail unless every reaction is proved to be that short")
        ->type_name("STEPS")
        ->check(whole_from(0));
    command
        ->add_option("--save-events", verify_.events_folder,
                     "Write the inputs of each violation to a file there")
        ->type_name("DIR");
    add_search(*command, verify_.search);
  }

  static void add_search(CLI::App& command, SearchArguments& search) {
    command.add_option("--only", search.only, "Spend all the time on the obligations of one line")
        ->type_name("[FILE:]LINE");
    command.add_option("--seed-events", search.seeds, "An events file for the search to start from")
        ->type_name("FILE")
        ->allow_extra_args(false);
    command.add_option("--engine", search.engines, "Use only that engine; may be repeated")
        ->check(CLI::IsMember(verifier_engine_names()))
        ->allow_extra_args(false);
    command.add_flag("--quick", search.is_quick, "Stop after a small, fixed effort, not at the timeout");
    command.add_option("--max-memory", search.max_memory, "Stop once the verifier itself takes so much")
        ->type_name("MIB")
        ->check(whole_from(1));
    command.add_flag("--progress", search.logs_progress, "Log what is decided as it goes, on standard error");
  }

  void add_check() {
    CLI::App* command = add_program_command("check", "Check syntax, types and the static rules", nullptr,
                                            [this] { return check(program_, check_); });
    command->add_option("files", check_.files, "The programs")->type_name("FILE")->required();
    command->parse_complete_callback(
        [this] { check_.files.insert(check_.files.end(), last_checked_.begin(), last_checked_.end()); });
  }

  void add_run() {
    CLI::App* command = add_program_command("run", "Run a program on some inputs", &run_.file,
                                            [this] { return run(program_, run_); });
    command->add_option("file", run_.file, "The program; `-` is standard input")
        ->type_name("FILE")
        ->required();
    command
        ->add_option("--events", run_.events,
                     "The inputs, one a line; `-` is standard input. Several, or a folder, are tests")
        ->type_name("FILE")
        ->allow_extra_args(false);
    command->add_option("--coverage", run_.coverage, "Write which lines and branches ran, in lcov's format")
        ->type_name("FILE");
    command
        ->add_option("--engine", run_.engine,
                     "The reference machine, or generated C on the host or a simulated board")
        ->check(CLI::IsMember(engine_names()))
        ->capture_default_str();
    command->add_option("--vcd", run_.vcd, "Write a waveform of the inputs, outputs and variables")
        ->type_name("FILE");
    command
        ->add_option("--requirement", run_.requirements,
                     "Check only this one of the environments', or `none`")
        ->type_name("NAME")
        ->allow_extra_args(false);
    command->add_flag("--trace", run_.trace, "Show each step of the machine, with its rule and place");
    add_overflow_options(*command);
    command->add_flag("--skip-native", run_.skip_native, "Let the machine pass over native statements");
    command->add_option("--cc-arg", run_.cc_arguments, "Pass this to the C compiler")
        ->type_name("ARG")
        ->allow_extra_args(false);
    command->add_option("--cc", run_.compiler, "The C compiler of the engine `c`")
        ->type_name("PROGRAM")
        ->capture_default_str();
    command->add_flag("--sanitize", run_.sanitize, "Build for the engine `c` with ASan and UBSan");
    command
        ->add_option("--timeout", run_.timeout,
                     "Stop a run or a C compiler that takes longer; by default, 20 for generated C")
        ->type_name("SECONDS")
        ->check(seconds_within(0.001, 1e6));
  }

  void add_compile() {
    CLI::App* command = add_program_command("compile", "Translate a program to one C99 file", &compile_.file,
                                            [this] { return compile(program_, compile_); });
    command->add_option("file", compile_.file, "The program; `-` is standard input")
        ->type_name("FILE")
        ->required();
    command->add_option("-o", compile_.output, "The C file; `-` is standard output")
        ->type_name("FILE")
        ->required();
    command->add_flag("--verified", compile_.verified,
                      "Leave out proved checks, and give static storage to what has a proved bound");
    add_timeout(*command, compile_.timeout);
    command->add_flag("!--no-line-directives", compile_.line_directives, "Leave out `#line`");
    add_overflow_options(*command);
  }

  void add_cover() {
    CLI::App* command =
        add_program_command("cover", "Write tests that cover a program, and name its dead code", &cover_.file,
                            [this] { return cover(program_, cover_); });
    command->add_option("file", cover_.file, "The program; `-` is standard input")
        ->type_name("FILE")
        ->required();
    command->add_option("-o", cover_.folder, "Where the tests go, as events files")
        ->type_name("DIR")
        ->required();
    add_timeout(*command, cover_.timeout);
    add_overflow_options(*command);
  }

  void add_explain() {
    CLI::App* command = add_command(
        "explain", "Say what a kind of error, a fault or a verdict means, with an example and its fix",
        [this] { return explain(kind_); });
    command->add_option("kind", kind_, "Such as `out-of-bounds`; without one, all are listed")
        ->type_name("KIND");
  }

  void add_lsp() {
    add_command("lsp", "Serve an editor, by the Language Server Protocol",
                [] { return lsp::serve(settings_for); })
        ->add_flag("--stdio")
        ->description("Use standard input and output, as it does anyway");
  }

  // Those that `ceu-check verify PATH` would have.
  static lsp::Settings settings_for(const std::string& path) {
    CommandLine line;
    line.app_.parse(std::vector<std::string>{"-", "verify"});
    line.finish_program_arguments(path);
    return {line.program_.load, line.verify_.exclusive, in_milliseconds(line.verify_.timeout)};
  }

  void add_implementation_options(CLI::App& command) {
    ImplementationArguments& which = implementation_;
    CLI::Option* engine = command.add_option("--engine", which.engine, "Test this built-in engine")
                              ->check(CLI::IsMember(engine_names()));
    CLI::Option* official = command.add_option("--official", which.official, "Test this official `ceu` 0.30")
                                ->type_name("PROGRAM")
                                ->excludes(engine);
    command.add_option("--command", which.command, "Test a command that follows the conformance contract")
        ->type_name("COMMAND")
        ->excludes(engine, official);
    command.add_option("--without", which.without, "Optional features that it lacks")
        ->type_name("FEATURE,...")
        ->delimiter(',');
    command.add_option("--dialect", which.dialect, "Test it in this dialect alone")
        ->check(CLI::IsMember(names_in(dialects())));
    command.add_option("--cc", which.compiler, "The C compiler of the engine `c`")->type_name("PROGRAM");
    command.add_flag("--sanitize", which.sanitize, "Build for the engine `c` with ASan and UBSan");
    command
        .add_option("--timeout", which.timeout,
                    "Stop a program or a C compiler that takes longer; by default, 20 for a program")
        ->type_name("SECONDS")
        ->check(seconds_within(0.001, 1e6));
    command
        .add_option("--min-passes", which.min_passes, "Fail unless so many programs are compared and pass")
        ->type_name("N")
        ->check(whole_from(0))
        ->capture_default_str();
    which.jobs = static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
    command.add_option("-j,--jobs", which.jobs, "How many programs to test at once; by default, one a core")
        ->type_name("N")
        ->check(CLI::Range(1, 1024));
  }

  void add_conform() {
    CLI::App* command = add_command("conform", "Run the conformance suite on an implementation",
                                    [this] { return conform(implementation_, conform_); });
    add_implementation_options(*command);
    command->add_option("--suite", conform_.suite, "Run the cases in this folder or file instead")
        ->type_name("PATH");
    command->add_option("--only", conform_.only, "Run the cases whose names match")->type_name("REGEX");
    command->add_option("--skip", conform_.skip, "Leave out the cases whose names match")->type_name("REGEX");
    command
        ->add_option("--known-failures", conform_.known_failures,
                     "The names of the cases that are expected to fail")
        ->type_name("FILE");
    command->add_option("--export", conform_.export_folder, "Write the cases as programs that need no runner")
        ->type_name("DIR");
    command->add_option("--format", conform_.format, "The form of the answer")
        ->check(CLI::IsMember({"text", "json", "tap", "junit"}))
        ->capture_default_str();
  }

  void add_fuzz() {
    CLI::App* command = add_command("fuzz", "Test an implementation against the machine, on random programs",
                                    [this] { return fuzz(implementation_, fuzz_); });
    add_implementation_options(*command);
    command->add_option("--seed", fuzz_.seed, "Gives the same programs again; by default, a random one")
        ->type_name("N")
        ->check(whole_from(0));
    command->add_option("--count", fuzz_.count, "How many programs to try; 1000 unless --time is given")
        ->type_name("N")
        ->check(whole_from(1));
    command->add_option("--time", fuzz_.time, "Start no program after this long")
        ->type_name("SECONDS")
        ->check(seconds_within(0.001, 1e9));
    command->add_option("--shard", fuzz_.shard, "Try only the I-th of every N programs")->type_name("I/N");
    command->add_option("--loose", fuzz_.loose, "The share of programs that are only nearly valid")
        ->type_name("PERCENT")
        ->check(CLI::Range(0, 100))
        ->capture_default_str();
    command->add_option("--verify", fuzz_.verify, "The share of programs that test the verifier too")
        ->type_name("PERCENT")
        ->check(CLI::Range(0, 100))
        ->capture_default_str();
    command->add_option("--soundness", fuzz_.soundness, "Test only these properties of the verifier")
        ->delimiter(',')
        ->check(CLI::IsMember({"cover", "needles", "against-c", "each-engine"}));
    command
        ->add_option("--verifier-seed", fuzz_.verifier_seed,
                     "With --replay: picks the verifier's flags and probes")
        ->type_name("N")
        ->check(whole_from(0));
    command->add_option("--max-failures", fuzz_.max_failures, "Stop after so many")
        ->type_name("N")
        ->check(whole_from(1))
        ->capture_default_str();
    command->add_option("--save", fuzz_.save, "Where failures go, as conformance cases")
        ->type_name("DIR")
        ->capture_default_str();
    command->add_option("--replay", fuzz_.replay, "Try a saved failure, and nothing else")->type_name("FILE");
    command->add_option("--format", fuzz_.format, "The form of the answer")
        ->check(CLI::IsMember({"text", "json"}))
        ->capture_default_str();
  }

  CLI::App app_{"ceu-check: a semantics checker and test oracle for Céu", "ceu-check"};
  std::function<int()> action_;
  std::string dialect_{default_dialect().name};
  std::string target_;
  const std::map<std::string, Format> formats_{{"text", Format::text},
                                               {"json", Format::json},
                                               {"sarif", Format::sarif},
                                               {"junit", Format::junit},
                                               {"html", Format::html}};
  std::string format_ = "text";
  bool ignores_options_file_ = false;
  ProgramArguments program_;
  VerifyArguments verify_;
  CheckArguments check_;
  std::vector<std::string> last_checked_;
  RunArguments run_;
  CompileArguments compile_;
  CoverArguments cover_;
  std::string kind_;
  ImplementationArguments implementation_;
  ConformArguments conform_;
  FuzzArguments fuzz_;
};

}  // namespace
}  // namespace ceu::cli

int main(int argc, char** argv) {
  return ceu::run_as_main(ceu::cli::exit_usage,
                          [&] { return ceu::cli::CommandLine().execute({argv + 1, argv + argc}); });
}
