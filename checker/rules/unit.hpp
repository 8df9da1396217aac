// One file, a program or an environment, through the phases that can reject it.
#pragma once

#include <memory>
#include <string>

#include "checker/rules/load.hpp"
#include "semantics/syntax/tree.hpp"
#include "semantics/typing/model.hpp"

namespace ceu {

// After an error, only the source is complete.
struct Unit {
  std::shared_ptr<const Source> source;
  syntax::Tree tree;
  typing::Model model;
};

Source preprocess(const std::string& name, std::string text, const LoadOptions& options,
                  Diagnostics& diagnostics);

Unit check_unit(const std::string& name, std::string text, const LoadOptions& options,
                Diagnostics& diagnostics);

}  // namespace ceu
