#include <fmt/format.h>

#include <map>
#include <sstream>

#include "cli/program_test.hpp"

namespace ceu::cli {
namespace {

class Waveforms : public ProgramTest {
 protected:
  // For each signal, by its full name, "TIME=VALUE " for every change.
  std::map<std::string, std::string> record(const std::string& program, const std::string& events) const {
    put("a.ceu", program);
    put("a.events", events);
    const Completion done = call({"run", "a.ceu", "--events", "a.events", "--vcd", "a.vcd"});
    EXPECT_LE(done.code, 1) << done.errors;
    std::istringstream words(read_file(at("a.vcd")));
    std::map<std::string, std::string> names;
    std::map<std::string, std::string> changes;
    Words scopes;
    std::string word, code, time;
    while (words >> word && word != "$enddefinitions") {
      if (word == "$scope") words >> word >> scopes.emplace_back();
      if (word == "$upscope") scopes.pop_back();
      if (word == "$var" && words >> word >> word >> code >> word)
        names[code] = fmt::format("{}.{}", fmt::join(scopes, "."), word);
    }
    EXPECT_TRUE(scopes.empty());
    for (words >> word; words >> word;) {
      if (word[0] == '#') {
        time = word.substr(1);
      } else if (word[0] == 'b' || word[0] == 'r') {
        words >> code;
        changes[names.at(code)] += fmt::format("{}={} ", time, word.substr(1));
      } else {
        changes[names.at(word.substr(1))] += fmt::format("{}={} ", time, word[0]);
      }
    }
    return changes;
  }
};

TEST_F(Waveforms, ShowEachTimerAtItsDeadline) {
  auto signals =
      record("output bool LED; var bool lit = false; every 300ms do lit = not lit; emit LED(lit); end",
             "500ms\n500ms\n");
  EXPECT_EQ(signals["outputs.LED"], "300000=1 600000=1 900000=1 ");
  EXPECT_EQ(signals["variables.lit"], "0=0 300000=1 600000=0 900000=1 ");
}

TEST_F(Waveforms, ShowTheFieldsOfAnEventsData) {
  auto signals = record(
      "data Pt with var u8 x; var[2] u8 v; end input Pt? I; output Pt O;\n"
      "loop do var Pt? p = await I; if p? then emit O(p!); end end",
      "1ms\nI(Pt(2, [3]))\n1ms\nI(_)\n");
  EXPECT_EQ(signals["inputs.I_value.x"], "1000=10 2000=z ");
  EXPECT_EQ(signals["outputs.O_value.v.length"], "1000=1 ");
  EXPECT_EQ(signals["outputs.O_value.v.at0"], "1000=11 ");
  EXPECT_EQ(signals["outputs.O_value.v.at1"], "1000=z ");
}

TEST_F(Waveforms, ShowNativeValuesAndRoutines) {
  auto signals = record(
      "native _sensor; native/const _TICK; input u8 RX; var int level = 0;\n"
      "spawn async/isr [_TICK] do emit RX(3); end every 1ms do level = _sensor(); end",
      "_sensor = 5, 6\n2ms\n500us\ninterrupt _TICK\n");
  EXPECT_EQ(signals["natives.sensor"], "1000=1 2000=1 ");
  EXPECT_EQ(signals["natives.sensor_value"], "1000=101 2000=110 ");
  EXPECT_EQ(signals["routines.interrupt__TICK"], "2500=1 ");
  EXPECT_EQ(signals["inputs.RX_value"], "2501=11 ");
}

TEST_F(Waveforms, SpreadOutWhatHappensAtOneInstant) {
  auto signals = record(
      "input (s8, bool) I; output s8 O; var s8 n; var bool b; every (n, b) in I do emit O(n); emit O(0); end",
      "I(-1, true)\nI(2, true)\n1ms\nI(3, false)\n");
  EXPECT_EQ(signals["inputs.I_value1"], "1=11111111 3=10 1000=11 ");
  EXPECT_EQ(signals["inputs.I_value2"], "1=1 1000=0 ");
  EXPECT_EQ(signals["outputs.O_value"], "1=11111111 2=0 3=10 4=0 1000=11 1001=0 ");
}

TEST_F(Waveforms, ShowThePartsOfValuesWhileTheyLive) {
  auto signals = record(R"(
      data Point with var real x; var u8? y; end
      code/await Hold (var u8 n) -> none do await 2ms; n = 0; end
      pool[2] Hold holds;
      do
          var Point p = val Point(0.5, _);
          var[2] u8 v = [1];
          await 1ms;
          p.y = 3; v = v .. [2];
          spawn Hold(5) in holds;
      end
      var u8 v = 7;
      await FOREVER;)",
                        "2ms\n2ms\n");
  EXPECT_EQ(signals["variables.p.x"], "0=0.5 1001=nan ");
  EXPECT_EQ(signals["variables.p.y"], "0=z 1000=11 1001=x ");
  EXPECT_EQ(signals["variables.v.length"], "0=1 1000=10 1001=x ");
  EXPECT_EQ(signals["variables.v.at1"], "0=z 1000=10 1001=x ");
  EXPECT_EQ(signals["variables.v_line12"], "0=0 1000=111 ");
  EXPECT_EQ(signals["variables.holds.length"], "0=0 1000=1 3000=0 ");
  EXPECT_EQ(signals["Hold.n"], "1000=101 3000=0 3001=x ");
}

TEST_F(Waveforms, EndWithTheStateAtATrap) {
  EXPECT_EQ(
      record("input none A; var int n = 2; every A do n = n - 1; n = n / n; end", "A\nA\nA\n")["variables.n"],
      "0=10 1=1 2=0 ");
}

}  // namespace
}  // namespace ceu::cli
