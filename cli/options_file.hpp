// The options that a project keeps in a file. Only main.cpp includes this, since CLI11 is slow to compile.
#pragma once

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <filesystem>
#include <sstream>

#include "environments/shipped.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/text.hpp"

namespace ceu::cli {

class OptionsFile {
 public:
  // The nearest `ceu-check.toml` in the program's folder or above it; empty if there is none.
  static std::string find_for(const std::string& program) {
    namespace fs = std::filesystem;
    std::error_code ignored;
    for (fs::path folder = fs::absolute(program, ignored).lexically_normal(); folder.has_relative_path();) {
      folder = folder.parent_path();
      if (fs::is_regular_file(folder / "ceu-check.toml", ignored))
        return (folder / "ceu-check.toml").lexically_proximate(fs::current_path(ignored));
    }
    return "";
  }

  OptionsFile(std::string file, CLI::App& app) : file_(std::move(file)), app_(app) {}

  // The command line wins over the command's section, and that over the top of the file. Lists are joined.
  void apply_to(CLI::App& command) const {
    std::istringstream text(read_text(file_));
    const std::vector<CLI::ConfigItem> items = CLI::ConfigTOML().from_config(text);
    for (auto item = items.rbegin(); item != items.rend(); ++item) {
      if (item->name == "++" || item->name == "--") continue;  // The ends of a section.
      check_name(*item);
      CLI::Option* option = command.get_option_no_throw("--" + item->name);
      if (option != nullptr && (item->parents.empty() || item->parents[0] == command.get_name()))
        set(*option, *item);
    }
  }

 private:
  [[noreturn]] void fail(const std::string& message) const { throw UserError(file_ + ": " + message); }

  void check_name(const CLI::ConfigItem& item) const {
    std::vector<std::string_view> names;
    for (const CLI::App* command : app_.get_subcommands({})) {
      if (command->get_option_no_throw("--options") == nullptr ||
          (!item.parents.empty() && item.parents != std::vector{command->get_name()}))
        continue;
      for (const CLI::Option* option : command->get_options())
        names.insert(names.end(), option->get_lnames().begin(), option->get_lnames().end());
    }
    if (names.empty())
      fail(fmt::format("the section {} is no command that reads a program", quoted_text(item.parents[0])));
    if (std::ranges::count(names, item.name) > 0) return;
    const std::string help = did_you_mean(item.name, names);
    fail(fmt::format("there is no option {}; {}", quoted_text(item.fullname()),
                     help.empty() ? "write each as in `target = \"atmega328p\"`, without its dashes" : help));
  }

  // A path starts from the file's folder.
  std::string resolved(const CLI::Option& option, const std::string& value) const {
    const std::string type = option.get_type_name();
    const bool is_path = type == "FILE" || type == "DIR" || type == "PATH" ||
                         (type == "NAME|FILE" && environments::find_shipped(value) == nullptr);
    return is_path ? (std::filesystem::path(file_).parent_path() / value).lexically_normal().string() : value;
  }

  void set(CLI::Option& option, const CLI::ConfigItem& item) const {
    const bool is_list = option.get_expected_max() > 1;
    if (option.count() > 0 && !is_list) return;
    std::vector<std::string> values;
    for (const std::string& value : item.inputs) {
      if (option.get_items_expected_max() == 0 && value != "true" && value != "false")
        fail(fmt::format("`{}` is `true` or `false`, not {}", item.name, quoted_text(value)));
      if (value.empty()) continue;
      values.push_back(option.get_items_expected_max() == 0 ? option.get_flag_value(item.name, value)
                                                            : resolved(option, value));
    }
    if (values.empty()) return;
    // What stands in the file comes first, so that a later `-D` or environment hides it.
    values.insert(values.end(), option.results().begin(), option.results().end());
    try {
      option.clear();
      option.add_result(values)->run_callback();
    } catch (const CLI::Error& error) {
      fail(error.what());
    }
  }

  std::string file_;
  CLI::App& app_;
};

}  // namespace ceu::cli
