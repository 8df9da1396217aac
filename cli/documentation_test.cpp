// The documentation and the examples say what the program does.
#include <fmt/format.h>

#include <algorithm>

#include "cli/program_test.hpp"
#include "semantics/support/text.hpp"

namespace ceu::cli {
namespace {

namespace fs = std::filesystem;

const fs::path checkout = CEU_SOURCE_DIR;

std::vector<fs::path> pages() {
  std::vector<fs::path> all{checkout / "README.md"};
  for (const fs::directory_entry& entry : fs::directory_iterator(checkout / "docs")) {
    const fs::path& page = entry.path();
    if (page.extension() == ".md") all.push_back(page);
  }
  return all;
}

struct Transcript {
  std::string script;  // Prints each command, and runs it.
  std::string shown;
};

// In a block marked `console`, a line that starts with `$ ` is a command, and what follows is its output.
Transcript transcript_of(const std::string& page) {
  Transcript transcript;
  bool is_console = false;
  for (const std::string_view line : split_lines(page)) {
    if (line.starts_with("```")) {
      is_console = line == "```console";
      continue;
    }
    if (is_console) transcript.shown.append(line).push_back('\n');
    if (line.starts_with("$ "))
      transcript.script +=
          fmt::format("printf '%s\\n' {}\n{}\n", shell_word(std::string(line)), line.substr(2));
  }
  return transcript;
}

using Documentation = ProgramTest;

TEST_F(Documentation, CommandsPrintWhatIsShown) {
  fs::copy(checkout / "examples", at("examples"), fs::copy_options::recursive);
  for (const fs::path& page : pages()) {
    const Transcript transcript = transcript_of(read_file(page));
    EXPECT_EQ(shell(transcript.script), transcript.shown) << page;
  }
  EXPECT_TRUE(fs::exists(at("my-fan/fan.c"))) << "the tutorial was not run";
}

// The tables of architecture.md give the order: first of the top folders, then of those in each `parent`.
TEST_F(Documentation, AFolderIncludesOnlyFromThoseListedAboveIt) {
  const std::string page = read_file(checkout / "docs/architecture.md");
  std::string parent;
  std::vector<std::string> above;
  std::size_t includes = 0;
  for (const std::string_view row : split_lines(page)) {
    const std::size_t start = row.find('`') + 1;
    const std::string folder(row.substr(start, row.find('`', start) - start));
    if (row.starts_with("| In `")) parent = folder;
    if (!row.starts_with("| `")) continue;
    above.push_back(parent + folder);
    for (const std::string& included : words_of(shell(fmt::format(
             R"(grep -rhoP --include='*pp' --exclude='*_test.*' '^#include "\K{}[a-z_]+/' {} | sort -u)",
             parent, shell_word(checkout / above.back()))))) {
      EXPECT_EQ(std::ranges::count(above, included), 1) << above.back() << " includes from " << included;
      ++includes;
    }
  }
  EXPECT_GT(includes, above.size());
}

TEST_F(Documentation, LinksLeadSomewhere) {
  for (const fs::path& page : pages()) {
    const std::string text = read_file(page);
    for (std::size_t start = 0; (start = text.find("](", start)) != std::string::npos;) {
      start += 2;
      const std::string link = text.substr(start, text.find(')', start) - start);
      if (link.starts_with("http")) continue;
      const std::size_t hash = std::min(link.find('#'), link.size());
      const fs::path target = hash == 0 ? page : page.parent_path() / link.substr(0, hash);
      ASSERT_TRUE(fs::exists(target)) << page << ": " << link;
      if (hash == link.size()) continue;
      const std::string anchors =
          shell("grep '^#' " + shell_word(target) + " | tr -cd '[:alnum:] \\n-' | tr 'A-Z ' a-z-");
      EXPECT_TRUE(holds(anchors, "-" + link.substr(hash + 1) + "\n")) << page;
    }
  }
}

TEST_F(Documentation, TheExamplesAreSafeOnAnAvrButForThoseThatShowABug) {
  std::vector<std::string> unproved;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(checkout / "examples")) {
    const fs::path& example = entry.path();
    if (example.extension() != ".ceu") continue;
    const fs::path own = fs::path(example).replace_extension(".env");
    if (!call({example, "--environment", fs::exists(own) ? own : "arduino", "--target", "atmega328p",
               "--overflow", "--exclusive", "--timeout", "200"})
             .succeeded())
      unproved.push_back(example.filename());
  }
  std::ranges::sort(unproved);
  EXPECT_EQ(unproved, (Words{"fan.ceu", "line-editor-overrun.ceu"}));
}

}  // namespace
}  // namespace ceu::cli
