// Inputs and outputs that carry a `data`.
#include "cli/program_test.hpp"

namespace ceu::cli {
namespace {

using DataEvents = ProgramTest;

const std::string echo_of_frames = R"(
data Point with var s16 x; var r32 y; end
data Frame with
    var u8 id;
    var Point? at;
    var[3] Point path;
    var[] u8 bytes;
    var[2*] bool last;
    var int&& owner;
    event none done;
end
data Frame.Urgent;
data Frame.Long with var int more; end
input (Frame, Point?) IN;
output (Frame, Point?) OUT;
output (&Frame) LENT;
var Frame.Long longer = val Frame.Long(9, _, _, _, _, null, _, 5);
longer.last = [true, true];
$longer.last = 1;
longer.last = longer.last .. [false];
emit LENT(&longer);
loop do
    var Frame frame;
    var Point? extra;
    (frame, extra) = await IN;
    emit OUT(frame, extra);
end
)";

const std::string urgent_frame =
    "Frame.Urgent(7, Point(-1, 0.5), [Point(1, 2.0), Point(3, 4.0)], [1, 2, 255], [true], _, _), Point(5, "
    "6.0)";

TEST_F(DataEvents, CrossTheBorderOfEveryEngine) {
  put("a.ceu", echo_of_frames);
  put("a.events", "IN(" + urgent_frame + ")\nIN(_, _)\n");
  const std::string zero = "Frame(0, _, [], [], [], _, _), _";
  const std::string expected = "[0] boot -> LENT(Frame(9, _, [], [], [true, false], _, _))\n[1] IN(" +
                               urgent_frame + ") -> OUT(" + urgent_frame + ")\n[2] IN(" + zero + ") -> OUT(" +
                               zero + ")\nidle: the program awaits more input\n";
  for (const std::string engine : {"interp", "c", "avr", "cortex-m"}) {
    Words command{"run", "a.ceu", "--events", "a.events", "--engine", engine};
    if (engine == "c") command.emplace_back("--sanitize");
    const Completion done = call(command);
    EXPECT_EQ(done.output, expected) << engine << done.errors;
  }
}

TEST_F(DataEvents, AreSpelledOutBesideTheValuesOfJson) {
  put("a.ceu",
      "data Pt with var int x; var[] u8 v; var bool? b; end input Pt I; output (int, Pt) O; output int N;\n"
      "var Pt p = await I; emit O(1, p); emit N(2); escape 0;");
  put("a.events", "I(Pt(3, [4, 5], _))");
  EXPECT_EQ(json({"run", "a.ceu", "--events", "a.events"})["outputs"], Json::parse(R"([
      {"input": 1, "event": "O", "values": [1, "<data>"],
       "payload": [1, {"data": "Pt", "fields": {"x": 3, "v": [4, 5], "b": null}}], "microseconds": 0},
      {"input": 1, "event": "N", "values": [2], "microseconds": 0}])"));
}

TEST_F(DataEvents, ABadOneIsRefusedWithItsPlace) {
  put("a.ceu",
      "data Pt with var u8 x; var[2] u8 v; end data Pt.Sub with var int y; end input Pt I; await I; escape "
      "0;");
  for (const auto& [line, error] : std::vector<std::pair<std::string, std::string>>{
           {"I(Pt(1))", "1:3: `Pt` has 2 fields, not 1; write it as `Pt(x, v)`"},
           {"I(Pt(256, []))", "1:6: expected `u8`, from 0 to 255"},
           {"I(Pt(1, [1, 2, 3]))", "1:9: this vector holds at most 2 elements, not 3"},
           {"I(Pt(1, 2))", "1:9: expected a vector"},
           {"I(Pt(1, [2))", "1:9: expected a vector"},
           {"I(Pt)", "1:3: expected `Pt(x, v)`"},
           {"I(Pt.Sub(1, [], 2))",
            "1:3: expected `Pt(x, v)` or a subtype that adds no fields, found `Pt.Sub`"}}) {
    put("e", line);
    const Completion done = call({"run", "a.ceu", "--events", "e"});
    EXPECT_EQ(done.code, 2) << line;
    EXPECT_TRUE(holds(done.errors, "e:" + error));
  }
}

TEST_F(DataEvents, AreSearchedByTheVerifier) {
  const std::string head = R"(data Key with var u32 pin; end
data Frame with var Key? key; var[8] u8 bytes; end
data Frame.Write;
input Frame IN;
var[4] u8 store = [];
var Frame frame = await IN;
)";
  // No constant of the program is the key, so only the solver finds it.
  const std::string guard = "if (frame is Frame.Write) and frame.key? and frame.key!.pin - 1000 == 77777 ";
  put("bad.ceu", head + guard + "then store = [] .. frame.bytes; end\nescape $store as int;");
  const Json answer = json({"verify", "bad.ceu"});
  ASSERT_EQ(answer["verdict"], "unsafe") << answer;
  const auto violated =
      std::ranges::find(answer["obligations"], "violated", [](const Json& one) { return one["status"]; });
  EXPECT_EQ((*violated)["events"], Json::array({"IN(Frame.Write(Key(78777), [0, 0, 0, 0, 0]))"}));
  put("bad.events", (*violated)["events"][0].get<std::string>());
  for (const std::string engine : {"interp", "c"}) {
    const Json fault = json({"run", "bad.ceu", "--events", "bad.events", "--engine", engine})["fault"];
    EXPECT_EQ(fault["kind"], "out-of-bounds") << engine;
    EXPECT_EQ(fault["line"], 7);
  }

  put("good.ceu",
      head + guard + "and $frame.bytes <= 4 then store = [] .. frame.bytes; end\nescape $store as int;");
  EXPECT_EQ(json({"verify", "good.ceu"})["verdict"], "safe");
}

TEST_F(DataEvents, AnIndexInOneIsProvedOrViolated) {
  const std::string head =
      "data Cell with var u8 at; end input Cell IN; var[3] int v = [1, 2, 3];\nvar Cell c = await IN;\n";
  put("good.ceu", head + "escape v[c.at % 3];");
  EXPECT_EQ(json({"verify", "good.ceu"})["verdict"], "safe");
  put("bad.ceu", head + "escape v[c.at];");
  EXPECT_TRUE(holds(call({"verify", "bad.ceu"}).output, "IN(Cell(3))"));
}

TEST_F(DataEvents, CanComeFromAnInterrupt) {
  put("a.ceu",
      "data Pt with var int x; end input Pt I;\nspawn async/isr [3] do var Pt p = val Pt(4); emit I(p); end\n"
      "var Pt got = await I; escape got.x;");
  put("a.events", "interrupt 3");
  EXPECT_EQ(json({"run", "a.ceu", "--events", "a.events"})["value"], 4);
}

TEST_F(DataEvents, StoredCasesThatLeaveThemOutStillPass) {
  const std::string program =
      "data Pt with var int x; end input Pt I; output Pt O; var Pt p = await I;\n"
      "p.x = p.x + 2; emit O(p); escape p.x;\n//@ exit 2\n//@ input I(_)\n";
  put("suite/old.ceu", program + "//@ output O(<data>)\n");
  put("suite/new.ceu", program + "//@ output O(Pt(2))\n");
  put("suite/wrong.ceu", program + "//@ output O(Pt(3))\n");
  for (const Words& how : {Words{"--engine", "interp"}, Words{"--command", "ceu-check"}}) {
    const std::string report = call({"conform", "--suite", "suite", how[0], how[1]}).output;
    EXPECT_TRUE(holds(report, "FAIL wrong: outputs: expected O(Pt(3)) at input 1, got O(Pt(2))"));
    EXPECT_TRUE(holds(report, "2 passed, 1 failed"));
  }
}

}  // namespace
}  // namespace ceu::cli
