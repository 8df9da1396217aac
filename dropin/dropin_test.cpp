// `ceu` as a Makefile calls it. The environments here are small ones of our own, with each release's API.
#include <gtest/gtest.h>

#include "semantics/support/files.hpp"
#include "semantics/support/process.hpp"

namespace ceu::dropin {
namespace {

const std::string types = R"(
#include <stddef.h>
#include <stdint.h>
typedef unsigned char bool, byte;
typedef unsigned uint;
typedef size_t usize;
typedef int8_t s8; typedef int16_t s16; typedef int32_t s32; typedef int64_t s64;
typedef uint8_t u8; typedef uint16_t u16; typedef uint32_t u32; typedef uint64_t u64;
)";

class DropIn : public testing::Test {
 protected:
  DropIn() {
    put("types.h", types);
    put("main.c", R"(
        static int serve(int request, tceu_callback_val p1, tceu_callback_val p2) { return 0; }
        int main(int argc, char* argv[]) { tceu_callback cb = {serve, NULL}; return ceu_loop(&cb, argc, argv); })");
  }

  void put(const std::string& name, std::string_view text) const {
    create_folder((folder_.path() / name).parent_path());
    write_file(folder_.path() / name, text);
  }

  // What the script prints on both streams. `build FILE OPTION...` takes a program to the executable `app`.
  std::string shell(const std::string& script) const {
    const std::string prelude = R"(exec 2>&1
        build() { ceu --ceu --ceu-input="$1" --env --env-types=types.h --env-main=main.c --cc --cc-output=app "${@:2}"; }
        )";
    return run_command({.arguments = {"bash", "-c", prelude + script},
                        .folder = folder_.path(),
                        .environment = {std::string("PATH=" CEU_BINARY_DIR ":") + std::getenv("PATH"),
                                        "CEU_DIALECT=", "CEU_TARGET=", "CLICOLOR_FORCE="}})
        .output;
  }

 private:
  TemporaryFolder folder_;
};

TEST_F(DropIn, PathsAndArgumentsArriveAsGiven) {
  put("my lib/base.ceu", "#define BASE 40\n");
  put("-a 'b.ceu",
      "#include <base.ceu>\nnative/nohold _printf;\n_printf(\"%s|%s\\n\", WORD, {TEXT});\nescape BASE + 2;");
  EXPECT_EQ(shell(R"(
      ceu --pre --pre-args="-I 'my lib'" --pre-args='-DWORD=\"a\$b\"' --pre-input="-a 'b.ceu" --ceu \
          --env --env-types types.h --env-main=main.c --cc --cc-args="'-DTEXT=\"x; y\"'" --cc-output='an app'
      './an app'; echo $?)"),
            "a$b|x; y\n42\n");
}

TEST_F(DropIn, PhasesRunApartAndKeepPlaces) {
  put("lib.ceu", "\nvar int unused = 1;\n#ifdef BAD\nunused = missing;\n#endif\n");
  put("a.ceu", "#include \"lib.ceu\"\nescape 7;");
  EXPECT_EQ(shell(R"(
      ceu --pre --pre-input=a.ceu >a.i && ceu --ceu --ceu-input=a.i --ceu-output=a.c &&
        ceu --env --env-ceu=a.c --env-types=types.h --env-main=main.c --env-output=all.c &&
        ceu --cc --cc-exe='env gcc' --cc-input=all.c --cc-output=app && ./app; echo $?
      ceu --pre --pre-input=a.ceu --pre-args=-DBAD --ceu 2>&1 | grep -o 'lib.ceu:.*')"),
            "7\nlib.ceu:4:10\n");
}

TEST_F(DropIn, EveryFailureHasAMessageAndStatusOne) {
  put("a.ceu", "escape 0;");
  put("wrong.ceu", "escape x;");
  put("bad-c.ceu", "escape {1 +};");
  for (const auto& [command, message] : std::vector<std::pair<std::string, std::string>>{
           {"ceu", "choose a phase"},
           {"ceu a.ceu", "is not an option"},
           {"ceu --ceu --ceu-inptu=a.ceu", "did you mean `ceu-input`"},
           {"ceu --ceu", "`--ceu-input` is missing"},
           {"ceu --ceu --ceu-input=a.ceu --cc --cc-output=app", "`--env` is missing"},
           {"ceu --ceu --ceu-input=a.ceu --env-main=main.c", "needs `--env`"},
           {"ceu --pre --pre-input=a.ceu --ceu --ceu-input=wrong.ceu", "cannot also read"},
           {"ceu --pre --pre-input=a.ceu --pre-args='$(touch app)'", "no shell runs it"},
           {"ceu --pre --pre-input=none.ceu", "none.ceu"},
           {"ceu --ceu --ceu-input=a.ceu --ceu-output=./a.ceu", "a.ceu"},
           {"build a.ceu --ceu-features-lua=maybe", "takes true|false"},
           {"build a.ceu --ceu-features-isr=static", "CEU_DIALECT=0.40"},
           {"build a.ceu --cc-exe=no-such-compiler", "there is no program"},
           {"CEU_DIALECT=0.10 build a.ceu", "CEU_DIALECT is"},
           {"CEU_TARGET=z80 build a.ceu", "CEU_TARGET is"},
           {"build wrong.ceu", "wrong.ceu:1:8"},
           {"build bad-c.ceu", "bad-c.ceu:1:"}}) {
    const std::string said = shell(command + "; echo status $? $(ls app 2>/dev/null)$(cat a.ceu)");
    EXPECT_NE(said.find(message), std::string::npos) << command << ": " << said;
    EXPECT_TRUE(said.ends_with("status 1 escape 0;\n")) << command << ": " << said;
  }
}

TEST_F(DropIn, AFeatureThatIsOffIsRefused) {
  for (const auto& [feature, text] : std::vector<std::pair<std::string, std::string>>{
           {"async", "await async do end"},
           {"dynamic", "var[] int v;"},
           {"exception", "var Exception? e; catch e do end"},
           {"isr", "spawn async/isr [1] do end"},
           {"lua", "[[ x = 1 ]]"},
           {"pause", "input bool P; pause/if P do end"},
           {"pool", "code/await Cc (none) -> none do end pool[1] Cc p;"},
           {"thread", "await async/thread do end"}}) {
    put("a.ceu", "\n" + text + "\nescape 0;");
    const std::string compile =
        "ceu --ceu --ceu-input=a.ceu --ceu-err-unused=pass --ceu-err-uncaught-exception=pass ";
    EXPECT_EQ(shell(compile + "--ceu-features-" + feature + "=false 2>&1 | grep -o a.ceu:2; " + compile +
                    "| grep -ci '^#define CEU_FEATURES_" + feature + " '"),
              feature == "isr" ? "a.ceu:2\n2\n" : "a.ceu:2\n1\n");
  }
}

TEST_F(DropIn, TheMostSpecificEffectGovernsAWarning) {
  put("a.ceu", "native _f;\ncode/tight Cc (none) -> none do end\nvar int x;\n[[ y = 1 ]]\nescape 0;");
  const auto reports = [&](const std::string& options) {
    return shell("ceu --ceu --ceu-input=a.ceu --ceu-output=a.c " + options +
                 " 2>log; echo $? $(grep -oE '^(error|warning)|a.ceu:.' log)");
  };
  EXPECT_EQ(reports(""), "0 warning a.ceu:1 warning a.ceu:2 warning a.ceu:3 warning a.ceu:4\n");
  EXPECT_EQ(
      reports("--ceu-err-unused=pass --ceu-err-unused-code=error --ceu-err-uncaught-exception-main=pass"),
      "1 error a.ceu:2\n");
  EXPECT_EQ(reports("--ceu-err-unused-native=pass --ceu-err-unused-code=pass "
                    "--ceu-err-uncaught-exception=error --ceu-err-uncaught-exception-lua=pass"),
            "0 warning a.ceu:3\n");
}

TEST_F(DropIn, TheTargetFollowsTheCompilerOrArduinosMacros) {
  put("a.ceu", "escape 0;");
  EXPECT_EQ(shell(R"(
      target() { grep -o 'for the target [a-z0-9-]*' "$@" | cut -d' ' -f4; }
      for macro in ARDUINO_ARCH_AVR ARDUINO_ARCH_SAMD OTHER; do
        ceu --pre --pre-input=a.ceu --pre-args=-D$macro --ceu | target
      done
      build a.ceu --cc-exe=avr-gcc --cc-args=-mmcu=atmega328p --env-output=all.c && target all.c
      CEU_TARGET=cortex-m3 ceu --ceu --ceu-input=a.ceu | target)"),
            "atmega328p\ncortex-m3\nhost\natmega328p\ncortex-m3\n");
}

TEST_F(DropIn, HasTheApiOf020) {
  put("a.ceu", "output int O; var int r = emit O(20); var f32 half = 0.5; escape r + ((half * 2) as int);");
  put("main.c", R"(
      tceu_callback_ret ceu_callback(int request, tceu_callback_arg p1, tceu_callback_arg p2) {
        tceu_callback_ret answer = {request == CEU_CALLBACK_OUTPUT};
        if (answer.is_handled) answer.value.num = 2 * ((tceu_output_O*)p2.ptr)->_1;
        return answer;
      }
      int main(void) { return ceu_loop(); })");
  EXPECT_EQ(shell("CEU_DIALECT=0.20 build a.ceu && ./app; echo $?"), "41\n");
}

TEST_F(DropIn, HasTheApiOf030) {
  put("a.ceu", "output int O; var int late = await 1s; emit O(late); await 1s; escape 3;");
  put("main.c", R"(
      #include <stdio.h>
      static s32 elapsed = CEU_WCLOCK_INACTIVE;
      static int serve(int request, tceu_callback_val p1, tceu_callback_val p2, tceu_trace trace) {
        if (request == CEU_CALLBACK_OUTPUT) printf("late %d\n", *(int*)p2.ptr);
        if (request == CEU_CALLBACK_LOG) printf("%s\n", (char*)p2.ptr);
        if (request == CEU_CALLBACK_WCLOCK_DT) ceu_callback_ret.num = elapsed;
        return 0;
      }
      int main(void) {
        tceu_callback callback = {serve, NULL};
        ceu_start(&callback, 0, NULL);
        s32 time = 1000005;
        ceu_input(CEU_INPUT__WCLOCK, &time);
        printf("next %d\n", CEU_APP.wclk_min_set);
        byte bytes[2] = {0, 9};
        tceu_vector vector;
        ceu_vector_init(&vector, 2, 0, 0, 1, bytes);
        ceu_vector_setlen(&vector, 2, 1);
        ceu_assert_sys(vector.buf == bytes && *ceu_vector_geti(&vector, 1) == 9, "a vector over given bytes");
        ceu_callback_num_ptr(CEU_CALLBACK_LOG, 0, "logged", CEU_TRACE_null);
        elapsed = 999995;
        ceu_input(CEU_INPUT__NONE, NULL);
        return CEU_APP.end_val;
})");
  EXPECT_EQ(shell("build a.ceu --ceu-features-trace=true && ./app; echo $?"),
            "late 5\nnext 999995\nlogged\n3\n");
}

TEST_F(DropIn, HasTheApiOf040WithStaticInterrupts) {
  put("types.h", types + "#define CEU_ISR(vector) void vector(void)\n");
  put("a.ceu", R"(
      input none TICK;
      output int O;
      native/const _tick_vect;
      spawn async/isr [_tick_vect] do emit TICK; end
      await TICK;
      var int r = emit O(4);
      escape r;)");
  put("main.c", R"(
      static tceu_nevt queued;
      void tick_vect(void);
      #define ceu_callback_isr_emit(n, event, trace) (queued = ((tceu_isr_evt*)(event))->id)
      #define ceu_callback_step(trace) (tick_vect(), ceu_input(queued, NULL))
      #define ceu_callback_output_O(payload, trace) (3 * *(int*)(payload))
      int main(int argc, char* argv[]) { return ceu_loop(argc, argv); })");
  EXPECT_EQ(shell("CEU_DIALECT=0.40 build a.ceu --ceu-features-isr=static && ./app; echo $?"), "12\n");
}

}  // namespace
}  // namespace ceu::dropin
