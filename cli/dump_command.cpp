#include "checker/rules/unit.hpp"
#include "cli/answer.hpp"
#include "semantics/core/print.hpp"
#include "semantics/support/files.hpp"
#include "semantics/syntax/parse.hpp"

namespace ceu::cli {

int dump(const ProgramArguments& program, const std::string& file) {
  Loaded loaded;
  std::string text;
  if (program.dump == "syntax") {
    Diagnostics diagnostics;
    loaded.source = std::make_shared<const Source>(
        preprocess(input_name(file), read_text(file), program.load, diagnostics));
    const syntax::Tree tree = diagnostics.has_errors()
                                  ? syntax::Tree()
                                  : syntax::parse(*loaded.source, program.load.dialect, diagnostics);
    loaded.diagnostics = diagnostics.sorted();
    loaded.accepted = !diagnostics.has_errors();
    if (loaded.accepted) text = syntax::print(tree, program.load.dialect);
  } else {
    LoadOptions options = program.load;
    options.link = !options.environments.empty();
    loaded = load_file(file, options);
    if (loaded.accepted) text = core::to_string(loaded.model());
  }
  Answer answer(program.format);
  answer.add_diagnostics(loaded);
  answer.print(text);
  answer.fields()["dump"] = text;
  return answer.finish(loaded.accepted ? "accepted" : "rejected");
}

}  // namespace ceu::cli
