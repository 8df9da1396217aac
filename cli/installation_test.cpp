// What is installed works away from the checkout.
#include <fmt/format.h>

#include "cli/program_test.hpp"
#include "semantics/support/text.hpp"

namespace ceu::cli {
namespace {

class Installation : public ProgramTest {
 protected:
  void expect_working(const std::string& prefix) const {
    EXPECT_EQ(shell("cd " + shell_word(prefix) + R"(
        PATH=$PWD/bin:$PATH
        cd share/doc/ceu-check/examples
        ceu-check line-editor.ceu | grep -o '^safe'
        ceu-check run blink.ceu --events blink.events --engine c | tail -1
        ceu-check compile crossing.ceu -o crossing.c && cc -c crossing.c && echo compiled
        ceu --pre --pre-input=crossing.ceu --ceu --ceu-output=crossing.c && man -w ceu >/dev/null && ceu --version | cut -c1-8
        ceu-check requirements/heater.ceu --environment requirements/heater.env --format html | grep -c 'function drawStep'
        ceu-check cover blink.ceu -o tests >/dev/null && ceu-check run blink.ceu --events tests --format junit | grep -c '<testsuites'
        printf 'Content-Length: 30\r\n\r\n{"id":1,"method":"initialize"}' | ceu-check lsp | grep -o hoverProvider
        rm -r ../../../ceu-check/suite/[a-s]*
        ceu-check conform --only '^(timers|loops)/' | grep -o -e ^timers -e ^loops -e '0 failed'
        MANWIDTH=200 man --warnings ceu-check | grep -o -e '--vcd FILE' -e 'CEU-CHECK FUZZ')"),
              "safe\nexited with 0\ncompiled\nceu 0.30\n1\n1\nhoverProvider\ntimers\n0 failed\n--vcd "
              "FILE\nCEU-CHECK FUZZ\n");
  }
};

TEST_F(Installation, ByCMake) {
  ASSERT_TRUE(execute({"cmake", "--install", CEU_BINARY_DIR, "--prefix", at("my préfix")}).succeeded());
  expect_working("my préfix");
}

TEST_F(Installation, FromThePackage) {
  const std::string configuration = CEU_BINARY_DIR "/CPackConfig.cmake";
  const Completion packed = execute({"cpack", "--config", configuration, "-B", at("")});
  ASSERT_TRUE(packed.succeeded()) << packed.errors;
  const std::string needs =
      shell("dpkg-deb --extract ceu-check_*.deb root && dpkg-deb --field ceu-check_*.deb Depends");
  for (const char* package : {"cpp", "libz3-4", "libfmt", "libstdc++6"}) EXPECT_TRUE(holds(needs, package));
  EXPECT_TRUE(std::filesystem::exists(at("root/usr/share/bash-completion/completions/ceu-check")));
  EXPECT_FALSE(std::filesystem::exists(at("root/usr/include")));
  expect_working("root/usr");
}

TEST_F(Installation, BashCompletes) {
  put("a b.ceu", "");
  put("a.events", "");
  const auto offers = [&](const std::string& words) {
    return shell(fmt::format(R"(
        source {}
        COMP_WORDS=(ceu-check {})
        COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
        _ceu_check ceu-check "${{COMP_WORDS[-1]}}" "${{COMP_WORDS[-2]}}"
        printf '%s\n' "${{COMPREPLY[@]}}" | sort | tr '\n' ,)",
                             shell_word(CEU_SOURCE_DIR "/packaging/completion.bash"), words));
  };
  EXPECT_EQ(offers("co"), "compile,conform,cover,");
  EXPECT_EQ(offers("a"), "a b.ceu,");
  EXPECT_EQ(offers("run --e"), "--engine,--environment,--events,");
  EXPECT_EQ(offers("run --engine c"), "c,cortex-m,");
  EXPECT_EQ(offers("run --events a."), "a.events,");
  EXPECT_EQ(offers("run --trace a"), "a b.ceu,");
  EXPECT_EQ(offers("--target a"), "atmega328p,");
  EXPECT_EQ(offers("fuzz -j a"), ",");
  EXPECT_EQ(offers("explain out"), "out-of-bounds,out-of-memory,out-of-range,");
}

}  // namespace
}  // namespace ceu::cli
