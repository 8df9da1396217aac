// The environment `c` against the host's libc, and against avr-libc.
#include "environments/probe_test.hpp"
#include "execution/engine.hpp"

namespace ceu::environments {
namespace {

// `A` and `B` point into two vectors, and `A2` into the first again.
const std::vector<std::string> libc_calls{
    "emit SEEN(_strlen(A) as int);",
    "emit SEEN(_strlen(\"four\") as int);",
    "emit SEEN(_strcmp(A, B));",
    "emit SEEN(_strcmp(A, \"ab\"));",
    "emit SEEN(_strncmp(A, B, count));",
    "emit SEEN(_memcmp(A, B, count));",
    "_memset(A, n, count);",
    "_memcpy(A, B, count);",
    "_memcpy(A, A2, count);",
    "_memmove(A, B, count);",
    "_memmove(A, A2, count);",
    "_strcpy(A, B);",
    "_strcpy(A, A2);",
    "_strcpy(A, \"ab\");",
    "_strncpy(A, B, count);",
    "_strncpy(A, A2, count);",
    "emit SEEN(_abs(n));",
    "emit SEEN(_rand());",
    "_srand(n);",
    "emit SEEN(_atoi(A));",
    "_abort();",
    "emit SEEN(_isdigit(c)); emit SEEN(_isxdigit(c));",
    "emit SEEN(_isalpha(c)); emit SEEN(_isalnum(c));",
    "emit SEEN(_isupper(c)); emit SEEN(_islower(c));",
    "emit SEEN(_isspace(c)); emit SEEN(_isprint(c));",
    "emit SEEN(_toupper(c)); emit SEEN(_tolower(c));",
    "emit REAL(_fabs(x)); emit REAL(_trunc(x));",
    "emit REAL(_floor(x)); emit REAL(_ceil(x));",
    "emit REAL(_sqrt(x)); emit REAL(_pow(x, x)); emit REAL(_exp(x)); emit REAL(_log(x));",
    "emit REAL(_sin(x)); emit REAL(_cos(x)); emit REAL(_tan(x)); emit REAL(_atan2(x, 1.0));",
    "_putchar(c); _puts(\"text\");",
    "if $a == $$a then _puts(A); end",  // The search looks at outputs alone, so it cannot guess what is
                                        // printed.
    "emit SEEN(_getchar());",
};

const std::string libc_probe = R"(
native/pre do
    ##include <ctype.h>
    ##include <math.h>
end
native/nohold _strlen, _strcmp, _strncmp, _memcmp, _memset, _memcpy, _memmove, _strcpy, _strncpy, _atoi, _puts;
native _abs, _rand, _srand, _abort, _isdigit, _isxdigit, _isalpha, _isalnum, _isupper, _islower, _isspace, _isprint,
       _toupper, _tolower, _fabs, _trunc, _floor, _ceil, _sqrt, _pow, _exp, _log, _sin, _cos, _tan, _atan2, _getchar,
       _putchar, _char;
#define A  (&&a[i] as _char&&)
#define A2 (&&a[j] as _char&&)
#define B  (&&b[j] as _char&&)
data Buffers with var[6] byte a; var[6] byte b; end
input (u8, Buffers, u8, u8, u8, int, int, r64) CALL;
output int SEEN;
output r64 REAL;
output Buffers LEFT;
loop do
    var u8 which; var Buffers given; var u8 i; var u8 j; var u8 count; var int n; var int c; var r64 x;
    (which, given, i, j, count, n, c, x) = await CALL;
    var[6] byte a = [] .. given.a;
    var[6] byte b = [] .. given.b;
)" + one_of(libc_calls) + R"(
    given.a = [] .. a;
    given.b = [] .. b;
    emit LEFT(given);
end
)";

// A function of a character is called `characters` times a round. After 258 it has had each, and EOF.
std::string libc_arguments(int rounds, int characters, int int_bits) {
  Dice dice;
  // Few letters, so that two strings often agree. Some vectors have free space.
  const auto bytes = [&] {
    std::vector<int> drawn(dice.among<std::size_t>({5, 6, 6, 6}));
    for (int& byte : drawn) byte = dice.among<int>({0, 0, 'a', 'a', 'a', 'b', '7', 0x80, 0xFF});
    return fmt::format("[{}]", fmt::join(drawn, ", "));
  };
  const std::vector<std::string> reals{"0.0",
                                       "-0.0",
                                       "0.5",
                                       "-0.5",
                                       "1.0",
                                       "-1.0",
                                       "2.75",
                                       "-2.75",
                                       "1e-30",
                                       "8388607.5",
                                       "4503599627370495.5",
                                       "-4503599627370497.0",
                                       "1e30",
                                       "inf",
                                       "-inf",
                                       "nan"};
  std::string events;
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t which = 0; which < libc_calls.size(); ++which) {
      const int repeats = libc_calls[which].find("(c)") != std::string::npos ? characters : 1;
      for (int repeat = 0; repeat < repeats; ++repeat) {
        events += fmt::format("CALL({}, Buffers({}, ", which, bytes());
        events += bytes() + ")";
        for (const int most : {3, 3, 6}) events += fmt::format(", {}", dice.between(0, most));
        events += fmt::format(", {}, {}, {})\n", dice.integer(int_bits),
                              (round * repeats + repeat) * 37 % 258 - 2, reals[round % reals.size()]);
      }
    }
  }
  return events;
}

run::Report real_run(const Probe& probe, const std::vector<run::Input>& inputs, engines::Engine engine) {
  // The host's compiler must not answer in the library's place. avr-libc leaves `fabs` to its compiler.
  engines::Options options{.engine = engine};
  if (engine == engines::Engine::c) options.cc_arguments = {"-fno-builtin"};
  const engines::Outcome outcome = engines::execute(probe.program(), inputs, options);
  EXPECT_FALSE(outcome.failure) << outcome.detail;
  return outcome.report;
}

TEST(EnvironmentC, AllowsWhatTheHostsLibraryDoes) {
  Probe probe(libc_probe, "host", {});
  const std::vector<run::Input> inputs = probe.lawful(libc_arguments(52, 5, 32));
  EXPECT_GT(inputs.size(), 52 * libc_calls.size() / 2);
  const run::Report real = real_run(probe, inputs, engines::Engine::c);
  EXPECT_EQ(probe.disagreement(inputs, real), "");
  EXPECT_EQ(probe.unused(contracts_of("c", "Call_")), std::set<std::string>());

  // The comparison can fail: glibc's tests give a bit of a mask, and not 1.
  const EnvironmentFile narrow("code/tight Call_isdigit (var int c) -> int do escape _any(0, 1); end");
  EXPECT_NE(Probe(libc_probe, "host", {narrow.path()}).disagreement(inputs, real), "");
}

// The inputs must fit in the chip's flash.
TEST(EnvironmentC, AllowsWhatAvrLibcDoes) {
  Probe probe(libc_probe, "atmega328p", {});
  const std::vector<run::Input> inputs = probe.lawful(libc_arguments(16, 1, 16));
  EXPECT_GT(inputs.size(), 16 * libc_calls.size() / 2);
  EXPECT_EQ(probe.disagreement(inputs, real_run(probe, inputs, engines::Engine::avr)), "");
}

}  // namespace
}  // namespace ceu::environments
