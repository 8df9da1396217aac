// Files as people save and name them.
#include <fmt/format.h>

#include "cli/program_test.hpp"

namespace ceu::cli {
namespace {

// The texts of these tests are within Latin-1, so a character is a byte or a UTF-16 unit.
std::string latin1(std::string_view utf8) {
  std::string bytes;
  for (std::size_t i = 0; i < utf8.size(); ++i) {
    const bool is_pair = (utf8[i] & 0x80) != 0;
    bytes += is_pair ? static_cast<char>((utf8[i] & 3) << 6 | (utf8[i + 1] & 0x3F)) : utf8[i];
    i += static_cast<std::size_t>(is_pair);
  }
  return bytes;
}

std::string utf16(std::string_view utf8, bool big_endian) {
  std::string bytes;
  for (const char c : latin1(utf8)) bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return bytes;
}

std::string replaced(std::string_view text, char old, std::string_view with) {
  std::string result;
  for (const char c : text) result += c == old ? std::string(with) : std::string{c};
  return result;
}

struct Form {
  const char* name;
  std::string (*save)(const std::string&);
};

const Form forms[]{
    {"Crlf", [](const std::string& text) { return replaced(text, '\n', "\r\n"); }},
    {"Cr", [](const std::string& text) { return replaced(text, '\n', "\r"); }},
    {"Dos", [](const std::string& text) { return latin1(replaced(text, '\n', "\r\n")) + "\x1A"; }},
    {"Bom", [](const std::string& text) { return "\xEF\xBB\xBF" + text; }},
    {"Notepad",
     [](const std::string& text) { return "\xFF\xFE" + utf16(replaced(text, '\n', "\r\n"), false); }},
    {"Utf16BigEndian", [](const std::string& text) { return "\xFE\xFF" + utf16(text, true); }},
    {"Utf16WithoutMark", [](const std::string& text) { return utf16(text, false); }},
    {"Latin1", [](const std::string& text) { return latin1(text); }},
    {"Tabs", [](const std::string& text) { return replaced(text, ' ', "\t"); }},
    {"NoFinalNewline", [](const std::string& text) { return text.substr(0, text.size() - 1); }},
};

class SavedFiles : public ProgramTest, public testing::WithParamInterface<Form> {
 protected:
  void save_all(std::string (*save)(const std::string&)) const {
    const std::string body =
        "input (u8, bool) MOVE;  // Où?\n_printf(\"café\\n\");\nvar u8 n; var bool b;\nawait 1s;\n"
        "(n, b) = await MOVE;\nvar[] byte word = [] .. \"é\";\nemit O($word as int);\n"
        "/* à */ emit O(10 / (n as int));\n";
    const std::string head = "// Céu\nnative/nohold _printf;\noutput int O;\n";
    put("plain.ceu", save(head + body + "escape 1;\n"));
    put("main.ceu", save("#include \"lib/head.ceu\"\n#include <body.ceu>\nescape ONE;\n"));
    put("lib/head.ceu", save("#pragma once\n#include \"../lib/head.ceu\"\n#include \"one.ceu\"\n" + head));
    put("lib/one.ceu", save("#define ONE \\\n 1 // é\n"));
    put("other/body.ceu", save(body));
    put("a.events", save("// déjà\n1s\n\nMOVE(0, true)\n"));
  }

  std::vector<Json> answers() const {
    return {json({"run", "plain.ceu", "--events", "a.events"}),
            json({"run", "main.ceu", "-Iother", "--events", "a.events"}),
            json({"run", "plain.ceu", "--events", "-"}, "a.events"),
            json({"run", "-", "-Iother", "--events", "a.events"}, "main.ceu")};
  }
};

TEST_P(SavedFiles, GiveTheSameAnswersAsCleanOnes) {
  save_all([](const std::string& text) { return text; });
  const std::vector<Json> clean = answers();
  for (const Json& answer : clean) {
    ASSERT_EQ(answer.value("stdout", ""), "café\n") << answer;
    EXPECT_EQ(answer["fault"]["column"], 19);
  }
  EXPECT_EQ(clean[1]["fault"]["file"], "other/body.ceu");
  EXPECT_EQ(clean[1]["fault"]["line"], 8);
  save_all(GetParam().save);
  EXPECT_EQ(answers(), clean);
}

INSTANTIATE_TEST_SUITE_P(Forms, SavedFiles, testing::ValuesIn(forms),
                         [](const auto& form) { return form.param.name; });

class Paths : public ProgramTest, public testing::WithParamInterface<std::string> {};

TEST_P(Paths, AreOnlyNames) {
  const std::string& name = GetParam();
  const std::string file = name + "/" + name + ".ceu";
  put(file,
      "#include \"beside.ceu\"\n#include <far.ceu>\ninput int I;\nvar int n = await I;\nescape TEN / n;\n");
  put(name + "/beside.ceu", "#define TEN FAR\n");
  put(name + "-far/far.ceu", "#define FAR 10\n");
  put(name + ".events", "I(0)\n");
  const std::string folder = "-I" + name + "-far";
  const std::string shown = name == "caf\xE9" ? "café/café.ceu" : file;
  for (const char* engine : {"interp", "c"}) {
    const Json answer = json({"run", folder, "--engine", engine, "--events=" + name + ".events", "--", file});
    EXPECT_EQ(answer.value("fault", Json::object()).value("file", ""), shown) << answer;
  }
  EXPECT_TRUE(call({"compile", folder, "-o" + name + ".c", "--", file}).succeeded());
  EXPECT_TRUE(std::filesystem::exists(at(name + ".c")));

  // The command that a counterexample comes with can be pasted into a shell.
  const std::string report = call({folder, "--save-events=" + name, "--", file}).output;
  const std::size_t start = report.find("replay: ") + 8;
  EXPECT_TRUE(
      holds(shell(report.substr(start, report.find("\n\n", start) - start)), "trapped[division-by-zero]"));
  EXPECT_FALSE(std::filesystem::exists(at("made")));
}

INSTANTIATE_TEST_SUITE_P(Names, Paths,
                         testing::Values("two words", "céu", "caf\xE9", "it's \"so\"", "-dash", "@list",
                                         "=sys", "back\\slash", "$(touch made);`touch made`", "new\nline",
                                         "100%s{}"));

using Files = ProgramTest;

TEST_F(Files, ADashIsStandardInput) {
  put("bad.ceu", "escape x;\n");
  put("good.ceu", "escape 1;\n");
  EXPECT_EQ(json({"check", "-"}, "bad.ceu")["diagnostics"][0]["file"], "<stdin>");
  EXPECT_EQ(json({"-"}, "good.ceu")["verdict"], "safe");
  EXPECT_TRUE(holds(call({"compile", "-", "-o", "-"}, "good.ceu").output, "ceu_start"));
  EXPECT_EQ(call({"run", "-", "--events", "-"}, "good.ceu").code, 2);
}

TEST_F(Files, InputsOnAPipeAreAnsweredAsTheyCome) {
  put("a.ceu", "input none A; output none O; every A do emit O; end");
  EXPECT_EQ(shell("coproc ceu-check run a.ceu --events -\necho A >&${COPROC[1]}\nhead -1 <&${COPROC[0]}"),
            "[1] A -> O\n");
}

TEST_F(Files, ARunThatHasEndedReadsNoMore) {
  put("a.ceu", "input none A; await A; escape 3;");
  EXPECT_EQ(shell("yes A 2>&- | ceu-check run a.ceu --events -"), "exited with 3\n");
}

TEST_F(Files, PragmaOnceHoldsThroughLinksAndMacros) {
  put("once.ceu", "#pragma once\ninput none A;\n");
  std::filesystem::create_symlink("once.ceu", at("link.ceu"));
  put("a.ceu",
      "#define F \"once.ceu\"\n#include \"once.ceu\"\n#include \"link.ceu\"\n#include F\nawait A; escape 0;");
  EXPECT_EQ(shell("ceu-check check a.ceu"), "a.ceu: accepted\n");
}

TEST_F(Files, WhatIsNotCeuIsNamedForWhatItIs) {
  put("cut.ceu", "\xFF\xFE" + utf16("escape 7;", false) + "\n");
  EXPECT_TRUE(holds(call({"check", "cut.ceu"}).errors, "starts as UTF-16 does, but is cut short"));
  put("pins.h", "int a(void);\nint b(void);\n");
  put("a.ceu", "#include \"pins.h\"\nescape 0;");
  const Json diagnostics = json({"check", "a.ceu"})["diagnostics"];
  ASSERT_EQ(diagnostics.size(), 1U);
  EXPECT_TRUE(holds(diagnostics[0].value("help", ""), "`##include`"));
}

TEST_F(Files, CompilingSaysThatALatin1LiteralChanges) {
  put("a.ceu", "// d'\xE9t\xE9 'a'\nvar[] byte v = [] .. \"\xB0\";\nescape $v as int;");
  EXPECT_TRUE(holds(call({"compile", "a.ceu", "-o", "a.c"}).errors, "a.ceu:2: this is read as Latin-1"));
}

TEST_F(Files, AFileMayBeNamedAsACommandIs) {
  put("run", "escape 1;\n");
  put("-a", "escape 1;\n");
  EXPECT_EQ(shell("ceu-check check run -- -a; ceu-check check -- -a"),
            "run: accepted\n-a: accepted\n-a: accepted\n");
  EXPECT_EQ(json({"--save-events", "check", "--", "run"})["verdict"], "safe");
}

TEST_F(Files, AHeaderOfANativeBlockIsFoundAsAnIncludeIs) {
  put("app/a.ceu",
      "native/pre do\n##include \"near.h\"\n##include <far.h>\nend\nnative/const _NEAR, _FAR;\nescape _NEAR "
      "+ _FAR;\n");
  put("app/near.h", "#define NEAR 40\n");
  put("lib/far.h", "#define FAR 2\n");
  EXPECT_EQ(json({"run", "app/a.ceu", "-Ilib", "--engine", "c"})["value"], 42);
}

TEST_F(Files, AnIncludeIsNotLookedForAmongTemporaryFiles) {
  put("tmp/stray.ceu", "escape 1;\n");
  put("a/a.ceu", "#include \"../stray.ceu\"\n");
  EXPECT_TRUE(holds(shell("TMPDIR=tmp ceu-check check a/a.ceu"), "../stray.ceu: No such file"));
}

TEST_F(Files, AnIncludeThatAMacroNamesIsFoundButMustBeUtf8) {
  put("a.ceu", "#include \"lib/choose.ceu\"\n");
  put("lib/choose.ceu", "#define BOARD \"uno.ceu\"\n#include BOARD\n");
  put("uno.ceu", "escape 1;\n");
  put("lib/uno.ceu", "var[] byte v = [] .. \"\xE9\";\r\nescape 4 + ($v as int);\r\n");
  EXPECT_EQ(json({"run", "a.ceu"})["value"], 7);
  put("lib/uno.ceu", "\xFF\xFE" + utf16("escape 7;\n", false));
  EXPECT_TRUE(holds(call({"run", "a.ceu"}).errors, "uno.ceu` is UTF-16; save it as UTF-8"));
}

class FileLimits : public ProgramTest {
 protected:
  testing::AssertionResult refused(const Words& arguments, std::string_view why) const {
    const Completion done = call_capped(arguments);
    return done.code == 2 ? holds(done.errors, why)
                          : testing::AssertionFailure() << done.code << ": " << done.errors;
  }
};

TEST_F(FileLimits, Size) {
  constexpr std::size_t limit = std::size_t{64} << 20;
  put("big.ceu", "escape 1;" + std::string(limit - 9, ' '));
  EXPECT_EQ(call_capped({"check", "big.ceu"}).code, 0);
  std::filesystem::resize_file(at("big.ceu"), limit + 1);
  put("a.ceu", "#include \"big.ceu\"\n");
  put("idle.ceu", "await FOREVER;\n");
  for (const Words& arguments : std::vector<Words>{{"check", "big.ceu"},
                                                   {"check", "a.ceu"},
                                                   {"check", "/dev/zero"},
                                                   {"run", "idle.ceu", "--events", "/dev/zero"}})
    EXPECT_TRUE(refused(arguments, "past the limit of 64 MiB"));
}

TEST_F(FileLimits, EventsMayBeOfAnyLength) {
  put("a.ceu", "input none A; await A; escape 3;");
  EXPECT_EQ(
      shell("{ yes \"// $(printf %01000d 0)\" | head -70000; echo A; } | ceu-check run a.ceu --events -"),
      "exited with 3\n");
}

TEST_F(FileLimits, IncludeDepth) {
  for (int depth = 0; depth <= 200; ++depth)
    put(fmt::format("{}.ceu", depth), fmt::format("#include \"{}.ceu\"\n", depth + 1));
  put("201.ceu", "escape 1;\n");
  EXPECT_EQ(call_capped({"check", "1.ceu"}).code, 0);
  EXPECT_TRUE(refused({"check", "0.ceu"}, "200.ceu:1: includes nest past the limit of 200"));
  put("twice.ceu", "#include \"twice.ceu\"\n#include \"twice.ceu\"\n");
  EXPECT_TRUE(refused({"check", "twice.ceu"}, "includes nest past the limit of 200"));
}

TEST_F(FileLimits, Expansion) {
  std::string bomb = "#define M0 " + std::string(1000, 'x') + "\n";
  for (int i = 1; i < 40; ++i) bomb += fmt::format("#define M{0} M{1} M{1}\n", i, i - 1);
  put("bomb.ceu", bomb + "M39\n");
  put("endless.ceu", "#include \"/dev/zero\"\n");
  for (const char* file : {"bomb.ceu", "endless.ceu"})
    EXPECT_TRUE(refused({"check", file}, "is past the limit of 20 s"));
}

}  // namespace
}  // namespace ceu::cli
