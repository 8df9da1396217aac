// The page of `--format html`, as Chromium draws it.
#include <unistd.h>

#include "cli/program_test.hpp"

namespace ceu::cli {
namespace {

class Html : public ProgramTest {
 protected:
  // Runs the script after the page's own, and gives what it has passed to `say`.
  std::string browse(const std::string& page, const std::string& script) const {
    put("page.html", page + R"(<script>
        const said = [];
        const say = (...values) => said.push(values.join("|"));
        const all = query => [...document.querySelectorAll(query)];
        const texts = query => all(query).map(each => each.textContent);
        try {)" + script +
                         R"(} catch (error) { say(error); }
        document.documentElement.textContent = said.join("\n") + "\n";
        </script>)");
    Words command{"env",
                  "HOME=" + at("").string(),
                  "chromium",
                  "--headless",
                  "--disable-gpu",
                  "--disable-quic",
                  "--no-first-run",
                  "--disable-background-networking",
                  "--disable-component-update",
                  "--disable-sync",
                  "--host-resolver-rules=MAP * ~NOTFOUND",
                  "--user-data-dir=" + at("profile").string(),
                  "--dump-dom",
                  "file://" + at("page.html").string()};
    if (geteuid() == 0) command.emplace_back("--no-sandbox");  // It does not start as root otherwise.
    const Completion done = execute(command);
    const std::size_t end = done.output.rfind("</html>");
    if (end == std::string::npos) return done.errors;
    const std::size_t start = done.output.rfind('>', end) + 1;
    return done.output.substr(start, end - start);
  }
};

TEST_F(Html, ShowsVerdictsAndStepsThroughACounterexampleAndKeepsTextAsText) {
  const std::string name = "<b onclick=f()>{a}&.ceu";
  put(name, R"(// </script><img src=x onerror="document.title = 'broken'"><!-- <script>
input none A; output int O;
var[2] int seen = [];
await 1s;
emit O(1);
every A do
    seen = seen .. [7];
end
)");
  const Completion done = call({name, "--format", "html"});
  EXPECT_EQ(done.code, 1);
  EXPECT_FALSE(holds(done.output, "://"));
  EXPECT_EQ(browse(done.output, R"(
      say(document.title.startsWith("unsafe: <b onclick"), all("img, b").length, performance.getEntriesByType("resource").length);
      say(texts(".listing td")[1].startsWith("// <" + "/script><img"));
      say(all(".mark").map(mark => mark.closest("tr").cells[0].textContent + mark.textContent));
      say(texts("#timeline button"), texts("#selection p")[1]);
      const step = () => say(texts("#reaction td:last-child"), texts("#variables td"), texts("tr.awaiting th"));
      all("#timeline button")[0].click();
      step();
      all("#next")[0].click();
      step();
      document.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowRight"}));
      step();
      say(texts(".changed"), texts("#memory tr").at(-1));
      all(".mark.proved")[0].click();
      say(texts("#selection h2"), all("#timeline").length);)"),
            R"(true|0|0
true
6✓,7✗
0 boot,1 1s,2 A,3 A,4 A|the length is 2, and this adds 1
boot,0us,none,line 4|seen,[]|4
1s,1s,line 4,O(1) at 1s,line 6|seen,[]|6
A,1s,line 6,none,line 6|seen,[7]|6
[7]|seen, line 3at most 2
proved endless-reaction, at line 6|0
)");
}

TEST_F(Html, ShowsTheErrorsOfAProgramThatIsRejected) {
  put("a.ceu", "\nescape x;\n");
  EXPECT_EQ(browse(call({"check", "a.ceu", "--format", "html"}).output,
                   R"(say(texts("h1"), texts(".entry"), texts("tr.selected th"));)"),
            "a.ceu: rejected|error undeclared, line 2: `x` is not declared|2\n");
}

}  // namespace
}  // namespace ceu::cli
