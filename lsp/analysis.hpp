// What the server works out from the text of one document.
#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "checker/rules/unit.hpp"
#include "lsp/channel.hpp"
#include "lsp/server.hpp"

namespace ceu::lsp {

struct Analysis {
  struct Verdict {
    Span span;
    std::string text;
  };

  // In the protocol's form, by the absolute path of their file.
  std::map<std::string, Json> diagnostics;
  // Of `check`: null unless the text got as far as the type checker.
  std::shared_ptr<const Unit> unit;
  // Of `verify`.
  std::shared_ptr<const Source> source;
  std::vector<Verdict> verdicts;
  std::string summary;
};

// An environment is no program by itself.
bool is_environment(const std::string& path);

// Both may throw a UserError, as for a program past a limit. The first starts no solver or C compiler.
Analysis check_text(const std::string& path, const std::string& text, Settings settings);
Analysis verify_text(const std::string& path, const std::string& text, Settings settings,
                     const std::atomic<bool>& is_stale);

// An error at the top of the document, in place of any other answer.
Analysis failure(const std::string& path, const std::string& message);

}  // namespace ceu::lsp
