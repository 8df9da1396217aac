// Static errors and warnings: their kinds, their collection and their rendering.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "semantics/source/source.hpp"

namespace ceu {

enum class Severity { error, warning };
enum class Phase { syntax, typing, rules };

// Every kind of diagnostic: identifier, name, phase, severity. The names are part of the interface.
#define CEU_DIAGNOSTIC_KINDS(X)                                 \
  X(preprocessor, "preprocessor", syntax, error)                \
  X(syntax, "syntax", syntax, error)                            \
  X(bad_literal, "bad-literal", syntax, error)                  \
  X(unreachable, "unreachable", syntax, error)                  \
  X(dialect, "dialect", syntax, error)                          \
  X(unknown_escape, "unknown-escape", syntax, warning)          \
  X(undeclared, "undeclared", typing, error)                    \
  X(redeclared, "redeclared", typing, error)                    \
  X(bad_declaration, "bad-declaration", typing, error)          \
  X(type_mismatch, "type-mismatch", typing, error)              \
  X(wrong_entity, "wrong-entity", typing, error)                \
  X(argument_count, "argument-count", typing, error)            \
  X(not_constant, "not-constant", typing, error)                \
  X(out_of_range, "out-of-range", typing, error)                \
  X(read_only, "read-only", typing, error)                      \
  X(bad_binding, "bad-binding", typing, error)                  \
  X(option_access, "option-access", typing, error)              \
  X(bad_constructor, "bad-constructor", typing, error)          \
  X(no_target, "no-target", typing, error)                      \
  X(prototype_mismatch, "prototype-mismatch", typing, error)    \
  X(bad_dispatch, "bad-dispatch", typing, error)                \
  X(shadowed, "shadowed", typing, warning)                      \
  X(lossy_constant, "lossy-constant", typing, warning)          \
  X(forbidden_here, "forbidden-here", rules, error)             \
  X(recursion, "recursion", rules, error)                       \
  X(uninitialized, "uninitialized", rules, error)               \
  X(alias_rebound, "alias-rebound", rules, error)               \
  X(alias_bound_late, "alias-bound-late", rules, error)         \
  X(reference_outlives, "reference-outlives", rules, error)     \
  X(pointer_across_yield, "pointer-across-yield", rules, error) \
  X(missing_finalize, "missing-finalize", rules, error)         \
  X(bad_finalize, "bad-finalize", rules, error)                 \
  X(undeclared_throw, "undeclared-throw", rules, error)         \
  X(loose_alias, "loose-alias", rules, warning)                 \
  X(tight_loop, "tight-loop", rules, warning)                   \
  X(may_throw, "may-throw", rules, warning)                     \
  X(unsupported_format, "unsupported-format", rules, warning)   \
  X(unused, "unused", rules, warning)                           \
  X(unspecified_value, "unspecified-value", rules, warning)

enum class DiagnosticKind {
#define CEU_KIND(identifier, name, phase, severity) identifier,
  CEU_DIAGNOSTIC_KINDS(CEU_KIND)
#undef CEU_KIND
};

struct DiagnosticInfo {
  DiagnosticKind kind;
  std::string_view name;
  Phase phase;
  Severity severity;
};

std::span<const DiagnosticInfo> diagnostic_kinds();
const DiagnosticInfo& info(DiagnosticKind kind);
std::string_view name(Phase phase);
std::string_view name(Severity severity);

// The other place involved.
struct Note {
  Span span;
  std::string message;
};

struct Diagnostic {
  DiagnosticKind kind;
  Span span;
  std::string message;
  std::vector<Note> notes;
  std::string help;  // What to do.

  Diagnostic& note(Span other, std::string text);
  Diagnostic& suggest(std::string text);
  bool is_error() const { return info(kind).severity == Severity::error; }
};

class Diagnostics {
 public:
  // The reference is good until the next report.
  Diagnostic& report(DiagnosticKind kind, Span span, std::string message);
  bool has_errors() const { return errors_ > 0; }
  // Errors before warnings, each in the order of the text, without repeats.
  std::vector<Diagnostic> sorted() const;

 private:
  std::vector<Diagnostic> all_;
  int errors_ = 0;
};

// The place, the source line and a caret under the span.
std::string render_excerpt(const Source& source, Span span);
std::string render(const Source& source, const Diagnostic& diagnostic);

}  // namespace ceu
