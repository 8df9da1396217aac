// `ceu-check lsp`: a language server. docs/editors.md is its manual.
#pragma once

#include <chrono>
#include <functional>
#include <string>

#include "checker/rules/load.hpp"

namespace ceu::lsp {

struct Settings {
  LoadOptions load;
  bool exclusive = false;
  std::chrono::milliseconds timeout{};
};

// Asked anew for each analysis, with the document's path. It may throw a UserError.
using SettingsFinder = std::function<Settings(const std::string& path)>;

// Serves an editor on standard input and output until it says `exit`, and gives the exit status.
int serve(const SettingsFinder& find_settings);

}  // namespace ceu::lsp
