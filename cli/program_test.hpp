// A fixture for the tests that call the program as its users do, in a folder of their own.
#pragma once

#include <gtest/gtest.h>

#include "reports/json.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/process.hpp"

namespace ceu::cli {

using reports::Json;

class ProgramTest : public testing::Test {
 protected:
  using Words = std::vector<std::string>;

  std::filesystem::path at(const std::string& name) const { return folder_.path() / name; }

  void put(const std::string& name, std::string_view text) const {
    create_folder(at(name).parent_path());
    write_file(at(name), text);
  }

  // Any program. What it reads on standard input is the file `input`.
  Completion execute(Words arguments, const std::string& input = "/dev/null") const {
    const std::filesystem::path tool = CEU_PROGRAM;
    return run_command({.arguments = std::move(arguments),
                        .input = at(input),
                        .folder = folder_.path(),
                        .environment = {"PATH=" + tool.parent_path().string() + ":" + std::getenv("PATH"),
                                        "NO_COLOR=", "CLICOLOR_FORCE=", "TERM=xterm", "LC_ALL=C.UTF-8"},
                        .time_limit = std::chrono::minutes(5)});
  }

  Completion call(Words arguments, const std::string& input = "/dev/null") const {
    arguments.insert(arguments.begin(), CEU_PROGRAM);
    return execute(std::move(arguments), input);
  }

  // Under caps on memory and processor time, which a refusal must come within.
  Completion call_capped(Words arguments, const std::string& input = "/dev/null") const {
    arguments.insert(arguments.begin(), {"prlimit", "--as=2000000000", "--cpu=120", CEU_PROGRAM});
    return execute(std::move(arguments), input);
  }

  Json json(Words arguments, const std::string& input = "/dev/null") const {
    arguments.insert(arguments.begin(), {"--format", "json"});
    const Completion done = call(std::move(arguments), input);
    return done.output.empty() ? Json{{"failed", done.errors}} : Json::parse(done.output);
  }

  // What a bash script prints on both streams. In it, `ceu-check` is the program under test.
  std::string shell(const std::string& script) const {
    return execute({"bash", "-c", "exec 2>&1\n" + script}).output;
  }

 private:
  TemporaryFolder folder_;
};

inline testing::AssertionResult holds(std::string_view text, std::string_view part) {
  return testing::AssertionResult(text.find(part) != std::string_view::npos)
         << "looking for `" << part << "` in:\n"
         << text.substr(0, 2000);
}

}  // namespace ceu::cli
