#include "reports/explanations.hpp"

namespace ceu::reports {

std::span<const Explanation> explanations_of_faults() {
  static constexpr Explanation table[]{
      {"out-of-bounds", "An index is past a vector's length, or the vector grows past its capacity.",
       "Compare with the length, `$v`, or the capacity, `$$v`, first.",
       R"(
 input u8 RX;
 var[8] u8 line = [];
 var u8 key;
 every key in RX do
-    line = line .. [key];
+    if $line < $$line then
+        line = line .. [key];
+    end
 end)",
       "verify"},

      {"unset-option", "`!` unwraps an option, or an option alias, that is not set.",
       "Test it with `?` first.",
       R"(
 input int KEY;
 var int? key = watching KEY do
     await 5s;
 end;
-escape key!;
+if key? then
+    escape key!;
+end
+escape 0;)",
       "verify"},

      {"null-pointer", "A null pointer is followed.", "Compare it with `null` first.",
       R"(
 input bool SWITCH;
 var bool closed = await SWITCH;
 var int count = 0;
 var int&& at = null;
 if closed then
     at = &&count;
 end
-*at = 1;
+if at != null then
+    *at = 1;
+end
 escape count;)",
       "verify"},

      {"dangling-reference", "A pointer or an alias is used after its storage has ended or moved.",
       "Take it after the last change of size: a `var[]` moves its elements as it grows.",
       R"(
 var[] int samples = [1];
-var int&& first = &&samples[0];
 samples = samples .. [2];
+var int&& first = &&samples[0];
 escape *first;)",
       "verify"},

      {"jammed-vector", "A vector shrinks, and would lose an element that a live alias names.",
       "Let the alias end first, or make it a `var&?`, which is unset instead.",
       R"(
 var[4] int queue = [1, 2];
-var& int last = &queue[1];
-last = 5;
+do
+    var& int last = &queue[1];
+    last = 5;
+end
 $queue = 1;
 escape queue[0];)",
       "verify"},

      {"division-by-zero", "The divisor of `/` or `%` is zero.", "Test the divisor first.",
       R"(
 input u8 PULSES;
 var u8 pulses = await PULSES;
+if pulses == 0 then
+    escape 0;
+end
 escape 6000 / (pulses as int);)",
       "verify"},

      {"bad-shift", "A shift's count is negative, or not below the width of the type.",
       "Mask or test the count.",
       R"(
 input u8 PIN;
 var u8 pin = await PIN;
-escape 1 << (pin as int);
+escape 1 << ((pin as int) & 7);)",
       "verify"},

      {"bad-cast", "A `data` is cast to a subtype that it is not of.", "Test it with `is` first.",
       R"(
 data Shape;
 data Shape.Round with
     var int radius;
 end
 var Shape square = val Shape();
 var& Shape shape = &square;
-escape (shape as Shape.Round).radius;
+if shape is Shape.Round then
+    escape (shape as Shape.Round).radius;
+end
+escape 0;)",
       "verify"},

      {"assertion", "The condition of `_assert` or `_ceu_assert` is false.",
       "Follow the inputs of the counterexample: the program is wrong, or the assertion is.",
       R"(
 input none PRESS;
 var int mode = 0;
 every PRESS do
-    mode = mode + 1;
+    mode = (mode + 1) % 3;
     _ceu_assert(mode < 3, "there are three modes");
 end)",
       "verify"},

      {"loop-limit",
       "A `loop/N` goes round more than N times, its variable overflows, or its step is not positive.",
       "Keep the range within the limit.",
       R"(
 input u8 COUNT;
 output none PULSE;
 var u8 count = await COUNT;
-loop/8 _ in [0 -> count as int[ do
+loop/8 _ in [0 -> (count as int) % 9[ do
     emit PULSE;
 end
 escape 0;)",
       "verify"},

      {"no-escape", "A block, a code or the program must yield a value, and reaches its end.",
       "End every path with `escape`, or with `await FOREVER`.",
       R"(
 input bool SWITCH;
 var bool closed = await SWITCH;
 if closed then
     escape 1;
 end
+escape 0;)",
       "verify"},

      {"pool-full", "A `spawn` that is bound to a plain alias finds no room in its pool.",
       "Bind it to a `var&?` and test that, or enlarge the pool.",
       R"(
 code/await Blink (none) -> NEVER do
     await FOREVER;
 end
 pool[1] Blink blinks;
 spawn Blink() in blinks;
-var& Blink second = spawn Blink() in blinks;
+var&? Blink second = spawn Blink() in blinks;
 escape 0;)",
       "verify"},

      {"uncaught-exception", "Nothing catches a `throw`.", "Put a `catch` around it.",
       R"(
 code/await Read (none) -> none throws Exception do
     await 10ms;
     var Exception timeout = val Exception(_);
     throw timeout;
 end
-await Read();
+var Exception? problem;
+catch problem do
+    await Read();
+end
 escape 0;)",
       "verify"},

      {"endless-reaction", "A reaction never ends, so the program hears no more input.",
       "Make every loop await, or make sure that it ends for every value.",
       R"(
 input u8 LEVEL;
 var u8 level = await LEVEL;
 loop do
-    if level == 1 then
+    if level <= 1 then
         break;
     end
     level = level / 2;
 end
 escape 0;)",
       "verify"},

      {"out-of-memory", "The program does not fit the RAM of its `--target`.",
       "Make its vectors and pools smaller, or their elements narrower.",
       R"(
-var[1024] u32 samples = [];
+var[1024] u8 samples = [];
 samples = samples .. [1];
 await 1s;
 escape $samples as int;)",
       "verify --target atmega328p"},

      {"unbounded-memory", "Inputs can make a vector, a pool or a recursion grow without limit.",
       "Make room before it grows, or stop at a limit.",
       R"(
 input int SAMPLE;
 var[] int history = [];
 var int sample;
 every sample in SAMPLE do
+    if $history == 16 then
+        $history = 0;
+    end
     history = history .. [sample];
 end)",
       "verify"},

      {"overflow", "Signed arithmetic wraps.", "Bound the operands, or compute in a wider type.",
       R"(
 input int STEP;
 var int step = await STEP;
+if step > 1000 then
+    step = 1000;
+end
 escape step + 1;)",
       "verify --overflow"},

      {"race",
       "Parallel trails touch one location in one reaction, and one writes, so their order in the text "
       "decides.",
       "Let one trail do both, or order them with an `emit`.",
       R"(
 input none TICK;
 var int level = 1;
-par/and do
-    await TICK;
-    level = level + 1;
-with
-    await TICK;
-    level = level * 2;
-end
+await TICK;
+level = (level + 1) * 2;
 escape level;)",
       "verify --exclusive"},

      {"shared-alias", "One location reaches a code by two aliases, and the code writes one.",
       "Pass what is only read by value.",
       R"(
-code/tight Add (var& int sum, var& int part) -> none do
+code/tight Add (var& int sum, var int part) -> none do
     sum = sum + part;
 end
 var int total = 1;
-call Add(&total, &total);
+call Add(&total, total);
 escape total;)",
       "verify --exclusive"},
  };
  return table;
}

}  // namespace ceu::reports
