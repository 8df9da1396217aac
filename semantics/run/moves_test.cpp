#include "semantics/run/moves.hpp"

#include <gtest/gtest.h>

#include "checker/rules/load.hpp"
#include "semantics/support/error.hpp"

namespace ceu::run {
namespace {

// Each move as `NUMBER:TEXT|`, or the error.
std::string moves_read_back(const std::string& text) {
  static const Loaded loaded = load_text("a.ceu", R"(native _sensor, _FLAGS, _Bus, _table; native/const _TICK;
native/nohold _fetch; input none GO; var int n = 0;
spawn async/isr [_TICK] do outer.n = 1; end
await async/thread (n) do n = 2; end
n = _sensor(1); n = _FLAGS;
n = _Bus.read() + _table[n] + {SPDR};
_fetch(1, &&n);
await GO; escape n;)");
  std::string lines;
  try {
    for (const Move& move : parse_moves(*loaded.program, text, "e"))
      lines += std::to_string(number_of(move)) + ":" + to_string(*loaded.program, move) + "|";
  } catch (const UserError& error) {
    return error.what();
  }
  return lines;
}

TEST(Moves, GiveValuesToEachKindOfNative) {
  EXPECT_EQ(
      moves_read_back("_sensor=5,-6 // two\n_FLAGS = 0x10, -0x10, +1;\n_Bus.read = true\n_table[ ] = 1.5\n"
                      "{SPDR} = 18446744073709551615\n_fetch.arg2 = -9223372036854775808"),
      "0:_sensor = 5, -6|0:_FLAGS = 16, -16, 1|0:_Bus.read = true|0:_table[] = 1.5|"
      "0:{SPDR} = 18446744073709551615|0:_fetch.arg2 = -9223372036854775808|");
}

TEST(Moves, AreNumberedWithTheInputsIfTheyStartAReaction) {
  EXPECT_EQ(
      moves_read_back("skip  native\nmanual turns\nGO\ninterrupt _TICK\ninterrupt _TICK at line 6\nturn\n"
                      "thread 4\nthread 4 for 3\n1s"),
      "0:skip native|0:manual turns|1:GO|2:interrupt _TICK|0:interrupt _TICK at line 6|3:turn|4:thread 4|"
      "5:thread 4 for 3|6:1s|");
}

TEST(Moves, NameAPlaceInTheShortestWay) {
  EXPECT_EQ(moves_read_back("interrupt _TICK at line 5:1 in a.ceu visit 1"), "0:interrupt _TICK at line 5|");
  EXPECT_EQ(moves_read_back("thread 4 for 2 at line 5:17 visit 3"), "0:thread 4 for 2 at line 5:17 visit 3|");
}

TEST(Moves, ABadOneIsRefusedWithItsPlace) {
  for (const auto& [line, error] : std::vector<std::pair<std::string, std::string>>{
           {"_sensor", "1: give it a value, as in `_sensor = 0`"},
           {"_sensr = 1", "1: the program takes no value from `_sensr`; did you mean `_sensor`?"},
           {"_fetch.arg1 = 1",
            "1: the program takes no value from `_fetch.arg1`; did you mean `_fetch.arg2`?"},
           {"_sensor =", "9: expected a value after `=`"},
           {"_sensor = 1, x", "14: expected a number, `true` or `false`, found `x`"},
           {"interrupt", "10: expected a vector; the program has _TICK"},
           {"interrupt _TOCK", "11: the program has no interrupt routine `_TOCK`; it has _TICK"},
           {"interrupt _TICK at 3", "20: expected a place, as in `at line 12`"},
           {"interrupt _TICK at line 99", "20: no statement that does anything starts there"},
           {"interrupt _TICK at line 5:2", "20: no statement that does anything starts there"},
           {"interrupt _TICK at line 5 in b.ceu", "20: no statement that does anything starts there"},
           {"interrupt _TICK at line 5 visit 0", "33: expected a whole number from 1, found `0`"},
           {"interrupt _TICK for 3",
            "17: expected the end of the line, or a place such as `at line 12`, found `for 3`"},
           {"thread 3", "8: the program has no thread on line `3`; it has 4"},
           {"thread 4 for x", "14: expected a whole number from 1, found `x`"},
           {"interupt _TICK", "1: `interupt _TICK` is no move; did you mean `interrupt VECTOR`?"},
           {"turn 2", "1: `turn 2` is no move; did you mean `turn`?"},
           {"manual turn", "1: `manual turn` is no move; did you mean `manual turns`?"},
           {"skip", "1: `skip` is no move; did you mean `skip native`?"}}) {
    EXPECT_EQ(moves_read_back("GO\n" + line), "e:2:" + error);
  }
}

}  // namespace
}  // namespace ceu::run
