// The phase `--ceu`: what its options mean to the front end and to the generator.
#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "checker/rules/load.hpp"
#include "codegen/generate.hpp"
#include "dropin/phases.hpp"
#include "semantics/source/legacy_literals.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/terminal.hpp"
#include "semantics/support/text.hpp"

namespace ceu::dropin {
namespace {

using namespace core;

// Where the program first uses each feature, by the feature's name.
using Uses = std::map<std::string, Span>;

std::string_view feature_of(const Program& program, const Stmt& statement) {
  const Stmt::Node& node = statement.node;
  const auto* await = std::get_if<stmt::Await>(&node);
  if (await != nullptr && std::holds_alternative<trigger::Turn>(await->trigger)) return "async";
  if (std::holds_alternative<stmt::Lua>(node) || std::holds_alternative<stmt::LuaState>(node)) return "lua";
  if (std::holds_alternative<stmt::Thread>(node)) return "thread";
  if (std::holds_alternative<stmt::Interrupt>(node)) return "isr";
  if (std::holds_alternative<stmt::PauseIf>(node)) return "pause";
  // A Lua statement throws too, without saying so.
  const bool throws =
      std::holds_alternative<stmt::Throw>(node) && program.source->text(statement.span).starts_with("throw");
  return throws || std::holds_alternative<stmt::Catch>(node) ? "exception" : "";
}

Uses features_used(const Program& program) {
  Uses uses;
  const auto note = [&](std::string_view feature, Span span) {
    Span& first = uses.try_emplace(std::string(feature), span).first->second;
    first = std::min(first, span);
  };
  const auto note_storage = [&](TypeId id, Span span) {
    const auto* pool = program.types.as<type::Pool>(id);
    const auto* vector = program.types.as<type::Vector>(id);
    if (pool == nullptr && vector == nullptr) return;
    if (pool != nullptr) note("pool", span);
    const Extent::Kind extent = (pool != nullptr ? pool->extent : vector->extent).kind;
    if (extent == Extent::Kind::unbounded || extent == Extent::Kind::run_time) note("dynamic", span);
  };
  for (const Stmt& statement : program.stmts) {
    if (const std::string_view feature = feature_of(program, statement); !feature.empty())
      note(feature, statement.span);
  }
  for (const Variable& variable : program.variables) {
    if (!variable.temporary) note_storage(variable.type, variable.span);
  }
  for (const Data& data : program.datas) {
    for (const Data::Field& field : data.fields) note_storage(field.type, field.span);
  }
  return uses;
}

bool refuse_disabled_features(const Options& options, const Source& source, const Uses& uses) {
  bool refused = false;
  for (const auto& [feature, span] : uses) {
    if (options.find("ceu-features-" + feature) != "false") continue;
    const Diagnostic error{.kind = DiagnosticKind::forbidden_here,
                           .span = span,
                           .message = fmt::format("`--ceu-features-{}=false` rules this out", feature)};
    print_report(stderr, render(source, error) + "\n");
    refused = true;
  }
  return refused;
}

// The `--ceu-err-` options that govern a warning, the most specific first.
std::vector<std::string> governing_options(const Program& program, const Diagnostic& warning) {
  const std::string_view text = program.source->text(warning.span);
  const auto in_code = [&](bool by_name) {
    return std::any_of(std::next(program.codes.begin()), program.codes.end(), [&](const Code& code) {
      return by_name ? code.name == text
                     : code.span.begin <= warning.span.begin && warning.span.end <= code.span.end;
    });
  };
  if (warning.kind == DiagnosticKind::unused) {
    if (text.starts_with('_')) return {"unused-native", "unused"};
    return in_code(true) ? std::vector<std::string>{"unused-code", "unused"}
                         : std::vector<std::string>{"unused"};
  }
  if (warning.kind != DiagnosticKind::may_throw) return {};
  std::vector<std::string> names;
  if (text.starts_with('[')) names.emplace_back("uncaught-exception-lua");
  if (!in_code(false)) names.emplace_back("uncaught-exception-main");
  names.emplace_back("uncaught-exception");
  return names;
}

// Prints the warnings of an accepted program, and says whether an option has made one an error.
bool report_warnings(const Options& options, const Loaded& loaded) {
  bool failed = false;
  for (const Diagnostic& warning : loaded.diagnostics) {
    const std::vector<std::string> names = governing_options(*loaded.program, warning);
    const auto name =
        std::ranges::find_if(names, [&](const auto& each) { return options.has("ceu-err-" + each); });
    const std::string effect = name == names.end() ? "warning" : options.require("ceu-err-" + *name);
    if (effect == "pass") continue;
    const std::string report = render(*loaded.source, warning);
    print_report(stderr, effect + report.substr(report.find('[')) + "\n");
    failed = failed || effect == "error";
  }
  return failed;
}

// Environments test these macros, so each feature that is asked for or used has one.
codegen::Hosting hosting_for(const Options& options, const Uses& uses) {
  codegen::Hosting hosting{.api = release() == "0.20"   ? codegen::Api::v0_20
                                  : release() == "0.40" ? codegen::Api::v0_40
                                                        : codegen::Api::v0_30,
                           .static_interrupts = options.find("ceu-features-isr") == "static"};
  if (hosting.static_interrupts && hosting.api != codegen::Api::v0_40)
    throw UserError("`--ceu-features-isr=static` is an option of 0.40; set CEU_DIALECT=0.40");
  for (std::string feature :
       {"async", "dynamic", "exception", "isr", "lua", "os", "pause", "pool", "thread", "trace"}) {
    if (!uses.contains(feature) && options.find("ceu-features-" + feature).value_or("false") == "false")
      continue;
    std::ranges::transform(feature, feature.begin(), [](unsigned char c) { return std::toupper(c); });
    hosting.macros.push_back("CEU_FEATURES_" + feature);
  }
  if (hosting.static_interrupts) hosting.macros.emplace_back("CEU_FEATURES_ISR_STATIC");
  if (options.find("ceu-features-isr") == "dynamic") hosting.macros.emplace_back("CEU_FEATURES_ISR_DYNAMIC");
  return hosting;
}

}  // namespace

std::optional<std::string> translate(const Options& options, const Target& target, const std::string& name,
                                     std::string text) {
  const Dialect* dialect = find_dialect(release());
  if (dialect == nullptr)
    throw UserError(
        fmt::format("CEU_DIALECT is 0.20, 0.30, 0.40 or reference, not {}", quoted_text(release())));
  const Loaded loaded = load_text(
      name, std::move(text), {.preprocessor = {.enabled = false}, .dialect = *dialect, .target = target});
  if (!loaded.accepted) {
    for (const Diagnostic& diagnostic : loaded.diagnostics) {
      if (diagnostic.is_error()) print_report(stderr, render(*loaded.source, diagnostic) + "\n");
    }
    return std::nullopt;
  }
  for (const std::string& file : loaded.source->files()) {
    for (const char* output : {"ceu-output", "env-output", "cc-output"}) {
      if (options.find(output).value_or("-") != "-") refuse_to_replace(file, options.require(output));
    }
    warn_of_legacy_literals(file);
  }
  const Uses uses = features_used(*loaded.program);
  const bool refused = refuse_disabled_features(options, *loaded.source, uses);
  if (report_warnings(options, loaded) || refused) return std::nullopt;
  return codegen::generate(*loaded.program,
                           {.line_directives = options.find("ceu-line-directives") != "false",
                            .hosting = hosting_for(options, uses)});
}

}  // namespace ceu::dropin
