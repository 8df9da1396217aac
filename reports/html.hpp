// An answer as one page that needs nothing else. The files in page/ draw it from the JSON that they are
// given.
#pragma once

#include <map>
#include <string>

#include "reports/finding.hpp"

namespace ceu::reports {

// The boot and each reaction of a counterexample, with the awaits and the variables that it leaves.
Json steps_of(const core::Program& program, const verify::Obligation& obligation);

// `answer` is that of `--format json`, with "steps" in each obligation that has a run. `files` has the
// sources.
std::string html_page(const std::string& title, Json answer, const std::map<std::string, std::string>& files);

// The text of a file in this folder: "page/report.js".
std::string_view file(std::string_view name);

}  // namespace ceu::reports
