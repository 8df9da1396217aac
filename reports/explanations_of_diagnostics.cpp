#include "reports/explanations.hpp"

namespace ceu::reports {

std::span<const Explanation> explanations_of_diagnostics() {
  static constexpr Explanation table[]{
      {"preprocessor", "The C preprocessor refuses a `#` line.",
       "Correct the directive. If an included file is missing, name its folder with `-I`.",
       R"(
 #ifndef SPEED
 #define SPEED 9600
+#endif
 escape SPEED / 100;)",
       "check"},

      {"syntax", "The text is not Céu.",
       "Look at the marked place and just before it: the message says what was expected.",
       R"(
-var int count = 1
+var int count = 1;
 escape count;)",
       "check"},

      {"bad-literal", "A number, a time or a string is malformed.",
       "Write numbers in decimal or after `0x`, and times in whole units.",
       R"(
-escape 1F;
+escape 0x1F;)",
       "check"},

      {"unreachable", "A statement follows one that never goes on, such as `escape` or `break`.",
       "Move the statement up, or remove it.",
       R"(
 output bool LED;
+emit LED(false);
 escape 0;
-emit LED(false);)",
       "check"},

      {"dialect", "The spelling belongs to another dialect.",
       "Use this dialect's spelling, or choose another with `--dialect`.",
       R"(
-input void BUTTON;
+input none BUTTON;
 await BUTTON;
 escape 0;)",
       "check --dialect 0.30"},

      {"undeclared", "A name is used where no declaration of it is visible.",
       "Declare it first. Inside a code, reach what is declared outside through `outer`.",
       R"(
 var int limit = 10;
 code/tight Limit (none) -> int do
-    escape limit;
+    escape outer.limit;
 end
 escape call Limit();)",
       "check"},

      {"redeclared", "An event, a code or a native symbol is declared twice.",
       "Keep one declaration, or rename the other.",
       R"(
 input none BUTTON;
-input none BUTTON;
 await BUTTON;
 escape 0;)",
       "check"},

      {"bad-declaration", "Nothing of that kind can have that type or those modifiers.",
       "Choose a type that the entity can have; the message names the rule.",
       R"(
-var none ready;
+event none ready;
 await ready;
 escape 0;)",
       "check"},

      {"type-mismatch", "A value is not of the type that its place needs.",
       "Céu converts nothing that could lose information. Compare, or cast with `as`.",
       R"(
 var int presses = 2;
-if presses then
+if presses != 0 then
     escape 1;
 end
 escape 0;)",
       "check"},

      {"wrong-entity", "A variable, an event, a code or a pool is used as if it were another of those.",
       "Use it as what it is: await an event, read a variable, call a tight code.",
       R"(
 event int pressed;
-var int key = pressed;
+var int key = await pressed;
 escape key;)",
       "check"},

      {"argument-count", "An emit, a call or a constructor has too many values, or too few.",
       "Give one value for each in the declaration.",
       R"(
 output (int, bool) MOTOR;
-emit MOTOR(100);
+emit MOTOR(100, true);
 escape 0;)",
       "check"},

      {"not-constant", "A value must be known when the program is compiled, and is not.",
       "Use a literal or a macro.",
       R"(
 input none TICK;
-var int tries = 3;
-loop/tries do
+loop/3 do
     await TICK;
 end)",
       "check"},

      {"out-of-range", "A constant is too small or too great for its place.",
       "Keep a timer at 1us or more, a step positive, and a dimension within the target's `ssize`.",
       R"(
-await 0ms;
+await 1ms;
 escape 0;)",
       "check"},

      {"read-only", "A loop's control variable, or a constant, is assigned.",
       "Use another variable, or say it in the loop's range.",
       R"(
 output int SHOW;
 var int i;
-loop i in [0 -> 10[ do
+loop i in [0 -> 10[, 2 do
     emit SHOW(i);
-    i = i + 1;
 end
 escape 0;)",
       "check"},

      {"bad-binding", "`&` binds what is no alias, or binds to what is no location.",
       "Bind a `var&` to a variable.",
       R"(
-var& int level = &1;
+var int one = 1;
+var& int level = &one;
 escape level;)",
       "check"},

      {"option-access", "An option is used as if it were sure to be set.",
       "Test it with `?`, and unwrap it with `!`.",
       R"(
 var int level = 8;
 var&? int seen = &level;
-escape seen;
+escape seen!;)",
       "check"},

      {"bad-constructor", "A vector or a `data` is built or copied in a way that Céu does not have.",
       "Copy a vector by concatenation, and build a `data` with `val`.",
       R"(
 var[3] int old = [1, 2];
-var[3] int copy = old;
+var[3] int copy = [] .. old;
 escape copy[1];)",
       "check"},

      {"no-target", "A `break`, `continue` or `escape` has nothing to leave.",
       "Put it inside the loop or block that it means; it cannot leave an `async` or a finalizer.",
       R"(
 input int KEY;
-var int key = await KEY;
-if key == 27 then
-    break;
-end
+loop do
+    var int key = await KEY;
+    if key == 27 then
+        break;
+    end
+end
 escape 0;)",
       "check"},

      {"prototype-mismatch", "A code's body has other parameters, result or modifiers than its declaration.",
       "Make the two agree.",
       R"(
-code/tight Double (none) -> int;
+code/tight Double (var int n) -> int;
 code/tight Double (var int n) -> int do
     escape 2 * n;
 end
 escape call Double(4);)",
       "check"},

      {"bad-dispatch", "A `/dynamic` code or call has nothing to dispatch on, or lacks the modifier.",
       "Write `/dynamic` on the code, on a parameter whose type is in a hierarchy, and on each call.",
       R"(
 data Shape;
 data Shape.Round;
 code/tight/dynamic Corners (var&/dynamic Shape shape) -> int do
     escape 0;
 end
 var Shape.Round ball = val Shape.Round();
-escape call Corners(&ball);
+escape call/dynamic Corners(&ball);)",
       "check"},

      {"shadowed", "A declaration hides another of the same name.",
       "Rename it, or assign to the one that is there.",
       R"(
 var int level = 1;
 if level > 0 then
-    var int level = 2;
+    level = 2;
 end
 escape level;)",
       "check"},

      {"forbidden-here",
       "The statement cannot stand in this `every`, finalizer, `async` or tight code, or outside one.",
       "Move it, or choose a construct that allows it. An `every` must be ready for each event, so it cannot "
       "await.",
       R"(
 input none BUTTON;
 output bool LED;
-every BUTTON do
+loop do
+    await BUTTON;
     emit LED(true);
     await 1s;
     emit LED(false);
 end)",
       "check"},

      {"recursion", "A code calls itself without saying so.",
       "Write `/recursive` on the code and the call, and declare the code first.",
       R"(
-code/tight Sum (var int n) -> int do
+code/tight/recursive Sum (var int n) -> int;
+code/tight/recursive Sum (var int n) -> int do
     if n <= 0 then
         escape 0;
     end
-    escape n + call Sum(n - 1);
+    escape n + call/recursive Sum(n - 1);
 end
-escape call Sum(3);
+escape call/recursive Sum(3);)",
       "check"},

      {"uninitialized", "On some path, a variable is read before it has a value.",
       "Give it one where it is declared, or in every branch.",
       R"(
 input bool SWITCH;
 var bool closed = await SWITCH;
 var int level;
 if closed then
     level = 5;
+else
+    level = 0;
 end
 escape level;)",
       "check"},

      {"alias-rebound", "An alias is bound a second time.",
       "An alias names one location for life. Declare another.",
       R"(
 var int left = 1;
 var int right = 2;
 var& int side = &left;
-side = &right;
-escape side;
+var& int other = &right;
+escape side + other;)",
       "check"},

      {"alias-bound-late", "An alias is still unbound when its trail yields.",
       "Bind it before the `await` or `emit`, or declare it after.",
       R"(
 input none BUTTON;
 var int count = 1;
-var& int total;
 await BUTTON;
-total = &count;
+var& int total = &count;
 escape total;)",
       "check"},

      {"reference-outlives", "An alias or a pointer lives longer than what it refers to.",
       "Declare the referent in the outer block, or track it with `var&?`.",
       R"(
+var int reading = 1;
 var& int latest;
 do
-    var int reading = 1;
     latest = &reading;
 end
 escape latest;)",
       "check"},

      {"pointer-across-yield", "A pointer is used after an `await` or `emit`, when its target may be gone.",
       "Use an alias, or take the pointer again.",
       R"(
 input none BUTTON;
 var int count = 1;
-var int&& at = &&count;
+var& int at = &count;
 await BUTTON;
-escape *at;
+escape at;)",
       "check"},

      {"missing-finalize", "C gets or gives a pointer, and nothing takes it back when the block is aborted.",
       "Add a `finalize`, or declare the function `native/nohold` if it keeps no pointer.",
       R"(
 native _start_dma, _stop_dma;
 var int sample = 0;
-_start_dma(&&sample);
+do
+    _start_dma(&&sample);
+finalize (sample) with
+    _stop_dma();
+end
 await 1ms;
 escape sample;)",
       "check"},

      {"bad-finalize",
       "A `finalize` is tied to a statement that takes no resource, or lists the wrong variables.",
       "For a plain clean-up, leave the first part empty.",
       R"(
 var bool busy = false;
-do
-    busy = true;
-finalize with
+busy = true;
+do finalize with
     busy = false;
 end
 await 1s;
 escape 0;)",
       "check"},

      {"undeclared-throw", "A code lets out an exception that its declaration does not list.",
       "Catch it inside, or add `throws`.",
       R"(
-code/await Read (none) -> none do
+code/await Read (none) -> none throws Exception do
     var Exception timeout = val Exception(_);
     throw timeout;
 end
 var Exception? problem;
 catch problem do
     await Read();
 end
 escape 0;)",
       "check"},

      {"loose-alias", "0.30 lets this alias be bound again, or late, which the manual forbids.",
       "Bind each alias once, before its trail yields.",
       R"(
 var int left = 1;
 var int right = 2;
 var& int side = &left;
-side = &right;
-escape side;
+var& int other = &right;
+escape side + other;)",
       "check --dialect 0.30"},

      {"tight-loop", "A loop can go round without awaiting, and has no bound.",
       "Await on every path, or bound the loop. `verify` decides whether it really ends.",
       R"(
 input int KEY;
 var int n = await KEY;
-loop do
+loop/32 do
     n = n / 2;
     if n == 0 then
         break;
     end
 end
 escape 0;)",
       "check"},

      {"may-throw", "An exception may reach the top of the program.",
       "Catch it. `verify` decides whether it can really happen.",
       R"(
 code/await Read (none) -> none throws Exception do
     var Exception timeout = val Exception(_);
     throw timeout;
 end
-await Read();
+var Exception? problem;
+catch problem do
+    await Read();
+end
 escape 0;)",
       "check"},

      {"unknown-escape", "A backslash in a string starts no escape, and is dropped.",
       "Write the character itself, its bytes as in `\\xE9`, or two backslashes for one.",
       R"(
-var[] byte path = [] .. "C:\data";
+var[] byte path = [] .. "C:\\data";
 escape $path as int;)",
       "check"},

      {"lossy-constant", "A constant does not fit the type that it is stored or computed in, on this target.",
       "Use a wider type, or write a cast if the value is meant to wrap.",
       R"(
-var int baud = 115200;
+var s32 baud = 115200;
 escape (baud / 9600) as int;)",
       "check --target atmega328p"},

      {"unsupported-format", "The target's C library lacks a part of this `printf` format.",
       "Convert the value to a type that it can print.",
       R"(
 native/nohold _printf;
 var usize count = 3;
-_printf("%zu", count);
+_printf("%ld", count as s32);
 escape 0;)",
       "check --target atmega328p"},

      {"unused", "A name is declared and never used.", "Remove it, or use it.",
       R"(
-var int spare;
 escape 0;)",
       "check"},

      {"unspecified-value", "`= _` gives zero here, but any value in other implementations.",
       "Write the value that is meant.",
       R"(
-var int count = _;
+var int count = 0;
 escape count;)",
       "run"},
  };
  return table;
}

}  // namespace ceu::reports
