#include "semantics/run/events.hpp"

#include <gtest/gtest.h>

#include "checker/rules/load.hpp"
#include "semantics/support/error.hpp"

namespace ceu::run {
namespace {

// Each input as `NUMBER:TEXT `, or the error.
std::string read_back(const std::string& text) {
  static const Loaded loaded =
      load_text("a.ceu", R"(input none BUTTON; input u8 RX; input (int, bool) MOVE; input r64 HEAT;
                                                    input u64 BIG; output none LED; await FOREVER;)");
  std::string lines;
  try {
    for (const Input& input : parse_events(*loaded.program, text, "e"))
      lines += std::to_string(input.number) + ":" + to_string(*loaded.program, input) + " ";
  } catch (const UserError& error) {
    return error.what();
  }
  return lines;
}

TEST(EventsFile, ReadsEverySpelling) {
  EXPECT_EQ(read_back("// first\nBUTTON\n\n  RX( 0x41 ) // "
                      "why\nRX(97);\nMOVE(-3,true)\nBUTTON()\nHEAT(1.5)\n1s500ms\nBIG(18446744073709551615)"),
            "1:BUTTON 2:RX(65) 3:RX(97) 4:MOVE(-3, true) 5:BUTTON 6:HEAT(1.5) 7:1s500ms "
            "8:BIG(18446744073709551615) ");
}

TEST(EventsFile, ALongTimeIsOneInput) { EXPECT_EQ(read_back("1h"), "1:1h "); }

TEST(EventsFile, ABadLineIsRefusedWithItsPlace) {
  for (const std::string line :
       {"BUTON", "LED", "RX", "RX(256)", "RX(-1)", "RX(1, 2)", "RX(true)", "MOVE(1, 2)", "RX(1",
        "BUTTON BUTTON", "12", "1parsec", "99999999999999999999h", "\x01"}) {
    EXPECT_TRUE(read_back("BUTTON\n" + line).starts_with("e:2:")) << line << " gives " << read_back(line);
  }
}

TEST(EventsFile, ABadLineGetsTheNearestRightSpelling) {
  EXPECT_EQ(read_back("buton"), "e:1:1: the program has no input `buton`; did you mean `BUTTON`?");
  EXPECT_EQ(
      read_back("\x1b[é"),
      "e:1:1: the program has no input `<U+001B control character>[é`; it has BUTTON, RX, MOVE, HEAT, BIG");
  EXPECT_EQ(read_back("MOVE(1, ture)"),
            "e:1:9: expected `true` or `false`, found `ture`; did you mean `true`?");
  EXPECT_EQ(read_back("MOVE(1)"), "e:1:1: `MOVE` carries 2 values, not 1; write it as `MOVE(int, bool)`");
  EXPECT_EQ(read_back("RX 65"), "e:1:4: expected `RX(u8)` and then the end of the line, found `RX 65`");
  EXPECT_EQ(read_back("RX(256)"), "e:1:4: expected `u8`, from 0 to 255, found `256`");
  EXPECT_EQ(read_back("emit RX(65);"), "e:1:1: leave out `emit`; did you mean `RX(65)`?");
  EXPECT_EQ(read_back("3000000000h"), "e:1:1: a time is at most 2562047788h54s775ms807us");
}

}  // namespace
}  // namespace ceu::run
