#include "cli/answer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>

#include "cli/depfile.hpp"
#include "reports/html.hpp"
#include "semantics/source/built_in.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/terminal.hpp"
#include "semantics/support/text.hpp"

namespace ceu::cli {
namespace {

using reports::Excuse;

void put(std::string_view text) { std::fwrite(text.data(), 1, text.size(), stdout); }

Json to_json(const Diagnostic& diagnostic, const Source& source) {
  const DiagnosticInfo& kind = info(diagnostic.kind);
  Json entry = with_place({{"severity", name(kind.severity)},
                           {"kind", kind.name},
                           {"phase", name(kind.phase)},
                           {"message", diagnostic.message}},
                          source, diagnostic.span);
  for (const Note& note : diagnostic.notes)
    entry["notes"].push_back(with_place({{"message", note.message}}, source, note.span));
  if (!diagnostic.help.empty()) entry["help"] = diagnostic.help;
  return entry;
}

}  // namespace

Answer::Answer(const ProgramArguments& arguments) : arguments_(arguments) {
  if (!arguments.baseline.empty()) excuses_.read_baseline(arguments.baseline);
  invocation_.has_baseline = excuses_.has_baseline();
}

Finding& Answer::add_finding(Finding finding) {
  if (format() == Format::sarif || excuses_.has_baseline())
    finding.fingerprint = fingerprints_.of(*source_, finding);
  return findings_.emplace_back(std::move(finding));
}

// Tells whether it has an excuse.
bool Answer::add_excusable(Finding finding) {
  Finding& added = add_finding(std::move(finding));
  excuses_.apply(added);
  return added.excuse.has_value();
}

bool Answer::add_program(const Loaded& loaded) {
  source_ = loaded.source;
  const Source& source = *source_;
  title_ += (title_.empty() ? "" : ", ") + source.name();
  for (const std::string& file : source.files()) {
    if (!is_built_in(source, file)) files_[file] = format() == Format::html ? source.text_of_file(file) : "";
  }
  excuses_.read_waivers(source);
  const int earlier_warnings = warnings_;
  std::string shown;
  for (const Diagnostic& diagnostic : loaded.diagnostics) {
    diagnostics_.push_back(to_json(diagnostic, source));
    Finding finding = reports::finding_of(source, diagnostic);
    if (diagnostic.is_error()) {
      add_finding(std::move(finding));
    } else if (add_excusable(std::move(finding))) {
      continue;
    } else {
      ++warnings_;
    }
    shown += render(source, diagnostic) + "\n";
  }
  const bool is_too_loud = arguments_.warnings_as_errors && warnings_ > earlier_warnings;
  if (is_too_loud) {
    shown += fmt::format("error: `{}` has {}, and `--warnings-as-errors` allows none\n", source.name(),
                         counted(warnings_ - earlier_warnings, "warning"));
  }
  if (format() == Format::text) print_report(stderr, shown);
  const bool passes = loaded.accepted && !is_too_loud;
  using enum reports::TestCase::Outcome;
  add_test({source.name(), "syntax, types and static rules", passes ? success : failure, shown});
  return passes;
}

bool Answer::add_obligation(Finding finding) {
  const Severity severity = finding.severity;
  const bool is_excused = add_excusable(std::move(finding));
  if (!is_excused) ++open_obligations_[severity];
  return is_excused;
}

void Answer::warn_of_idle_waivers() {
  for (const reports::Waiver& waiver : excuses_.waivers()) {
    if (waiver.is_used || !core::find_fault_kind(waiver.kind)) continue;
    warn(fmt::format("{}:{}: this waiver is not needed: line {} has no `{}` that is violated or unknown",
                     waiver.comment.file, waiver.comment.line, waiver.line, waiver.kind));
  }
}

void Answer::append_item(const std::string& field, const Json& item) {
  if (format() != Format::json) return;
  Spool& items = long_fields_[field];
  if (items.empty()) fields_[field] = Json::array();
  items.append(reports::dump(item, -1) + "\n");
}

void Answer::append_text(const std::string& field, std::string_view text) {
  if (format() != Format::json) return;
  fields_[field] = "";
  long_fields_[field].append(text);
}

void Answer::print(std::string_view text) const {
  if (format() == Format::text) put(text);
}

void Answer::report(std::string_view text) const {
  if (format() == Format::text) print_report(stdout, text);
}

void Answer::list_excuses(Verdict verdict, int status) {
  std::size_t known = 0;
  for (const Finding& finding : findings_) {
    if (!finding.excuse) continue;
    const Place& place = finding.what.place;
    const bool is_waived = finding.excuse->kind == Excuse::Kind::waiver;
    Json& entry = fields_["excused"].emplace_back(Json{{"by", is_waived ? "waiver" : "baseline"},
                                                       {"kind", finding.kind},
                                                       {"file", place.file},
                                                       {"line", place.line},
                                                       {"column", place.column}});
    if (!is_waived) {
      ++known;
      continue;
    }
    entry["reason"] = finding.excuse->reason;
    note(fmt::format("`{}` is waived at {}:{}: {}", finding.kind, place.file, place.line,
                     finding.excuse->reason));
  }
  if (known > 0)
    note(
        fmt::format("{} in the baseline {} not shown", counted(known, "finding"), known == 1 ? "is" : "are"));
  if (status == exit_ok && exit_status(verdict) != exit_ok)
    note(fmt::format("the exit status is 0, since all that makes it `{}` is excused", name(verdict)));
}

void Answer::note(std::string_view message) const {
  if (format() == Format::text) print_report(stderr, fmt::format("note: {}\n", message));
}

// As `dump` would indent it, but for the long fields, whose items take a line each.
void Answer::print_json(const Json& document) {
  std::string_view separator = "{\n";
  for (const auto& [key, value] : document.items()) {
    put(fmt::format("{}  \"{}\": ", std::exchange(separator, ",\n"), key));
    const auto spooled = long_fields_.find(key);
    if (spooled == long_fields_.end()) {
      put(fmt::to_string(fmt::join(split_lines(reports::dump(value, 2)), "\n  ")));
    } else if (value.is_array()) {
      for (const char* before = "[\n    "; const auto item = spooled->second.next_line();
           before = ",\n    ") {
        put(before);
        put(trim(*item));
      }
      put("\n  ]");
    } else {
      put("\"");
      while (const auto line = spooled->second.next_line()) {
        const std::string quoted = reports::dump(*line, -1);
        put(std::string_view(quoted).substr(1, quoted.size() - 2));
      }
      put("\"");
    }
  }
  put("\n}\n");
}

void Answer::write_depfile() const {
  std::vector<std::string> inputs{arguments_.options_file, arguments_.baseline};
  for (const auto& [file, text] : files_) inputs.push_back(file);
  std::error_code ignored;
  std::erase_if(inputs,
                [&](const std::string& file) { return !std::filesystem::is_regular_file(file, ignored); });
  for (const std::string& input : inputs) refuse_to_replace(input, arguments_.depfile);
  write_file(arguments_.depfile, make_rule(arguments_.depfile_target, inputs));
}

int Answer::finish(Verdict verdict) {
  int status = exit_status(verdict);
  if (verdict == Verdict::unsafe || verdict == Verdict::unknown) {
    status = open_obligations_[Severity::error] > 0     ? exit_failed
             : open_obligations_[Severity::warning] > 0 ? exit_undecided
                                                        : exit_ok;
  }
  if (arguments_.warnings_as_errors && warnings_ > 0 && status != exit_failed) {
    verdict = Verdict::rejected;
    status = exit_status(verdict);
  }
  if (!arguments_.depfile.empty() && verdict != Verdict::rejected) write_depfile();
  std::fflush(stdout);
  list_excuses(verdict, status);
  Json document{{"version", 1}, {"verdict", name(verdict)}, {"diagnostics", std::move(diagnostics_)}};
  document.update(fields_);
  switch (format()) {
    case Format::text: break;
    case Format::json: print_json(document); break;
    case Format::sarif: put(reports::dump(sarif_log(findings_, invocation_), 2) + "\n"); break;
    case Format::junit: put(junit(title_, tests_)); break;
    case Format::html: put(reports::html_page(title_, std::move(document), files_)); break;
  }
  return status;
}

int Answer::refuse(const std::string& reason) {
  std::fflush(stdout);
  print_report(stderr, fmt::format("error: {}\n", reason));
  fields_["reason"] = invocation_.error = reason;
  return finish(Verdict::refused);
}

}  // namespace ceu::cli
