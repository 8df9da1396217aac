#include "checker/rules/unit.hpp"
#include "cli/answer.hpp"
#include "semantics/core/print.hpp"
#include "semantics/support/files.hpp"
#include "semantics/syntax/parse.hpp"

namespace ceu::cli {

namespace {

// Adds the stage of an accepted program to `text`.
Loaded dump_file(const ProgramArguments& program, const std::string& file, std::string& text) {
  Loaded loaded;
  if (program.dump == "syntax") {
    Diagnostics diagnostics;
    loaded.source = std::make_shared<const Source>(
        preprocess(input_name(file), read_text(file), program.load, diagnostics));
    const syntax::Tree tree = diagnostics.has_errors()
                                  ? syntax::Tree()
                                  : syntax::parse(*loaded.source, program.load.dialect, diagnostics);
    loaded.diagnostics = diagnostics.sorted();
    loaded.accepted = !diagnostics.has_errors();
    if (loaded.accepted) text += syntax::print(tree, program.load.dialect);
  } else {
    LoadOptions options = program.load;
    options.link = !options.environments.empty();
    loaded = load_file(file, options);
    if (loaded.accepted) text += core::to_string(loaded.model());
  }
  return loaded;
}

}  // namespace

int dump(const ProgramArguments& program, const std::vector<std::string>& files) {
  Answer answer(program.format);
  std::string text;
  bool accepted = true;
  for (const std::string& file : files) {
    if (files.size() > 1) text += "// " + input_name(file) + "\n";
    const Loaded loaded = dump_file(program, file, text);
    answer.add_program(loaded);
    accepted = accepted && loaded.accepted;
  }
  answer.print(text);
  answer.fields()["dump"] = text;
  return answer.finish(accepted ? Verdict::accepted : Verdict::rejected);
}

}  // namespace ceu::cli
