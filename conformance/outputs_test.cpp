#include "conformance/outputs.hpp"

#include <gtest/gtest.h>

namespace ceu::conformance {
namespace {

using Spellings = std::vector<std::pair<std::string, std::string>>;

TEST(Outputs, AreComparedByValue) {
  for (const auto& [expected, actual] : Spellings{{"O( 0x1 )", "O(1)"},
                                                  {"O()", "O"},
                                                  {"O(+1,on, null)", "O(1, true, _)"},
                                                  {"O(-0x10)", "O(-16)"},
                                                  {"O(1.50, 2)", "O(1.5, 2.0)"},
                                                  {"O(P(0xff, [ 1 ]))", "O(P(255, [1]))"},
                                                  {"O(<data>, 1)", "O(P(1, Q(2)), 1)"},
                                                  {"O(P(1))", "O(<data>)"}}) {
    EXPECT_TRUE(same_output(expected, actual)) << expected;
  }
}

TEST(Outputs, ThatDifferAreToldApart) {
  for (const auto& [expected, actual] : Spellings{{"O(1)", "P(1)"},
                                                  {"O(1)", "O(1, 1)"},
                                                  {"O(1)", "O(true)"},
                                                  {"O(1", "O"},
                                                  {"O(18446744073709551615)", "O(18446744073709551614)"},
                                                  {"O(16777217)", "O(16777216)"},
                                                  {"O(0.1)", "O(0.10000000149011612)"},
                                                  {"O(0.0)", "O(-0.0)"},
                                                  {"O(P([1]))", "O(P([]))"},
                                                  {"O(P(1))", "O(Q(1))"},
                                                  {"O(<data>)", "O(1)"},
                                                  {"O(<data>)", "O(_)"}}) {
    EXPECT_FALSE(same_output(expected, actual)) << expected;
  }
}

}  // namespace
}  // namespace ceu::conformance
