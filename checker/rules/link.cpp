#include "checker/rules/link.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>

#include "environments/shipped.hpp"
#include "semantics/lowering/linker.hpp"
#include "semantics/native/declared_names.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/text.hpp"

namespace ceu {
namespace {

struct EnvironmentFile {
  std::string name;
  const environments::Shipped* shipped;
  Unit unit;
  std::uint32_t offset;
};

// A contract is used by the program, not by its own file.
void add_diagnostics(const Diagnostics& own, const EnvironmentFile& file, Diagnostics& diagnostics) {
  const auto shifted = [&](Span span) { return Span{span.begin + file.offset, span.end + file.offset}; };
  for (Diagnostic diagnostic : own.sorted()) {
    const bool is_contract = diagnostic.kind == DiagnosticKind::unused &&
                             lowering::names_a_contract(file.unit.source->text(diagnostic.span));
    const bool is_parameter =
        diagnostic.kind == DiagnosticKind::unused &&
        std::ranges::any_of(file.unit.model.entities, [&](const typing::Entity& entity) {
          return entity.role == typing::Entity::Role::parameter && entity.name.span == diagnostic.span;
        });
    if (!diagnostic.is_error() && (file.shipped != nullptr || is_contract || is_parameter)) continue;
    diagnostic.span = shifted(diagnostic.span);
    for (Note& note : diagnostic.notes) note.span = shifted(note.span);
    diagnostics.report(diagnostic.kind, diagnostic.span, {}) = diagnostic;
  }
}

std::string text_of_environment(const std::string& name) {
  std::error_code ignored;
  if (name.find_first_of("./") != std::string::npos || std::filesystem::exists(name, ignored))
    return read_text(name);
  std::vector<std::string_view> names;
  for (const environments::Shipped& shipped : environments::all_shipped()) names.push_back(shipped.name);
  throw UserError(fmt::format("there is no environment or file {}; the shipped ones are `{}`",
                              quoted_text(name), fmt::join(names, "` and `")));
}

// An environment is read in the reference dialect, whatever the program's.
EnvironmentFile read_environment(const std::string& name, LoadOptions options, Source& joined,
                                 Diagnostics& diagnostics) {
  const environments::Shipped* shipped = environments::find_shipped(name);
  if (shipped != nullptr && !shipped->target.empty() && shipped->target != options.target.name)
    throw UserError(fmt::format("the environment `{}` is for `--target {}`", name, shipped->target));
  options.dialect = default_dialect();
  options.dialect.environment = true;
  options.warn_unspecified = false;
  options.preprocessor.enabled = true;
  Diagnostics own;
  // The program's macros are no concern of a shipped one.
  if (shipped != nullptr) options.preprocessor = {};
  EnvironmentFile file{name, shipped,
                       shipped != nullptr
                           ? check_unit("<" + name + ">", std::string(shipped->text()), options, own)
                           : check_unit(input_name(name), text_of_environment(name), options, own)};
  file.offset = joined.append(*file.unit.source);
  add_diagnostics(own, file, diagnostics);
  return file;
}

native::Context c_context(const core::Program& plain, const std::deque<EnvironmentFile>& files,
                          const LoadOptions& options) {
  native::Context context{.target = options.target, .blocks = plain.native_blocks};
  const std::filesystem::path folder = std::filesystem::path(plain.source->name()).parent_path();
  context.options.push_back("-I" + (std::filesystem::current_path() / folder).string());
  for (const std::string& include : options.preprocessor.include_folders)
    context.options.push_back("-I" + (std::filesystem::current_path() / include).string());
  for (const EnvironmentFile& file : files) {
    for (const syntax::Stmt& statement : file.unit.tree.stmts) {
      if (const auto* block = std::get_if<syntax::stmt::NativeBlock>(&statement.node))
        context.prelude += block->text + "\n";
    }
    if (file.shipped == nullptr || file.shipped->compiler_options.empty()) continue;
    std::ranges::move(words_of(file.shipped->compiler_options), std::back_inserter(context.options));
    context.is_cpp = file.shipped->is_cpp;
    context.packages = file.shipped->packages;
  }
  for (const core::Expr& expression : plain.exprs) {
    const auto* text = std::get_if<core::expr::NativeText>(&expression.node);
    for (std::size_t i = 0; text != nullptr && i < text->text.size(); ++i) {
      if (const auto* code = std::get_if<std::string>(&text->text[i])) context.inline_texts.push_back(*code);
    }
  }
  return context;
}

std::set<std::string> own_names(const native::Context& context) {
  std::set<std::string> names;
  for (const core::NativeBlock& block : context.blocks) names.merge(native::names_declared_in(block.text));
  for (const std::string& text : context.inline_texts) names.merge(native::macros_in(text));
  return names;
}

}  // namespace

bool has_native_code(const core::Program& program) {
  const auto is_native = [](const core::Expr& expression) {
    const auto* name = std::get_if<core::expr::NativeName>(&expression.node);
    return (name != nullptr && name->name != "printf") ||
           std::holds_alternative<core::expr::NativeText>(expression.node) ||
           std::holds_alternative<core::expr::SizeOf>(expression.node);
  };
  core::Types types = program.types;
  bool has_native_extent = false;
  types.fix_extents([&](const std::string&) {
    has_native_extent = true;
    return std::nullopt;
  });
  // A board's C compiler is asked for their sizes.
  const auto is_named = [&](core::TypeId id) {
    const auto* native = types.as<core::type::Native>(id);
    return native != nullptr && !native->name.empty() && native->name != "char";
  };
  if (types.target().ram_bytes && std::ranges::any_of(types.ids(), is_named)) return true;
  return has_native_extent || std::ranges::any_of(program.exprs, is_native);
}

std::optional<core::Program> link(const Unit& unit, const LoadOptions& options, lowering::Options lowering,
                                  Diagnostics& diagnostics, Loaded& loaded) {
  const auto joined = std::make_shared<Source>(*unit.source);
  loaded.source = joined;
  std::deque<EnvironmentFile> files;
  files.push_back(read_environment("c", options, *joined, diagnostics));
  for (const std::string& name : options.environments) {
    if (std::ranges::count(files, name, &EnvironmentFile::name) == 0)
      files.push_back(read_environment(name, options, *joined, diagnostics));
  }
  if (diagnostics.has_errors()) return std::nullopt;

  const native::Context context = c_context(*loaded.program, files, options);
  loaded.c_setup = {context.options, context.prelude, context.is_cpp};
  native::Facts facts;
  const auto lower_all = [&]() -> std::optional<core::Program> {
    std::vector<lowering::Environment> lowered;
    for (const EnvironmentFile& file : files) {
      Diagnostics own;
      const lowering::Linkage constants{{}, facts, own};
      lowered.push_back(
          {file.name, file.shipped != nullptr,
           lowering::lower(
               file.unit.source, file.unit.tree, file.unit.model,
               {.linkage = &constants, .environment_errors = &own, .check_ranges = file.shipped == nullptr}),
           file.offset});
      add_diagnostics(own, file, diagnostics);
      lowering::check_contracts(lowered.back(), diagnostics);
    }
    if (diagnostics.has_errors()) return std::nullopt;
    const lowering::Linkage linkage{lowered, facts, diagnostics, own_names(context)};
    lowering.linkage = &linkage;
    core::Program linked = lowering::lower(joined, unit.tree, unit.model, lowering);
    return diagnostics.has_errors() ? std::nullopt : std::optional(std::move(linked));
  };

  // The first round only finds what to ask the compiler, and may lack constants that an environment needs.
  const Diagnostics before = diagnostics;
  std::optional<core::Program> linked = lower_all();
  if (!facts.has_subjects()) return linked;
  const std::string missing = facts.settle(context);
  diagnostics = before;
  linked = lower_all();
  if (!linked) return linked;
  linked->missing = missing;
  if (facts.is_informed())
    linked->assumptions.push_back(fmt::format(
        "C's constants, types and array sizes are those that `{}` gives", options.target.compiler));
  return linked;
}

}  // namespace ceu
