// Nothing is left behind, however a command ends: no half of a file, no temporary one, no child process.
#include <fmt/format.h>

#include "cli/program_test.hpp"

namespace ceu::cli {
namespace {

class Leftovers : public ProgramTest {
 protected:
  void SetUp() override {
    put("spin.ceu",
        "native _spin;\nnative/pre do\nvoid spin(void) { for (;;) {} }\nend\n_spin();\nescape 0;\n");
    put("count.ceu", "input none A; output int O; var int n = 0; every A do n = n + 1; emit O(n); end");
    put("out/old", "old\n");
    create_folder(at("tmp"));
  }

  // Starts the command, signals it once `ready` holds, and gives its status and what it has left. A job in
  // the background would ignore Ctrl-C, but for `env`.
  std::string interrupt(const std::string& command, const std::string& ready,
                        const std::string& signal) const {
    return shell(fmt::format(R"(
        TMPDIR=$PWD/tmp env --default-signal {} >/dev/null &
        until {}; do kill -0 $! || break; sleep 0.01; done >/dev/null
        kill -{} $!
        {{ wait $!; }} 2>/dev/null
        echo status $?
        for _ in {{1..500}}; do pgrep -f "$PWD/tmp/" >/dev/null || break; sleep 0.01; done
        pgrep -af "$PWD/tmp/"
        find tmp out -mindepth 1; cat out/old)",
                             command, ready, signal));
  }
};

TEST_F(Leftovers, OfGeneratedCThatIsStopped) {
  for (const auto& [signal, status] : {std::pair{"INT", 130}, {"TERM", 143}, {"HUP", 129}}) {
    EXPECT_EQ(interrupt("ceu-check run spin.ceu --engine c", R"(pgrep -f "$PWD/tmp/.*/report")", signal),
              fmt::format("status {}\nout/old\nold\n", status));
  }
}

TEST_F(Leftovers, OfCompilersThatAreStopped) {
  EXPECT_EQ(interrupt("ceu-check fuzz --cc gcc --time 100 -j3", R"(pgrep -f "cc1 .*$PWD/tmp/")", "INT"),
            "status 130\nout/old\nold\n");
}

TEST_F(Leftovers, OfAWaveformThatIsStopped) {
  EXPECT_EQ(interrupt("ceu-check run count.ceu --vcd out/old --events <(yes A)", "[[ $(find out -size +9) ]]",
                      "INT"),
            "status 130\nout/old\nold\n");
}

TEST_F(Leftovers, OfABrokenPipe) {
  EXPECT_EQ(shell("yes A 2>&- | env --default-signal ceu-check run count.ceu --vcd out/old --events - | head "
                  "-1; ls -A out; cat out/old"),
            "[1] A -> O(1)\nold\nold\n");
}

TEST_F(Leftovers, OfAWriteThatFails) {
  EXPECT_EQ(
      shell("prlimit --fsize=1000 ceu-check compile count.ceu -o out/old; echo $?; ls -A out; cat out/old"),
      "error: cannot write `out/old`: File too large\n2\nold\nold\n");
  EXPECT_EQ(
      shell("ceu-check run count.ceu --vcd out/old --events <(echo B) 2>&-; echo $?; ls -A out; cat out/old"),
      "2\nold\nold\n");
  EXPECT_TRUE(shell("ceu-check explain >/dev/full; echo $?").ends_with("\n2\n"));
}

TEST_F(Leftovers, OfATimeout) {
  EXPECT_EQ(
      shell(
          R"(TMPDIR=$PWD/tmp ceu-check run spin.ceu --engine c --cc tcc --timeout 1; pgrep -f "$PWD/tmp/"; ls -A tmp)"),
      "error: the program was still running after the limit of 1 s, which `--timeout` sets\n");
}

TEST_F(Leftovers, AnOutputGoesThroughALinkAndIntoOurOwnOutput) {
  EXPECT_EQ(shell("ln -s new.c out/link; ceu-check compile count.ceu -o out/link; ls -F out"),
            "link@\nnew.c\nold\n");
  EXPECT_EQ(shell("{ echo a; ceu-check compile count.ceu -o /dev/stdout; echo z; } >all; sed -n '1p;$p' all"),
            "a\nz\n");
}

TEST_F(Leftovers, AnOutputKeepsItsPermissionsAndNeverReplacesAnInput) {
  EXPECT_EQ(shell("chmod 640 out/old; ceu-check compile count.ceu -o out/old; stat -c %a out/old"), "640\n");
  EXPECT_TRUE(holds(call({"compile", "count.ceu", "-o", "./count.ceu"}).errors, "would replace the input"));
  put("whole.ceu", "#include \"count.ceu\"\n");
  EXPECT_TRUE(holds(call({"compile", "whole.ceu", "-o", "count.ceu"}).errors, "would replace the input"));
  EXPECT_TRUE(holds(call({"run", "count.ceu", "--vcd", "count.ceu"}).errors, "would replace the input"));
}

}  // namespace
}  // namespace ceu::cli
