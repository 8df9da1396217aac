// The stated limits on programs. Each call has a cap on memory and on time, so that a lost limit fails its
// test.

#include <fmt/core.h>

#include "cli/program_test.hpp"

namespace ceu::cli {
namespace {

// The pattern `count` times, with the numbers from 1 for `{0}` and those before them for `{1}`.
std::string series(int count, std::string_view pattern) {
  std::string text;
  for (int i = 1; i <= count; ++i) text += fmt::format(fmt::runtime(pattern), i, i - 1);
  return text;
}

class Limits : public ProgramTest {
 protected:
  Completion capped(const std::string& command, const std::string& program) const {
    put("a.ceu", program);
    return call_capped(command == "compile" ? Words{command, "a.ceu", "-o", "a.c"} : Words{command, "a.ceu"});
  }

  static testing::AssertionResult unexpected(const Completion& done) {
    return testing::AssertionFailure()
           << "status " << done.code << ": " << (done.output + done.errors).substr(0, 500);
  }

  testing::AssertionResult passes(const std::string& command, const std::string& program) const {
    const Completion done = capped(command, program);
    return done.succeeded() ? testing::AssertionSuccess() : unexpected(done);
  }

  // It ends with that status, and names a place and the limit.
  testing::AssertionResult stops(const std::string& command, const std::string& program, int status,
                                 const std::string& limit) const {
    const Completion done = capped(command, program);
    const std::string said = done.output + done.errors;
    const bool as_stated = done.end == Completion::End::exited && done.code == status &&
                           holds(said, "a.ceu:") && holds(said, "limit of " + limit);
    return as_stated ? testing::AssertionSuccess() : unexpected(done);
  }
};

TEST_F(Limits, NestingOfEveryKind) {
  struct Shape {
    std::string before, opener, middle, closer, after;
    int levels = 1;  // For each opener.
  };
  const std::vector<Shape> shapes{
      {"", "do ", "", "end ", "escape 0;"},
      {"", "par/or do with ", "", "end ", "escape 0;"},
      {"", "watching 1s do ", "", "end ", "escape 0;"},
      {"var int a = 0; if a == 1 then ", "else/if a == 1 then ", "", "", "end escape 0;"},
      {"var Exception? e; catch e", ", e", "", "", " do end escape 0;"},
      {"var int", "&&", "", "", " p = null; escape 0;"},
      {"escape ", "(", "0", ")", ";"},
      {"var int a = 0; escape ", "- ", "a", "", ";"},
      {"var int a = 0; escape a", " + a", "", "", ";"},
      {"var[1] int v = [0]; escape ", "v[", "0", "]", ";"},
      {"native _a; if false then _a", ".b", "", "", " = 0; end escape 0;"},
      {"code/tight Id (var int n) -> int do escape n; end escape ", "call Id(", "0", ")", ";", 2},
  };
  for (const Shape& shape : shapes) {
    const auto nested = [&](int levels) {
      const int count = levels / shape.levels;
      return shape.before + series(count, shape.opener) + shape.middle + series(count, shape.closer) +
             shape.after;
    };
    EXPECT_TRUE(passes("run", nested(996))) << shape.opener;
    EXPECT_TRUE(passes("compile", nested(996))) << shape.opener;
    EXPECT_TRUE(stops("check", nested(1002), 2, "1000 levels")) << shape.opener;
  }
}

TEST_F(Limits, ChainsOnTopOfChainsNestToo) {
  const auto chains = [](int count) {
    return "var int a = 0; escape " + series(count, "(") + "a" + series(count, series(111, " + a") + ")") +
           ";";
  };
  EXPECT_TRUE(passes("run", chains(9)));
  EXPECT_TRUE(stops("check", chains(10), 2, "1000 levels"));
}

TEST_F(Limits, ListsDoNotNest) {
  const std::string program = "var[] int v = []" + series(5000, " .. [{0}]\n") + "; par/and do\n" +
                              series(5000, "with await 1s;\n") + "end escape 0;";
  EXPECT_TRUE(passes("run", program));
  EXPECT_TRUE(passes("compile", program));
}

TEST_F(Limits, Tokens) {
  EXPECT_TRUE(passes("check", std::string(3'999'990, ';') + "escape 0;"));
  EXPECT_TRUE(stops("check", std::string(4'000'000, ';') + "escape 0;", 2, "4000000 tokens"));
}

TEST_F(Limits, Names) {
  EXPECT_TRUE(passes("compile", "var int " + std::string(1000, 'a') + " = 0; escape 0;"));
  EXPECT_TRUE(stops("check", "var int " + std::string(1001, 'a') + " = 0; escape 0;", 2, "1000 characters"));
}

TEST_F(Limits, Diagnostics) {
  EXPECT_EQ(capped("check", series(1000, "_f{0}();\n")).errors.find("limit"), std::string::npos);
  EXPECT_TRUE(stops("check", series(1001, "_f{0}();\n"), 1, "1000 diagnostics"));
}

TEST_F(Limits, ALineMayBeAsLongAsTheFile) {
  const std::string line = "/* é" + std::string(8'000'000, ' ') + "*/" + series(1001, "_f{0}();");
  EXPECT_TRUE(stops("check", line, 1, "1000 diagnostics"));
  EXPECT_TRUE(holds(capped("check", "#define ONE 1\n" + line).errors, "--> a.ceu:2:8000007\n"));
}

TEST_F(Limits, DeepNestingIsRunOnAnyThread) {
  const std::string program = series(996, "par/or do with ") + series(996, "end ") + "escape 0; //@ exit 0";
  for (const char* name : {"a", "b", "c", "d"}) put(fmt::format("suite/{}.ceu", name), program);
  EXPECT_TRUE(holds(call_capped({"conform", "--suite", "suite", "-j4", "--engine", "c"}).output, "4 passed"));
}

TEST_F(Limits, VariablesThatWaitForAValue) {
  const auto waiting = [](int yields) {
    return series(2000, "var int a{0};\n") + series(yields, "await 1s;\n") + "escape 0;";
  };
  EXPECT_TRUE(passes("check", waiting(5000)));
  EXPECT_TRUE(stops("check", waiting(5001), 2, "10000000 times"));
}

TEST_F(Limits, FieldsCountThoseInsideThem) {
  const auto doubled = [](int times) {
    return "data Level0 with var int a = 1; end\n" +
           series(times, "data Level{0} with var Level{1} a; var Level{1} b; end\n") +
           fmt::format("var Level{} all = _; escape 0;", times);
  };
  EXPECT_TRUE(passes("run", doubled(11)));
  EXPECT_TRUE(passes("compile", doubled(11)));
  EXPECT_TRUE(stops("check", doubled(12), 2, "10000 fields"));
  EXPECT_TRUE(stops("check", doubled(64), 2, "10000 fields"));
}

TEST_F(Limits, Subtypes) {
  const auto hierarchy = [](int count) {
    return "data Top as 0;\n" + series(count, "data Top.Part{0} as {0};\n") +
           "var Top t = val Top.Part7(); var Top u = t; escape u as int;";
  };
  EXPECT_TRUE(passes("run", hierarchy(1000)));
  EXPECT_TRUE(passes("compile", hierarchy(1000)));
  EXPECT_TRUE(stops("check", hierarchy(1001), 2, "1000 subtypes"));
}

TEST_F(Limits, Variants) {
  const auto family = [](int count) {
    return "data Top;\n" + series(1000, "data Top.Part{0};\n") +
           "code/tight/dynamic Visit (var&/dynamic Top t) -> none do end\n" +
           series(count - 1, "code/tight/dynamic Visit (var&/dynamic Top.Part{0} t) -> none do end\n") +
           "var Top t = val Top.Part7(); call/dynamic Visit(&t); escape 0;";
  };
  EXPECT_TRUE(passes("run", family(1000)));
  EXPECT_TRUE(passes("compile", family(1000)));
  EXPECT_TRUE(stops("check", family(1001), 2, "1000 variants"));
}

TEST_F(Limits, DefaultsThatExpandExponentially) {
  const std::string program =
      "data Level0 with var int a = 1; end\n" +
      series(64, "data Level{0} with var[] Level{1} a = [Level{1}(_), Level{1}(_)]; end\n") +
      "var Level64 all = _; escape 0;";
  EXPECT_TRUE(stops("run", program, 2, "5000000 operations"));
}

TEST_F(Limits, StorageInC) {
  const std::string limit = "2147483647 bytes";
  EXPECT_TRUE(passes("compile", "var[2147483000] byte v = []; escape 0;"));
  EXPECT_TRUE(stops("compile", "var[2147483648] byte v = []; escape 0;", 2, limit));
  EXPECT_TRUE(stops("compile",
                    "data Row with var[4000000000000] int v; end var[4000000000000] Row rows = []; escape 0;",
                    2, limit));
  const std::string wait = "code/await Wait0 (none) -> none do await 1s; end\n";
  EXPECT_TRUE(stops("compile", wait + "pool[4000000000] Wait0 p; escape 0;", 2, limit));
  const std::string doubling = series(
      80, "code/await Wait{0} (none) -> none do par/and do await Wait{1}(); with await Wait{1}(); end end\n");
  EXPECT_TRUE(stops("compile", wait + doubling + "await Wait80(); escape 0;", 2, limit));
}

TEST_F(Limits, TheLengthOfTheC) {
  const std::string program = "data Note with var _char&& text = \"" + std::string(1 << 20, 'x') +
                              "\"; end\n" + series(129, "var Note n{0} = _;\n") + "escape 0;";
  EXPECT_TRUE(stops("compile", program, 2, "128 MiB"));
}

TEST_F(Limits, CodesThatHoldThoseDeclaredAfterThem) {
  const std::string body = series(900, "loop do ") + "await/recursive Wait{0}(); " + series(900, "end ");
  const std::string program =
      series(60, "code/await/recursive Wait{0} (none) -> none;\n") +
      series(60, "code/await/recursive Wait{1} (none) -> none do " + body + "end\n") +
      "code/await/recursive Wait60 (none) -> none do await 1s; end await/recursive Wait1(); escape 0;";
  EXPECT_TRUE(stops("compile", program, 2, "100000 nested statements"));
}

TEST_F(Limits, TheMachineHoldsOnlyTheElementsThatThereAre) {
  EXPECT_TRUE(passes("run", "var[4000000000] int v = [1]; escape v[0];"));
}

TEST_F(Limits, ValuesOnTheMachine) {
  const std::string program = "data Row with\n" + series(4095, "var int f{0};\n") + "end\n" +
                              series(2048, "var Row row{0} = _;\n") + "escape 0;";
  EXPECT_TRUE(stops("run", program, 2, "8388608 values"));
}

TEST_F(Limits, ActiveStatementsOnTheMachine) {
  const std::string program = "code/await Hold (none) -> NEVER do " + series(50, "loop do ") +
                              "await FOREVER; " + series(50, "end ") +
                              "end pool[] Hold holds; loop do spawn Hold() in holds; end";
  EXPECT_TRUE(stops("run", program, 2, "4194304 active statements"));
}

TEST_F(Limits, Recursion) {
  const auto descent = [](int depth) {
    return fmt::format(
        "code/tight/recursive Down (var int n) -> none do if n == 0 then escape; end call/recursive Down(n - "
        "1); end call/recursive Down({}); escape 0;",
        depth);
  };
  // A call and its body are a level each.
  EXPECT_TRUE(passes("run", descent(499'990)));
  EXPECT_TRUE(stops("run", descent(500'000), 1, "1000000 calls"));
}

TEST_F(Limits, Steps) {
  EXPECT_TRUE(stops("run",
                    "var int n = 0; loop do " + series(50, "do var int m = _; end ") + "n = n + 1; end", 1,
                    "100000000 steps"));
}

}  // namespace
}  // namespace ceu::cli
