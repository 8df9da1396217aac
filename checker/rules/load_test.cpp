// What a user reads of the front end. Which programs it accepts is the conformance suite's business.
#include "checker/rules/load.hpp"

#include <gtest/gtest.h>

#include "semantics/support/files.hpp"

namespace ceu {
namespace {

namespace fs = std::filesystem;

std::string messages(const Loaded& loaded) {
  std::string text;
  for (const Diagnostic& diagnostic : loaded.diagnostics) text += render(*loaded.source, diagnostic);
  return text;
}

// Each NAME.ceu in messages/ gives exactly NAME.txt. With CEU_BLESS set, the test rewrites those.
TEST(Messages, ReadAsReviewed) {
  fs::current_path(CEU_SOURCE_DIR "/checker/rules/messages");
  int count = 0;
  for (const fs::directory_entry& entry : fs::directory_iterator(".")) {
    if (entry.path().extension() != ".ceu") continue;
    const fs::path expected = fs::path(entry.path()).replace_extension(".txt");
    const std::string actual = messages(load_file(entry.path().filename()));
    if (std::getenv("CEU_BLESS") != nullptr) write_file(expected, actual);
    EXPECT_EQ(actual, read_file(expected)) << entry.path();
    ++count;
  }
  EXPECT_GE(count, 6);
}

TEST(Encodings, GiveTheSamePlaces) {
  const std::string plain = "#define N 1\n/* é */ escape N + x;\n";
  const std::string windows = "\xEF\xBB\xBF#define N 1\r\n/* é */ escape N + x;\r\n";
  std::string wide = "\xFF\xFE";
  for (const char16_t unit : std::u16string(u"#define N 1\r\n/* é */ escape N + x;"))
    wide += {static_cast<char>(unit), '\0'};
  const TemporaryFolder folder;
  for (const std::string& bytes : {plain, windows, wide}) {
    write_file(folder.path() / "a.ceu", bytes);
    const Loaded loaded = load_file(folder.path() / "a.ceu");
    ASSERT_EQ(loaded.diagnostics.size(), 1U);
    EXPECT_EQ(loaded.source->locate(loaded.diagnostics[0].span),
              (Place{(folder.path() / "a.ceu").string(), 2, 20}));
  }
}

TEST(Errors, EveryPrefixOfAProgramIsAnsweredWithoutACrash) {
  const std::string text = R"(data Dd with var[2] int v; end
code/await Cc (var& int n) -> (var int f) -> int do f = {@n + 1}; var int t = await (n)ms;
f = [[ @t ]]; escape f; end
pool[2] Cc p; var int n = 0x1F; var&? Cc c = spawn Cc(&n) in p; /* a */ native/pre do int k; end
watching c, 1s500ms do loop i in ]0 <- 9], 2 do _ceu_assert(i != {'a'}, "\n"); end end escape 0;)";
  for (std::size_t length = 0; length < text.size(); ++length) {
    const Loaded loaded = load_text("a.ceu", text.substr(0, length));
    EXPECT_TRUE(loaded.accepted || !messages(loaded).empty()) << length;
  }
  EXPECT_TRUE(load_text("a.ceu", text).accepted) << messages(load_text("a.ceu", text));
}

std::string warnings_on(std::string_view target, const std::string& text) {
  std::string all;
  for (const Diagnostic& warning :
       load_text("a.ceu", text, {.target = *core::find_target(target)}).diagnostics) {
    if (warning.kind != DiagnosticKind::unused) all += warning.message + "\n";
  }
  return all;
}

TEST(Constants, ThatChangeGetAWarningOnTheTargetsWhereTheyDo) {
  const std::string text = "var int baud = 115200; var s32 minute = 60 * 1000 + 1; escape 0;";
  EXPECT_EQ(warnings_on("host", text), "");
  EXPECT_EQ(warnings_on("atmega328p", text),
            "115200 does not fit in `int` on atmega328p, and becomes -15872\n"
            "this is 60000, but is computed in `int`, which has 16 bits on atmega328p\n");
  EXPECT_EQ(warnings_on("host", "output u64 O; emit O(-1); escape 0;"),
            "-1 does not fit in `u64` on host, and becomes 18446744073709551615\n");
  EXPECT_EQ(warnings_on("atmega328p", R"(var u8 a = 300 as u8, b = ~1; var s8 c = 0xFF; var u16 d = 1 << 15;
      var s32 e = (60 as s32) * 1000, f = 100000 * 2; var u64 g = 18446744073709551615; escape 0;)"),
            "");
}

TEST(Formats, ThatABoardLacksGetAWarning) {
  const std::string text = R"(native/nohold _printf, _snprintf; var[9] _char s = _;
      _printf("%%lld %ld %5lld", 1 as s32, 1 as s64); _snprintf(&&s[0], 9, "%zu", $$s); escape 0;)";
  EXPECT_EQ(warnings_on("host", text), "");
  EXPECT_EQ(warnings_on("cortex-m3", text), "the C library of cortex-m3 does not print `%zu`\n");
  EXPECT_EQ(warnings_on("atmega328p", text),
            "the C library of atmega328p does not print `%5lld`\nthe C library of atmega328p does not print "
            "`%zu`\n");
}

TEST(Macros, InCapitalsReachCInTheOrderOfTheText) {
  const Loaded loaded =
      load_text("a.ceu", "native/pre do int k; end\n#define BAUD 9600\n#define on true\nescape 0;");
  ASSERT_EQ(loaded.program->native_blocks.size(), 2U);
  EXPECT_EQ(loaded.program->native_blocks[1].text, "\n#ifndef BAUD\n#define BAUD 9600\n#endif\n");
}

}  // namespace
}  // namespace ceu
