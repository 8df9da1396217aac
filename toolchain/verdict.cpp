#include "toolchain/verdict.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "semantics/support/error.hpp"

namespace ceu::toolchain {
namespace {

constexpr std::array<std::pair<std::string_view, ExitStatus>, 14> verdicts{{
    {"accepted", exit_ok},
    {"rejected", exit_failed},
    {"safe", exit_ok},
    {"unsafe", exit_failed},
    {"unknown", exit_undecided},
    {"exited", exit_ok},
    {"idle", exit_ok},
    {"trapped", exit_failed},
    {"unsupported", exit_undecided},
    {"passed", exit_ok},
    {"failed", exit_failed},
    {"covered", exit_ok},
    {"incomplete", exit_undecided},
    {"refused", exit_usage},
}};
static_assert(verdicts.size() == static_cast<std::size_t>(Verdict::refused) + 1);

}  // namespace

std::string_view name(Verdict verdict) { return verdicts.at(static_cast<std::size_t>(verdict)).first; }

ExitStatus exit_status(Verdict verdict) { return verdicts.at(static_cast<std::size_t>(verdict)).second; }

Verdict verdict_of(const verify::Result& result) {
  switch (result.status()) {
    case verify::Status::proved: return Verdict::safe;
    case verify::Status::violated: return Verdict::unsafe;
    case verify::Status::unknown: return Verdict::unknown;
  }
  throw InternalError("unknown status");
}

Verdict verdict_of(const run::Report& report) {
  switch (report.verdict) {
    case run::Verdict::exited: return Verdict::exited;
    case run::Verdict::idle: return Verdict::idle;
    case run::Verdict::trapped: return Verdict::trapped;
    case run::Verdict::unsupported: return Verdict::unsupported;
  }
  throw InternalError("unknown verdict of a run");
}

void drop_disproved_warnings(std::vector<Diagnostic>& diagnostics, const verify::Result& result) {
  std::erase_if(diagnostics, [&](const Diagnostic& warning) {
    const auto is_its_loop = [&](const verify::Obligation& obligation) {
      return obligation.kind == core::FaultKind::endless_reaction &&
             obligation.span.begin == warning.span.begin;
    };
    if (warning.kind != DiagnosticKind::tight_loop) return false;
    const auto loop = std::ranges::find_if(result.obligations, is_its_loop);
    return loop != result.obligations.end() && loop->status == verify::Status::proved;
  });
}

}  // namespace ceu::toolchain
