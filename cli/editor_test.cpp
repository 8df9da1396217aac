// The language server, under a real editor and under what no editor should send.
#include <fmt/format.h>

#include "cli/program_test.hpp"

namespace ceu::cli {
namespace {

class Editor : public ProgramTest {
 protected:
  static std::string framed(const std::string& body) {
    return fmt::format("Content-Length: {}\r\n\r\n{}", body.size(), body);
  }

  static std::string message(const std::string& method, Json params, std::optional<int> id = {}) {
    Json whole{{"jsonrpc", "2.0"}, {"method", method}, {"params", std::move(params)}};
    if (id) whole["id"] = *id;
    return framed(reports::dump(whole, -1));
  }

  // What the server sends, once it has been shut down as the protocol asks.
  std::vector<Json> converse(const std::string& messages) const {
    put("messages", messages + message("shutdown", nullptr, 0) + message("exit", nullptr));
    const Completion done = call({"lsp"}, "messages");
    EXPECT_TRUE(done.succeeded()) << done.errors;
    std::vector<Json> replies;
    for (std::size_t at = 0; (at = done.output.find("\r\n\r\n", at)) != std::string::npos; at += 4)
      std::istringstream(done.output.substr(at, done.output.find("Content-Length", at) - at)) >>
          replies.emplace_back();
    return replies;
  }
};

TEST_F(Editor, NeovimGetsDiagnosticsDefinitionsHoverAndVerdicts) {
  put("ceu-check.toml", "include = [\"my lib\"]\n");
  put("my lib/half.ceu",
      "#define SIZE 2\n// Rounds toward zero.\ncode/tight Half (var int n) -> int do escape n / 2; end\n");
  put("é a.ceu",
      "#include <half.ceu>\ninput int KEY;\nvar[SIZE] int seen = [1, 2];\nvar bool n = true;\n"
      "do var int n = 0;  // ceu-check: allow shadowed: a waiver hides the warning\nevery n in KEY do\n    "
      "/* 🙂 */ n = sen[0];\nend end\n");
  EXPECT_EQ(shell("HOME=$PWD nvim --headless --clean -n 'é a.ceu' -c 'luafile " CEU_SOURCE_DIR
                  "/lsp/session_test.lua'"),
            R"(7 undeclared sen `sen` is not declared (did you mean `seen`?)
--
--
é a.ceu 5 ```ceu n: int ```
é a.ceu 3 ```ceu seen: var[2] int ```
half.ceu 3 ```ceu code/tight Half (var int n) -> int do escape n / 2; end ``` Rounds toward zero.
é a.ceu 2 ```ceu input int KEY; ```
half.ceu 1 ```ceu #define SIZE 2 ```
é a.ceu: unsafe: 1 violated, 0 unknown, 1 proved
7 out-of-bounds seen[(call Half(4 * ((n == 7) as int))) as usize] the index is past the length of `seen`; the index is 2, and the length is 2
after KEY(7)
--
é a.ceu: safe: 0 violated, 0 unknown, 2 proved
--
é a.ceu 3 ```ceu seen: var[2] int ``` - `out-of-bounds`: proved
é a.ceu 3 ```ceu seen: var[2] int ```
status 0
)");
}

TEST_F(Editor, HalfTypedSourceNeverStopsTheServer) {
  const std::string program = read_file(CEU_SOURCE_DIR "/examples/keypad-lock.ceu");
  const Json document{{"uri", "untitled:1"}};
  std::string messages =
      message("textDocument/didOpen", {{"textDocument", {{"uri", "untitled:1"}, {"text", program}}}});
  int asked = 0;
  for (std::size_t typed = 0; typed < program.size(); typed += 5) {
    // As it is typed from the top, and with a gap where a word is being changed.
    for (const std::string& text : {program.substr(0, typed), std::string(program).erase(typed, 5)}) {
      const Json position{{"line", std::ranges::count(program.substr(0, typed), '\n')},
                          {"character", typed % 40}};
      messages += message("textDocument/didChange",
                          {{"textDocument", document}, {"contentChanges", {{{"text", text}}}}});
      messages += message(++asked % 3 == 0 ? "textDocument/definition" : "textDocument/hover",
                          {{"textDocument", document}, {"position", position}}, asked);
    }
  }
  const std::vector<Json> replies = converse(messages);
  EXPECT_EQ(std::ranges::count_if(replies, [](const Json& reply) { return reply.contains("result"); }),
            asked + 1);
  for (const Json& reply : replies) ASSERT_FALSE(holds(reply.dump(), "a bug in ceu-check"));
}

TEST_F(Editor, ABadMessageGetsAnErrorAndALimitADiagnostic) {
  const std::vector<Json> replies = converse(
      framed("{oops") + message("no/such", nullptr, 1) + message("textDocument/hover", 7, 2) +
      message("textDocument/didOpen",
              {{"textDocument", {{"uri", "file:///a.ceu"}, {"text", "escape " + std::string(2000, '(')}}}}));
  ASSERT_EQ(replies.size(), 5U);
  EXPECT_EQ(replies[0]["error"]["code"], -32700);
  EXPECT_EQ(replies[1]["error"]["code"], -32601);
  EXPECT_EQ(replies[2]["error"]["code"], -32602);
  EXPECT_TRUE(
      holds(replies[3]["params"]["diagnostics"][0]["message"].get<std::string>(), "limit of 1000 levels"));
  EXPECT_TRUE(holds(shell("printf 'hello\\r\\n\\r\\n' | ceu-check lsp"), "expected a `Content-Length`"));
}

}  // namespace
}  // namespace ceu::cli
