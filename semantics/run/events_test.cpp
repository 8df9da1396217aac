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

TEST(EventsFile, ALongTimeIsSeveralStepsOfOneInput) { EXPECT_EQ(read_back("1h"), "1:33min20s 1:26min40s "); }

TEST(EventsFile, ABadLineIsRefusedWithItsPlace) {
  for (const std::string line :
       {"BUTON", "LED", "RX", "RX(256)", "RX(-1)", "RX(1, 2)", "RX(true)", "MOVE(1, 2)", "RX(1",
        "BUTTON BUTTON", "12", "1parsec", "99999999999999999999h", "\x01"}) {
    EXPECT_TRUE(read_back("BUTTON\n" + line).starts_with("e:2:")) << line << " gives " << read_back(line);
  }
  EXPECT_NE(read_back("BUTON").find("did you mean `BUTTON`?"), std::string::npos);
}

}  // namespace
}  // namespace ceu::run
