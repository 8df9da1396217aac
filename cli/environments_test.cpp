// `verify` on programs that call C and take interrupts, with and without `--environment`.
#include <fmt/format.h>

#include "cli/program_test.hpp"

namespace ceu::cli {
namespace {

class Environments : public ProgramTest {
 protected:
  // The answer for the program, under the environment unless that is empty.
  Json verified(const std::string& program, const std::string& environment = "", Words flags = {}) {
    put("a.ceu", program);
    put("own.env", environment);
    if (!environment.empty()) flags.insert(flags.end(), {"--environment", "own.env"});
    flags_ = flags;
    flags.insert(flags.begin(), {"verify", "a.ceu"});
    return json(flags);
  }

  static Json first(const Json& answer, const std::string& status) {
    for (const Json& obligation : answer.value("obligations", Json::array())) {
      if (obligation["status"] == status) return obligation;
    }
    ADD_FAILURE() << "nothing is " << status << " in " << answer;
    return Json::object();
  }

  // Whether `run`, with the flags of the last answer, meets the obligation's fault on its events.
  testing::AssertionResult replays(const Json& obligation) const {
    put("a.events", fmt::format("{}", fmt::join(obligation.at("events").get<Words>(), "\n")));
    Words command{"run", "a.ceu", "--events", "a.events"};
    command.insert(command.end(), flags_.begin(), flags_.end());
    Json answer = json(command);
    return testing::AssertionResult(answer["fault"]["kind"] == obligation["kind"] &&
                                    answer["fault"]["line"] == obligation["line"])
           << answer;
  }

  const std::string four_ = "var[4] int v = [1, 2, 3, 4];\n";
  const std::string reading_ = "native _read; input none GO;\n" + four_ + "every GO do v[_read()] = 1; end";
  const Words arduino_{"--environment", "arduino"};

 private:
  Words flags_;
};

TEST_F(Environments, ABadFileGetsAnErrorWithItsPlace) {
  for (const auto& [line, kind, column] : std::vector<std::tuple<std::string, std::string, int>>{
           {"code/tight Call_read (none) -> int do escape _any(0 3); end", "syntax", 53},
           {"code/tight Call_read (none) -> int do escape x; end", "undeclared", 46},
           {"code/await Call_read (none) -> int do escape 1; end", "bad-declaration", 1},
           {"code/tight Call_read (none) -> int do escape _any(3, 0); end", "out-of-range", 46},
           {"code/tight Call_read (none) -> int do escape _any(1); end", "type-mismatch", 46},
           {"code/tight Call_read (var[] int v) -> int do escape 1; end", "bad-declaration", 33},
           {"code/tight Read_read (var int n) -> int do escape n; end", "bad-declaration", 1},
           {"code/tight Write_read (none) -> none do end", "bad-declaration", 1},
           {"code/tight Havoc (var int n) -> none do end", "bad-declaration", 1},
           {"code/tight Call_read (none) -> int do _assume(false); escape 1; end", "bad-declaration", 1},
           {"_assume(1);", "type-mismatch", 1},
           {"input int GO;", "type-mismatch", 11},
           {"#include \"gone.h\"", "preprocessor", 10}}) {
    Json answer = verified(reading_, "// Mine.\n" + line);
    EXPECT_EQ(answer["verdict"], "rejected") << line;
    Json error = answer["diagnostics"][0];
    EXPECT_EQ(Json::array({error["kind"], error["file"], error["line"], error["column"]}),
              Json::array({kind, "own.env", 2, column}))
        << line;
  }
}

TEST_F(Environments, AWrongNameIsBadUsage) {
  put("a.ceu", reading_);
  for (const auto& [flags, error] : std::vector<std::pair<std::string, std::string>>{
           {"uno", "the shipped ones are `c` and `arduino`"},
           {"gone.env", "cannot read `gone.env`"},
           {"arduino --target host", "is for `--target atmega328p`"}}) {
    const std::string said = shell("ceu-check a.ceu --environment " + flags + "; echo status $?");
    EXPECT_TRUE(holds(said, error));
    EXPECT_TRUE(holds(said, "status 2"));
  }
}

TEST_F(Environments, ContradictoryAssumptionsProveNothing) {
  for (const auto& [environment, reason] : std::vector<std::pair<std::string, std::string>>{
           {"code/tight Call_read (none) -> int do var int n = _any(); _assume(n > 3); _assume(n < 2); "
            "escape n; end",
            "`Call_read` can never return here"},
           {"input none GO; every GO do _assume(false); end", "`GO` can never come"},
           {"_assume(false);", "the program can never boot"}}) {
    Json answer = verified(reading_, environment);
    EXPECT_EQ(answer["verdict"], "unknown") << environment;
    EXPECT_EQ(first(answer, "unknown")["reason"], "under them, " + reason);
    for (const Json& obligation : answer["obligations"]) EXPECT_NE(obligation["status"], "proved");
  }
}

TEST_F(Environments, ARangeThatTurnsOutEmptyIsAFault) {
  Json fault = first(
      verified(
          reading_,
          "code/tight Call_read (none) -> int do var int least = _any(0, 4); escape _any(least, 3); end"),
      "violated");
  EXPECT_EQ(fault["message"], "in `_read`, the range of `_any(least, 3)` is empty");
  EXPECT_TRUE(replays(fault));
}

TEST_F(Environments, ABrokenPreconditionIsAFaultAtTheCall) {
  Json fault =
      first(verified("native _set; input u8 N; var u8 n;\nevery n in N do _set(n); end",
                     "code/tight Call_set (var u8 level) -> none do _assert(level < 9, \"too high\"); end"),
            "violated");
  EXPECT_EQ(Json::array({fault["file"], fault["line"], fault["message"], fault["events"][0]}),
            Json::array({"a.ceu", 2, "in `_set`, too high", "N(9)"}));
  EXPECT_TRUE(replays(fault));
}

// Each program is unsafe alone, safe under the assumption, and unsafe again under a weaker one.
TEST_F(Environments, AssumptionsOnInputsAreUsedAndListed) {
  struct Sample {
    std::string program, environment, assumption;
    int enough, too_weak;
  };
  for (const Sample& sample : std::vector<Sample>{
           {"input u8 AT; var u8 at;\n" + four_ + "every at in AT do v[at] = 1; end",
            "input u8 AT; var u8 at; every at in AT do\n_assume(at <= {}); end", "_assume(at <= 3)", 3, 4},
           {"data Cell with var u8 at; end input Cell AT;\n" + four_ +
                "loop do var Cell c = await AT; v[c.at] = 1; end",
            "data Cell with var u8 at; end input Cell AT; loop do var Cell c = await AT;\n_assume(c.at <= "
            "{}); end",
            "_assume(c.at <= 3)", 3, 4},
           {"input none PUSH, POP; var[2] int v = [];\npar do every PUSH do v = v .. [1]; end with every POP "
            "do $v = 0; end end",
            "input none PUSH, POP; loop do watching POP do var int n = 0; every PUSH do n = n + "
            "1;\n_assume(n <= {}); end end end",
            "_assume(n <= 2)", 2, 3},
           {"native _assert; input none PRESS; loop do await PRESS; watching 20ms do await PRESS; "
            "_assert(false); end end",
            "input none PRESS; loop do await PRESS; watching {}ms do await PRESS;\n_assume(false); end end",
            "_assume(false)", 20, 19}}) {
    const auto with = [&](int number) {
      return verified(sample.program, fmt::format(fmt::runtime(sample.environment), number));
    };
    EXPECT_EQ(verified(sample.program)["verdict"], "unsafe") << sample.program;
    Json answer = with(sample.enough);
    EXPECT_EQ(answer["verdict"], "safe") << answer;
    EXPECT_TRUE(holds(answer["assumptions"].dump(), "`" + sample.assumption + "` holds at own.env:2"));
    EXPECT_TRUE(replays(first(with(sample.too_weak), "violated"))) << sample.program;
  }
}

TEST_F(Environments, AnUncoveredValueIsUnknownUntilItsContractIsPasted) {
  for (const auto& [use, reason] : std::vector<std::pair<std::string, std::string>>{
           {"native _f; escape v[_f(1, 2)];", "`_f` can return 4"},
           {"native _X; escape v[_X];", "`_X` can be 4"},
           {"native _Bus; escape v[_Bus.read()];", "`_Bus.read` can return 4"},
           {"native/nohold _get; var u8 i = 0; _get(&&i); escape v[i];", "`_get` can write 4"},
           {"native _f; var u64 n = _f(); escape v[0] + ((1 / n) as int);", "`_f` can return 0"}}) {
    Json answer = verified(four_ + use);
    EXPECT_EQ(answer["verdict"], "unknown") << use;
    Json doubt = first(answer, "unknown");
    EXPECT_EQ(doubt["reason"], "it fails if " + reason);
    EXPECT_TRUE(replays(doubt)) << use;
    EXPECT_TRUE(holds(call({"a.ceu"}).output, doubt["contract"].get<std::string>()));
    Json again = verified(four_ + use, doubt["contract"]);
    EXPECT_EQ(again["verdict"], "safe") << doubt["contract"];
    EXPECT_TRUE(holds(again["assumptions"].dump(), "as the environment `own.env` says"));
  }
}

TEST_F(Environments, AMacroMayEvaluateItsArgumentAgain) {
  const std::string head =
      "native _constrain, _analogRead, _bitRead, _PINB, _map;\n" + four_ + "var int raw = _analogRead(0);\n";
  const auto indexing = [&](const std::string& index) { return head + "escape v[" + index + "];"; };
  for (const std::string index :
       {"_constrain(raw, 0, 3)", "_constrain(_map(raw, 0, 9, 0, 3), 0, 3)", "_bitRead(_PINB, 2)"})
    EXPECT_EQ(verified(indexing(index), "", arduino_)["verdict"], "safe") << index;
  for (const std::string index : {"_constrain(_analogRead(0), 0, 3)", "{constrain(@(_PINB), 0, 3)}"})
    EXPECT_EQ(verified(indexing(index), "", arduino_)["verdict"], "unknown") << index;
}

TEST_F(Environments, OnlyMemmoveCopiesBetweenPartsThatOverlap) {
  const auto copy = [&](const std::string& function, int from) {
    return verified(fmt::format(
        "native/nohold {0}; var[6] byte v = [1, 2, 3, 4, 5, 6]; {0}(&&v[3], &&v[{1}], 3); escape 0;",
        function, from))["verdict"];
  };
  EXPECT_EQ(copy("_memcpy", 0), "safe");
  EXPECT_EQ(copy("_memcpy", 1), "unsafe");
  EXPECT_EQ(copy("_memmove", 1), "safe");
}

TEST_F(Environments, TheCCompilerGivesConstantsSizesAndTables) {
  put("board.h",
      "enum { LAST = 3 };\n#define WIDE sizeof(long)\nstatic const int next[3] = {0, 3, 4};\nint "
      "cells[5];\n");
  const std::string head =
      "native/pre do\n##include \"board.h\"\nend\nnative/const _LAST, _WIDE; native _next, _cells;\n"
      "input u8 I;\n" +
      four_ + "var u8 i = await I;\n";
  Json safe = verified(head + "_cells[i % 5] = v[_LAST]; escape v[_next[i % 2]];");
  EXPECT_EQ(safe["verdict"], "safe");
  EXPECT_TRUE(holds(safe["assumptions"].dump(), "are those that `cc` gives"));
  for (const std::string fault :
       {"escape v[_LAST + 1];", "_cells[i % 6] = 1; escape 0;", "escape v[_next[i % 3]];"})
    EXPECT_TRUE(replays(first(verified(head + fault), "violated"))) << fault;
  EXPECT_EQ(verified(head + "escape v[_WIDE - 1];")["verdict"], "unsafe");
  EXPECT_EQ(verified(head + "escape v[_WIDE - 1];", "", {"--target", "atmega328p"})["verdict"], "safe");
}

TEST_F(Environments, ThePreprocessorHasTheTargetsMacrosAndHeaders) {
  put("a.ceu", R"(#include <limits.h>
output (int, s32) O;
#if defined(__AVR__)
emit O(1, INT_MAX);
#elif defined(__ARM_ARCH)
emit O(2, INT_MAX);
#else
emit O(3, INT_MAX);
#endif
escape 0;)");
  for (const auto& [target, output] : std::vector<std::pair<std::string, std::string>>{
           {"atmega328p", "O(1, 32767)"}, {"cortex-m3", "O(2, 2147483647)"}})
    EXPECT_TRUE(holds(call({"run", "a.ceu", "--target", target}).output, output));
}

TEST_F(Environments, TheAnswerSaysWhichHeaderOrCompilerIsMissing) {
  const std::string use = "native/const _LAST;\n" + four_ + "escape v[_LAST];";
  Json answer = verified("native/pre do\n##include \"gone.h\"\nend\n" + use);
  EXPECT_EQ(answer["verdict"], "unknown");
  EXPECT_EQ(answer["missing"], "the header `gone.h` is missing (name its folder with `-I`)");

  put("a.ceu", use);
  for (const std::string command : {"verify", "run"}) {
    EXPECT_TRUE(holds(shell("mkdir -p bin; ln -sf $(command -v cpp ceu-check) bin; PATH=$PWD/bin ceu-check " +
                            command + " a.ceu --target atmega328p"),
                      "the C compiler `avr-gcc` is missing (on Debian, install gcc-avr and avr-libc)"));
  }
}

TEST_F(Environments, ATornAccessIsARace) {
  const auto sharing = [](const std::string& type, const std::string& access) {
    return fmt::format(
        "native/const _INT0_vect; native _EIMSK; var {0} n = 0; var {0} copy = 0;\n"
        "spawn async/isr [_INT0_vect] do outer.n = outer.n + 1; end _EIMSK = 1;\n"
        "every 1s do\n{1}\nend",
        type, access);
  };
  for (const std::string access : {"copy = n;", "n = 0;"}) {
    Json race = first(verified(sharing("u16", access), "", arduino_), "violated");
    EXPECT_EQ(Json::array({race["kind"], race["line"], race["notes"][0]["line"]}),
              Json::array({"race", 4, 2}));
    EXPECT_EQ(race["events"].at(race["events"].size() - 2), "interrupt _INT0_vect at line 4");
  }
  EXPECT_EQ(verified(sharing("u8", "copy = n;"), "", arduino_)["verdict"], "safe");
  EXPECT_EQ(verified(sharing("u16", "atomic do copy = n; end"), "", arduino_)["verdict"], "safe");
  EXPECT_EQ(verified(sharing("u32", "copy = n;"), "", {"--target", "cortex-m3"})["verdict"], "safe");
  EXPECT_EQ(verified(sharing("u64", "copy = n;"), "", {"--target", "cortex-m3"})["verdict"], "unsafe");
}

}  // namespace
}  // namespace ceu::cli
