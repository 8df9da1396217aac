// The generated file as an environment sees it.

#include "codegen/generate.hpp"

#include <gtest/gtest.h>

#include "checker/rules/load.hpp"
#include "codegen/layout.hpp"
#include "semantics/support/files.hpp"
#include "semantics/support/process.hpp"

namespace ceu::codegen {
namespace {

core::Program program_of(const std::string& text, std::string_view target = "host") {
  Loaded loaded = load_text("test.ceu", text, {.target = *core::find_target(target)});
  if (!loaded.accepted) throw std::runtime_error(loaded.diagnostics.front().message);
  return std::move(*loaded.program);
}

// Compiles `c` with those arguments, and gives what `then` says of the result.
Completion build(const std::string& c, std::vector<std::string> arguments, std::vector<std::string> then) {
  const TemporaryFolder folder;
  write_file(folder.path() / "app.c", c);
  arguments.insert(arguments.end(), {"-Wall", "-Werror", "app.c", "-o", "app"});
  Completion built = run_command({.arguments = std::move(arguments), .folder = folder.path()});
  if (!built.succeeded()) return built;
  then.push_back(folder.path() / "app");
  return run_command({.arguments = std::move(then)});
}

// What a `main` prints, whose callback is `serve` and which has `callback` ready.
std::string printed(const std::string& text, const std::string& serve, const std::string& main,
                    const Options& options = {}) {
  const std::string environment =
      "#include <stdio.h>\n"
      "static s32 elapsed = CEU_WCLOCK_INACTIVE;\n"
      "static int serve(int request, tceu_callback_val p1, tceu_callback_val p2) {\n"
      "  if (request == CEU_CALLBACK_WCLOCK_DT) return ceu_callback_ret.num = elapsed, 1;\n" +
      serve + "\n  return 0;\n}\nint main(void) {\n  tceu_callback callback = {serve, NULL};\n" + main +
      "\n}\n";
  const Completion run =
      build(generate(program_of(text), options) + environment, {"gcc", "-fsanitize=undefined"}, {});
  EXPECT_EQ(run.errors, "");
  return run.output;
}

std::string undefined_symbols(const core::Program& program, const Options& options = {}) {
  const Completion listed = build(generate(program, options), {"gcc", "-c"}, {"nm", "-u"});
  EXPECT_TRUE(listed.succeeded()) << listed.errors;
  return listed.output;
}

const std::string growing = R"(
    input int A;
    output int O;
    code/await Echo (var int v) -> none do await A; emit O(v); end
    pool[] Echo echoes;
    var[*] int recent = [];
    var int v;
    every v in A do
        if $recent == 2 then $recent = 1; end
        recent = recent .. [v];
        spawn Echo(recent[0]) in echoes;
    end)";

Options proofs_of(const core::Program& program) {
  Options options;
  for (const core::VarId id : program.variables.ids()) {
    if (program[id].name == "echoes" || program[id].name == "recent") options.proved_bounds[id] = 2;
  }
  for (const core::StmtId id : program.stmts.ids()) options.proved_checks.insert(id);
  return options;
}

TEST(Generate, GivesTheSameBytesEachTime) {
  EXPECT_EQ(generate(program_of(growing)), generate(program_of(growing)));
}

TEST(Generate, ABoundedProgramCallsNoAllocator) {
  const core::Program program = program_of(R"(
      code/await Hold (var&[] int v) -> NEVER do v = v .. [1]; await FOREVER; end
      pool[4] Hold holds;
      var[4] int v = [];
      spawn Hold(&v) in holds;
      await FOREVER;)");
  EXPECT_EQ(undefined_symbols(program).find("alloc"), std::string::npos);
}

TEST(Generate, ProofsRemoveChecksAndTheHeap) {
  const core::Program program = program_of(growing);
  const Options proofs = proofs_of(program);
  EXPECT_NE(undefined_symbols(program).find("alloc"), std::string::npos);
  EXPECT_EQ(undefined_symbols(program, proofs).find("alloc"), std::string::npos);
  EXPECT_FALSE(translate(program).faults.empty());
  EXPECT_TRUE(translate(program, proofs).faults.empty());
  EXPECT_EQ(printed(growing, R"(if (request == CEU_CALLBACK_OUTPUT) printf("%d ", *(int*)p2.ptr);)",
                    R"(ceu_start(&callback, 0, NULL);
                       for (int i = 1; i <= 5; i++) ceu_input(CEU_INPUT_A, &i);
                       printf("%d", (int)sizeof CEU_APP);)",
                    proofs),
            "1 1 2 3 " + std::to_string(state_bytes(program, proofs).value()));
}

TEST(Generate, RefusesACompilerForAnotherTarget) {
  const Completion built = build(generate(program_of("escape 1;", "atmega328p")), {"gcc", "-c"}, {"true"});
  EXPECT_NE(built.errors.find("--target"), std::string::npos);
}

// What a program prints and where it faults, which must be the same as strict C99 and as C++.
std::string behaviour_of(const std::string& file, const std::string& text) {
  const Loaded loaded = load_text(file, text);
  if (!loaded.accepted) return loaded.diagnostics.front().message;
  const std::string c = generate(*loaded.program) + R"(
    #include <stdio.h>
    static int serve(int request, tceu_callback_val p1, tceu_callback_val p2) {
      if (request != CEU_CALLBACK_ABORT) return 0;
      tceu_fault fault = ceu_fault(p1, p2);
      printf("[%s:%d: %s]", fault.file, (int)fault.line, fault.message);
      exit(0);
    }
    int main(void) {
      tceu_callback callback = {serve, NULL};
      ceu_start(&callback, 0, NULL);
    }
  )";
  const Completion as_c = build(c, {"gcc", "-std=c99", "-pedantic"}, {});
  const Completion as_cxx = build(c, {"g++", "-std=c++11"}, {});
  EXPECT_EQ(as_c.errors + as_cxx.errors, "");
  EXPECT_EQ(as_c.output, as_cxx.output);
  return as_c.output;
}

TEST(Text, FileNamesStayAsTheyAre) {
  const std::string file = "-a \"b\\ é\xE9\n*/ ?\?/ %s.ceu";
  EXPECT_EQ(behaviour_of(file, R"(native/pre do static const char* here = __FILE__; end
                                  { printf("%s|%s|", here, __FILE__); }
                                  var int? x; escape x!;)"),
            file + "|" + file + "|[" + file + ":3: `x` is unset]");
}

TEST(Text, AMacroIsReportedAtItsLine) {
  const std::string c = generate(program_of("#define HALF (1 / )\nnative _HALF;\nescape _HALF;"));
  const std::string errors = build(c, {"gcc", "-c"}, {}).errors;
  EXPECT_NE(errors.find("test.ceu:1:"), std::string::npos) << errors;
}

TEST(Text, BuildsAsC23) {
  const std::string c = generate(program_of("input bool A; var bool b = await A; escape b as int;"));
  for (const char* compiler : {"gcc", "clang"})
    EXPECT_EQ(build(c, {compiler, "-std=c2x", "-c"}, {"nm"}).errors, "") << compiler;
}

TEST(Text, StringsStayAsTheyAre) {
  const std::string bytes =
      "é\xE9\xFF\x01"
      "7 ?\?/ ?\?\?! %s%n */ /* // ' end " +
      std::string(70'000, 'x');
  EXPECT_EQ(behaviour_of("a.ceu", "native/nohold _printf; var[] byte v = [] .. \"" + bytes + "\";\n" +
                                      "_printf(\"%s\", &&v[0]); _ceu_assert($v == 0, \"" + bytes +
                                      "\"); escape 0;"),
            bytes + "[a.ceu:2: " + bytes + "]");
}

TEST(Text, CommentsAndStringsInNativeCodeMeanNothing) {
  EXPECT_EQ(behaviour_of("a.ceu", R"(
    native/pre do
      /* We don't define MAX, nor
         #define count, and never end; é. */
      static const char* words = "/* a // #define MIN"; // Nor define U8_MAX.
    end
    var int count = 2;
    { printf("%s %d", words, MAX(CEU_APP.root.count, MIN(/* ) " } @x */ 1, U8_MAX))); // A last word.
    }
    await /* ??/ * / */ 1s;
    escape 0;)"),
            "/* a // #define MIN 2");
}

TEST(Text, NamesMayBeThoseOfMacrosAndTypes) {
  EXPECT_EQ(behaviour_of("a.ceu", R"(
    #define T 1
    native/pre do
      ##include <errno.h>
      ##include <math.h>
      ##define min(a, b) ((a) < (b) ? (a) : (b))
      ##define width 80
      typedef int (*rule)(int, int);
      typedef int value;
      static int add(int a, int b) { return a + b; }
    end
    native/plain _rule, _value;
    native/nohold _printf, _add, _abs;
    data Box with var _rule rule; var _value? width; var int math_errhandling; end
    var Box errno = val Box(_add, T, 2);
    var _rule min = errno.rule;
    event none abs;
    event& none same = &abs;
    _printf("%d", _abs(min(errno.width!, errno.math_errhandling)));
    escape 0;)"),
            "3");
}

TEST(Text, LocalsDoNotHideTheGeneratorsNames) {
  // Whatever number a name of the generator's ends in, one of these would get it.
  std::string blocks;
  for (int i = 0; i < 40; ++i) blocks += "var int tceu_option = n; n = tceu_option + 1;\n";
  EXPECT_EQ(behaviour_of("a.ceu", "native _printf; var int n = 0; do " + blocks +
                                      "do var int? o = n; n = o!; end end _printf(\"%d\", n); escape 0;"),
            "40");
}

TEST(Layout, BlocksInSequenceShareMemory) {
  const std::string block = "do var[100] byte v = [1]; await A; v[0] = 2; end ";
  const auto bytes = [](const std::string& body) {
    return state_bytes(program_of("input none A; " + body + "escape 1;", "atmega328p")).value();
  };
  EXPECT_EQ(bytes(block), 108U);
  EXPECT_EQ(bytes(block + block), 108U);
  EXPECT_EQ(bytes("par/and do " + block + "with " + block + "end "), 211U);
}

TEST(Layout, IsUnknownWithANativeType) {
  EXPECT_FALSE(state_bytes(program_of("native/plain _t; var _t x = _; await FOREVER;")));
}

TEST(Api, CallsBackInOrder) {
  EXPECT_EQ(printed("output int O; await async do end var int r = emit O(2); escape r;",
                    R"(if (request == CEU_CALLBACK_START) printf("start ");
                       if (request == CEU_CALLBACK_ASYNC_PENDING) printf("pending ");
                       if (request == CEU_CALLBACK_STEP) printf("step ");
                       if (request == CEU_CALLBACK_TERMINATING) printf("terminating ");
                       if (request == CEU_CALLBACK_STOP) printf("stop ");
                       if (request == CEU_CALLBACK_OUTPUT && p1.num == CEU_OUTPUT_O) {
                         return ceu_callback_ret.num = ((tceu_output_O*)p2.ptr)->_1 * 21, 1;
                       })",
                    R"(printf("%d", ceu_loop(&callback, 0, NULL));)"),
            "start pending step terminating stop 42");
}

TEST(Api, ReachesOneDeadlineInEachCall) {
  EXPECT_EQ(printed("output s32 O; var s32 late = await 10us; emit O(late); late = await 5us; emit O(late); "
                    "await FOREVER;",
                    R"(if (request == CEU_CALLBACK_OUTPUT) printf("late %d, ", *(s32*)p2.ptr);
                       if (request == CEU_CALLBACK_WCLOCK_MIN) printf("next %d; ", p1.num);)",
                    R"(ceu_start(&callback, 0, NULL);
                       elapsed = 4, ceu_input(CEU_INPUT__NONE, NULL);
                       elapsed = 20, ceu_input(CEU_INPUT__NONE, NULL);
                       elapsed = 0, ceu_input(CEU_INPUT__NONE, NULL);)"),
            "next 10; next 6; late 14, next -9; late 9, next 2147483647; ");
}

TEST(Api, ReportsAFaultWithItsKindFileAndLine) {
  EXPECT_EQ(printed("var int? x;\nescape x!;",
                    R"(if (request == CEU_CALLBACK_ABORT) {
                         tceu_fault fault = ceu_fault(p1, p2);
                         printf("%s %s %d", fault.kind, fault.file, (int)fault.line);
                         exit(0);
                       })",
                    "ceu_start(&callback, 0, NULL);"),
            "unset-option test.ceu 2");
}

TEST(Api, AttachesInterruptsAndQueuesTheirInputs) {
  EXPECT_EQ(printed(R"(
                native/pre do enum { TICK = 3 }; end
                native/const _TICK;
                input int A;
                var int got = 0;
                do
                    spawn async/isr [_TICK, 1] do emit A(5); end
                    var int v = await A;
                    atomic do got = v; end
                end
                escape got;)",
                    R"(static tceu_isr isr;
                       if (request == CEU_CALLBACK_ISR_ATTACH) isr = *(tceu_isr*)p1.ptr, printf("attach %d ", *(int*)p2.ptr);
                       if (request == CEU_CALLBACK_ISR_EMIT) isr.evt = *(tceu_evt_id_params*)p2.ptr;
                       if (request == CEU_CALLBACK_ISR_ENABLE) printf("enable %d ", p1.num);
                       if (request == CEU_CALLBACK_ISR_DETACH) printf("detach ");
                       if (request == CEU_CALLBACK_STEP) isr.fun(isr.mem), ceu_input(isr.evt.id, isr.evt.params);)",
                    R"(printf("%d", CEU_ISR__TICK * ceu_loop(&callback, 0, NULL));)"),
            "attach 3 enable 0 enable 1 enable 0 enable 1 detach 5");
}

TEST(Api, TheEnvironmentMayPutAnyByteInABool) {
  EXPECT_EQ(printed("input bool A; var bool b = await A; escape b as int;", "",
                    R"(u8 two = 2; ceu_start(&callback, 0, NULL); ceu_input(CEU_INPUT_A, &two);
                       printf("%d", CEU_APP.end_val);)"),
            "1");
  EXPECT_EQ(printed("data Box with var bool b; end input Box A; var Box d = await A; escape d.b as int;", "",
                    R"(u8 two = 2; ceu_start(&callback, 0, NULL); ceu_input(CEU_INPUT_A, &two);
                       printf("%d", CEU_APP.end_val);)"),
            "1");
  EXPECT_EQ(printed("output &bool O; var bool b = false; emit O(&b); escape b as int;",
                    "if (request == CEU_CALLBACK_OUTPUT) **(u8**)p2.ptr = 2;",
                    R"(printf("%d", ceu_loop(&callback, 0, NULL));)"),
            "1");
}

// An environment with one interrupt, which the program can also raise by `emit RAISE`.
const std::string one_interrupt = R"(
    static tceu_isr isr;
    if (request == CEU_CALLBACK_ISR_ATTACH) isr = *(tceu_isr*)p1.ptr;
    if (request == CEU_CALLBACK_ISR_EMIT) isr.evt = *(tceu_evt_id_params*)p2.ptr;
    if (request == CEU_CALLBACK_OUTPUT && p1.num == CEU_OUTPUT_O) printf("%d ", *(int*)p2.ptr);
    if (request == CEU_CALLBACK_OUTPUT && p1.num == CEU_OUTPUT_RAISE) isr.fun(isr.mem);
    if (request == CEU_CALLBACK_STEP) {
      isr.fun(isr.mem);
      printf("returned ");
      ceu_input(isr.evt.id, isr.evt.params);
    })";

TEST(Api, TimeFromAnInterruptIsQueuedAndReachesEveryDeadline) {
  EXPECT_EQ(printed(R"(
                output int O;
                output none RAISE;
                var int step = -5000;
                spawn async/isr [1] (step) do
                    emit (step)us;
                    step = 1000;
                end
                par/or do
                    every 300us do emit O(3); end
                with
                    await 700us;
                    emit O(7);
                    await 400us;
                end
                escape 0;)",
                    one_interrupt, "ceu_loop(&callback, 0, NULL);"),
            "returned returned 3 3 7 3 returned ");
}

TEST(Api, AnInterruptMayEmitTimeThatNothingAwaits) {
  EXPECT_EQ(
      printed("output int O; output none RAISE; spawn async/isr [1] do emit 1ms; end await async do end "
              "escape 0;",
              one_interrupt, R"(ceu_loop(&callback, 0, NULL); printf("%d", CEU_INPUT__WCLOCK);)"),
      "returned 14");
}

TEST(Api, AnInterruptDoesNotChangeThePayloadThatIsReactedTo) {
  EXPECT_EQ(printed(R"(
                input int A;
                output int O;
                output none RAISE;
                var int count = 0;
                spawn async/isr [1] (count) do
                    count = count + 1;
                    emit A(count);
                end
                par/and do
                    var int first = await A;
                    emit O(first);
                    emit RAISE;
                with
                    var int second = await A;
                    emit O(second);
                end
                escape 0;)",
                    one_interrupt, "ceu_loop(&callback, 0, NULL);"),
            "returned 1 1 ");
}

}  // namespace
}  // namespace ceu::codegen
