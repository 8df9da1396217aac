#include "cli/verify_command.hpp"

#include <gtest/gtest.h>

#include "cli/answer.hpp"
#include "codegen/generate.hpp"
#include "execution/engine.hpp"
#include "semantics/support/files.hpp"
#include "toolchain/proofs.hpp"

namespace ceu::cli {
namespace {

const std::string bounded = R"(input u8 NOTE;
output u8 OLDEST;
code/await Blink (none) -> none do await NOTE; end
pool[] Blink blinks;
var[] u8 log = [];
var u8 note;
every note in NOTE do
    spawn Blink() in blinks;
    if $log == 3 then $log = 0; end
    log = log .. [note];
    emit OLDEST(log[0]);
end
)";

const std::string faulty = R"(input none TICK;
var int left = 3;
every TICK do
    left = left - 1;
    left = left + 0 * (1 / left);
end
)";

class VerifyCommand : public testing::Test {
 protected:
  // What it prints, with the folder left out of file names.
  std::string printed(const std::string& text, int status, Format format = Format::text) {
    arguments_.file = (folder_.path() / "a.ceu").string();
    write_file(arguments_.file, text);
    testing::internal::CaptureStdout();
    EXPECT_EQ(verify({.format = format}, arguments_), status);
    std::string output = testing::internal::GetCapturedStdout();
    const std::string prefix = folder_.path().string() + "/";
    for (std::size_t at = output.find(prefix); at != std::string::npos; at = output.find(prefix))
      output.erase(at, prefix.size());
    return output;
  }

  TemporaryFolder folder_;
  VerifyArguments arguments_{.timeout = 600};
};

TEST_F(VerifyCommand, AViolationShowsItsInputsAndHowToReplayThem) {
  const std::string text = printed(faulty, exit_failed);
  EXPECT_EQ(text.substr(0, text.find("memory:")), R"(error[division-by-zero]: the divisor is zero
 --> a.ceu:5:26
  |
5 |     left = left + 0 * (1 / left);
  |                          ^
  = `left` is 0
  = it happens after 3 inputs:
       1-3  TICK  wakes line 3
  = replay: printf '%s\n' TICK TICK TICK | ceu-check run a.ceu --events -

unsafe: of 2 obligations, 1 violated, 0 unknown, 1 proved
)");
}

TEST_F(VerifyCommand, SavesTheEvents) {
  arguments_.events_folder = (folder_.path() / "found").string();
  printed(faulty, exit_failed);
  EXPECT_EQ(read_file(folder_.path() / "found/a-5-26-division-by-zero.events"), "TICK\nTICK\nTICK\n");
}

TEST_F(VerifyCommand, MaxRamIsAGateOnTheTotal) {
  const Json memory = Json::parse(printed(bounded, exit_ok, Format::json))["memory"];
  EXPECT_EQ(memory["containers"][0]["max"], 1);
  EXPECT_EQ(memory["containers"][1]["max"], 3);
  arguments_.max_ram = memory["total_bytes"].get<std::uint64_t>();
  printed(bounded, exit_ok);
  --*arguments_.max_ram;
  EXPECT_NE(printed(bounded, exit_failed).find("`--max-ram` allows"), std::string::npos);
}

TEST(VerifiedCode, RunsWithoutChecksOrHeapAndHasTheReportedSize) {
  for (const engines::Engine engine : {engines::Engine::c, engines::Engine::avr, engines::Engine::cortex_m}) {
    SCOPED_TRACE(name(engine));
    const Loaded loaded = load_text("a.ceu", bounded, {.target = *engines::required_target(engine)});
    const core::Program& program = loaded.program.value();
    const codegen::Options proofs = toolchain::proofs_for_generator(
        program, verify::verify(program, {.timeout = std::chrono::minutes(10)}));
    EXPECT_EQ(proofs.proved_bounds.size(), 2U);
    EXPECT_TRUE(codegen::translate(program, proofs).faults.empty());
    const std::vector<run::Input> inputs =
        run::parse_events(program, "NOTE(1)\nNOTE(2)\nNOTE(3)\nNOTE(4)\n", "");
    // A strict build fails unless `state_bytes` is the true size.
    const engines::Outcome outcome =
        engines::execute(program, inputs, {.engine = engine, .strict = true, .generator = proofs});
    ASSERT_FALSE(outcome.failure) << outcome.detail;
    EXPECT_EQ(outcome.report.outputs, engines::execute(program, inputs).report.outputs);
    EXPECT_EQ(outcome.report.outputs.size(), 4U);
  }
}

}  // namespace
}  // namespace ceu::cli
