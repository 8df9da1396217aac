#include "fuzz/policy.hpp"

#include <array>
#include <string>

namespace ceu::fuzz {
namespace {

constexpr std::array all_features{
    Feature{"parallel", 90},
    Feature{"events", 70},
    Feature{"time", 55},
    Feature{"finalize", 55},
    Feature{"loops", 60},
    Feature{"arithmetic", 35},
    Feature{"widths", 25},
    Feature{"reals", 12},
    Feature{"vectors", 45},
    Feature{"dynamic", 50},
    Feature{"options", 35},
    Feature{"aliases", 35},
    Feature{"pointers", 20},
    Feature{"data", 35},
    Feature{"dispatch", 15},
    Feature{"tight", 40},
    Feature{"codes", 60},
    Feature{"pool", 65},
    Feature{"pause", 25},
    Feature{"exception", 25},
    Feature{"async", 12},
    Feature{"locks", 8},
    Feature{"assertions", 30},
    Feature{"printing", 10},
    Feature{"risk", 30},
    Feature{"order", 60, false},
    Feature{"reference", 50, false},
    Feature{"casts", 30, false, true},
    Feature{"natives", 40, false, true},
    Feature{"threads", 12, false, true},
    Feature{"interrupts", 15, false, true},
};

constexpr std::string_view skeleton = R"(
program 1: input none A; input none B; input int I; input (u8, bool) J; output int O; output (int, bool) P;
    output (int, int) Q; {natives} {library} {types} {global} {global} {global*} {declaration -await} {declaration* -await} {code*} {code*}
    spawn do every {external} do {probe} {probe} {probe*} end end {main}
natives 1 !printing:
natives 1 printing: native/nohold _printf;
types 1: {points} {shapes} {failures}
points 1 !data:
points 1 data: data Point with var int x; var int y = 2; end
    data Box with var[3] int v; var int? o; var Point p; end
shapes 1 !dispatch:
shapes 1 dispatch: data Shape with var int a; end data Shape.Round with var int r; end
    data Shape.Round.Ball; data Shape.Flat;
    code/tight/dynamic Area (var&/dynamic Shape s) -> int do escape s.a; end
    code/tight/dynamic Area (var&/dynamic Shape.Round s) -> int do escape s.r + 100; end
    code/await/dynamic Roll (var&/dynamic Shape s) -> int do await A; escape 1; end
    code/await/dynamic Roll (var&/dynamic Shape.Round s) -> int do await B; escape s.r; end
failures 1 !exception:
failures 1 exception: data Exception.Odd; data Exception.Even;
global 3: var int {a+g} = {small}; {a=int} {a=variable} {a=global}
global 2 events: event none {a+e}; {a=signal} {a=beacon}
global 2 vectors: {container}
global 2 pause: event bool {a+s}; {a=switch}
    spawn do var bool {b+b} = false; every J do {b} = not {b}; emit {a}({b}); end end
global 2 pause: event bool {a+s}; {a=switch} spawn do var int {b+n}; every {b} in I do emit {a}({b} > 1); end end
main 2: {block} await {external}; {block} escape {int};
main 2 parallel: par/or do {trail} with {trail} with await J; await J; end {block} escape {int};
main 3 parallel: par do {trail} with {trail} end
main 3 parallel: par do {trail} with {trail} with {trail} end
main 2: {trail}
trail 4: loop do await {external}; {block} end
trail 3: loop do {block} await {external}; end
trail 2: every {external} do {block -await -leave} end
trail 2: {block} await FOREVER;
trail 2 events: every {a:signal} do {block -await -leave} end
trail 2 switch: var bool {a+b} = false; every {external} do {a} = not {a}; emit {b:switch}({a}); end
trail 1: var int {a+n}; every {a} in I do {a=int} {block -await -leave} end

input 5: A
input 4: B
input 3: I({small})
input 1: I({edge})
input 1: J({byte}, {truth})
input 4: {duration}
input 1: 1ms
)";

constexpr std::string_view control = R"(
item 3: {declaration}
item 9: {statement}

statement 10: emit O({mark});
statement 8: emit O({int});
statement 2: emit P({int}, {bool});
statement 3 printing: _printf("%d;", ({int} as int));
statement 5 assertions: _ceu_assert({likely}, "expected");
statement 5: if {bool} then {block} end
statement 2: if {bool} then {block} else/if {bool} then {block} else {block} end
statement 2: do {block -result} end
statement 6: do var int {a+x} = {int} + {mark}; {statement} emit O({a}); end
statement 2: var int {a+l} = 0; do/{a} {a=label} {block -result} end
statement 4 leave: if {bool} then escape/{a:label}; end
statement 1 leave result: if {bool} then escape {int}; end
statement 5 leave loop: if {bool} then break; end
statement 2 leave loop: if {bool} then continue; end
declaration 1: var int {a+x} = do {block +result +leave} escape {int}; end; {a=int} {a=variable}
declaration 1 risk: var int {a+x} = do if {likely} then escape {int}; end end; {a=int}

statement 4 loops: do var int {a+i}; loop {a} in {range} do {a=int} {block +loop +leave -label -result} end end
statement 2 loops: do var int {a+i}; loop {a} in {range} do {a=int} {block +loop} end end
statement 1 loops widths: do var u8 {a+i}; loop {a} in [250 -> 254], 2 do emit O({a} as int); end end
statement 1 loops widths risk: do var u8 {a+i}; loop {a} in [253 -> _[ do if {bool} then break; end end end
statement 4 await: loop do await {external}; {block +loop} if {bool} then break; end end
statement 1 await risk: loop/3 do await {external}; {block +loop} end
statement 1 loops risk: loop do {a:variable} = {a} + 1; if {a} > {small} then break; end end
range 3: [0 -> {digit}[
range 2: [{small} -> {digit}]
range 1: ]0 -> ({int} % 4)]
range 1: [0 <- {digit}]
range 1: ]0 <- {digit}[
range 1: [0 -> 6], {count}
range 1 risk: [0 -> 2], ({a:int} % 3)

statement 9 await: await {trigger};
statement 1 await: await A until {bool};
statement 1 await: await {a:signal} until {bool};
statement 3 await: {a:variable} = await I;
statement 3 await: {a:variable} = await {b:channel};
statement 1 await time: {a:variable} = await {duration}; {a} = {a} / 1000;
declaration 2 await: var int {a+x} = await I until {a} > {small}; {a=int} {a=variable}
declaration 1 await: var u8 {a+x}; var bool {b+b}; ({a}, {b}) = await J; {a=narrow} {b=flag}
declaration 3 events: event none {a+e}; {a=signal}
declaration 2 events: event int {a+c}; {a=channel}
declaration 2 pause: event bool {a+s}; {a=switch}
statement 9 emit: emit {a:signal};
statement 5 emit: emit {a:channel}({int});
statement 4 emit: emit {a:switch}({bool});
external 3: A
external 3: B
external 1: I
external 4 time: {duration}
trigger 8: {external}
trigger 5: {a:signal}
trigger 2: {a:channel}
trigger 3: {a:switch}
trigger 1 time: ((({int} % 3) + 3) * 5)ms

statement 6 await parallel: par/or do {block} await {trigger}; with {block} await {trigger}; end
statement 3 await parallel: par/or do {block} with {block} end
statement 2 await parallel: par/or do {trail} with {block} with {block} await {trigger}; end
statement 5 await parallel: par/and do {block} with {block} end
statement 1 await parallel: par/and do {block} with {block} with {block} end
statement 2 await parallel: var int {a+l} = 0; do/{a} {a=label}
    par do {trail -result} with {block -result} await {trigger}; escape/{a}; end end
statement 5 await parallel: watching {trigger} do {block} await {trigger}; end
statement 2 await parallel: watching {trigger}, {trigger} do {trail} end
declaration 3 await parallel: spawn do {block -label -loop -result} end
declaration 3 await parallel: spawn do {trail -label -loop -result} end
declaration 2 await events: spawn do every {a:signal} do emit O({mark}); end end
declaration 2 await events: spawn do var int {a+n}; every {a} in {b:channel} do emit O({a}); end end

declaration 6 await finalize: do finalize with emit O({mark}); end
declaration 3 await finalize: do finalize with {block -await -leave -label -loop -result -throw -emit} end
declaration 2 await finalize order: do finalize with {block -await -leave -label -loop -result -throw} end
declaration 3 await finalize pause: do finalize with emit O({mark}); pause with emit O({mark});
    resume with emit O({mark}); end
statement 9 await pause: pause/if {a:switch} do {block} await {trigger}; {block} end
statement 4 await pause: pause/if {a:switch} do {trail} end
declaration 4 await pause: spawn do pause/if {a:switch} do every {a} do emit O({mark}); end end end
declaration 4 await pause: spawn do pause/if {a:switch} do pause/if {b:switch} do every {trigger} do emit O({mark});
    end end end end
declaration 4 await pause: spawn do pause/if {a:switch} do loop do await pause; emit O({mark}); await resume;
    emit O({mark}); end end end
declaration 9 await locks: var Lock {a+k} = _; {a=lock}
statement 9 await: lock {a:lock} do {block} await {external}; end

statement 1 await async order: atomic do emit O({mark}); end
statement 6 await async: await async do {simulation} {simulation*} end
declaration 2 await async: var int {a+x} = 1; await async ({a}) do {simulation*} {a} = {a} + 1; end {a=int}
simulation 2: emit A;
simulation 1: emit B;
simulation 2: emit I({small});
simulation 2: emit {duration};
simulation 1: loop _ in [0 -> {digit}[ do emit A; end

declaration 6 await exception: var Exception? {a+t}; catch {a} do {block +throw} end emit P({mark}, {a}?);
declaration 4 await exception: var Exception.Odd? {a+t}; var Exception? {b+t};
    catch {a}, {b} do {block +throw} end emit P({mark}, {a}?);
statement 4 await throw: do var Exception.Even? {a+t}; catch {a} do {block} end emit P({mark}, {a}?); end
statement 9 throw: if {bool} then {throw} end
statement 1 await exception risk: if {bool} then {throw} end
throw 1: var Exception.Odd {a+t} = val Exception.Odd(_); throw {a};
throw 1: var Exception.Even {a+t} = val Exception.Even(_); throw {a};
)";

constexpr std::string_view values = R"(
declaration 5: var int {a+x} = {int}; {a=int} {a=variable}
declaration 2: var bool {a+b} = {bool}; {a=flag}
declaration 1 order: var int {a+x} = _; {a=int} {a=variable}
declaration 6 widths: var {t@width} {a+w} = ({int} as {t}); {a=narrow t} {a=sized t}
declaration 5 widths reference: var {t@width} {a+w} = ({extreme} as {t}); {a=narrow t} {a=sized t}

declaration 5 reals: var real {a+r} = {real}; {a=real}
statement 7: {a:variable} = {int};
statement 6: {a:variable} = {a} + {count};
statement 2: {a:variable} = ({a} + 1) % {count};
statement 3: {a:flag} = {bool};
statement 6: {a:sized} = (({a} {operator} ({int} as {a.})) as {a.});
statement 4: {a:real} = {real};

declaration 16 emit vectors: {container}
container 5: var[{room}] int {a+v} = [{int}]; {a=vector} {a=bounded}
container 2: var[{room}] int {a+v} = []; {a=vector} {a=bounded}
container 3: var[{room}*] int {a+v} = [{int}, {int}]; {a=ring} {a=elastic}
container 3 dynamic: var[*] int {a+v} = [{int}, {int}]; {a=ring} {a=elastic}
container 4 dynamic: var[] int {a+v} = [{int}, {int}]; {a=vector} {a=elastic}
container 1 dynamic: var int {b+n} = {room}; var[{b}] int {a+v} = [{int}]; {a=vector} {a=bounded}
statement 6: if ${a:bounded} < $${a} then {a} = {a} .. [{element -Function}]; end
statement 2: if ${a:bounded} < {digit} then {a} = {a} .. [{element}]; end
statement 2 risk: {a:bounded} = {a} .. [{element}];
statement 3: {a:elastic} = {a} .. [{element}];
statement 3: {a:elastic} = {a} .. [{element}, {mark}]; emit O({a}[${a} / 2]);
statement 3: if ${a:elastic} < {room} then {a} = {a} .. [{element}, {element}]; end
statement 2: {a:vector} = [{element}, {element}];
statement 1 order: if ${a:vector} > 1 then {a} = [{a}[1], {a}[0]]; end
statement 1 emit: if ${a:vector} < 3 then var[2] int {c+v} = [] .. {a}; {b:vector} = [] .. {c}; end
statement 3: if ${a:vector} > 0 then ${a} = ${a} - 1; end
statement 3: if ${a:ring} > 1 then ${a} = ${a} - 1; emit O({a}[0]); end
statement 1: if ${a:ring} > 0 then ${a} = ${a} - 1; end
statement 1: ${a:vector} = 0;
statement 3: if ${a:vector} > {b@digit} then {a}[{b}] = {int}; end
statement 1 risk: {a:vector}[{int} % 3] = {int};
statement 1 risk await: if ${a:vector} > 0 then await {trigger}; emit O({a}[0]); end
element 1 order: {int}
element 1 !order: {int -vector -ring}
statement 8: {probe}
probe 3: emit Q({mark}, {a:int});
probe 1: emit P({int}, {bool});
probe 5: do var int {a+i}; loop {a} in [0 -> (${b:vector} as int)[ do emit O({b}[{a}]); end end
probe 5: do var int {a+i}; loop {a} in [0 -> (${b:ring} as int)[ do emit O({b}[{a}]); end end
probe 3 widths: do var usize {a+i}; loop {a} in [0 -> ${b:vector}[ do emit O({b}[{a}]); end end
probe 3: if {a:option}? then emit O({a}!); end
probe 3: emit P({a:point}.x, {a}.x < {a}.y);
probe 3: emit O({a:narrow} as int); | emit O(({a:real} * 4.0) as int);

declaration 3 options: var int? {a+o}; {a=option}
declaration 2 options: var int? {a+o} = {int}; {a=option}
declaration 2 options await: var int? {a+o} = watching I do {block} await {trigger}; end; {a=option}
statement 3: {a:option} = {int};
statement 2: {a:option} = _;

declaration 5 aliases: var& int {a+a} = &{b:variable}; {a=int} {a=variable}
declaration 2 aliases: var&[] int {a+v} = &{b:vector}; {a=vector}
declaration 4 aliases: var&[*] int {a+v} = &{b:ring}; {a=ring} {a=elastic}
declaration 2 aliases: event& none {a+e} = &{b:signal}; {a=signal}
declaration 2 aliases: var& int {a+a}; if {bool} then {a} = &{b:variable}; else {a} = &{c:variable}; end
    {a=int} {a=variable}
statement 3 aliases reference: if ${a:vector} > {b@digit} then var& int {c+a} = &{a}[{b}]; {c=int} {c=variable}
    {block} end
statement 3 aliases reference: if ${a:vector} > {b@digit} then var&? int {c+a} = &{a}[{b}]; {c=token} {block}
    emit P({mark}, {c}?); end
statement 2 aliases reference: do var&? int {a+a}; do var int {b+x} = {int}; {a} = &{b}; emit O({a}!); end
    emit P({mark}, {a}?); end
statement 6: if {a:token}? then {a}! = {a}! + 1; emit O({a}!); end
statement 6 pointers: do var int&& {a+p} = &&{b:variable}; *{a} = *{a} + {small}; emit O({b}); end
statement 3 pointers: do var int&& {a+p} = null; if {likely} then {a} = &&{b:variable}; end
    if {a} != null then *{a} = {small}; end end
statement 2 pointers risk: do var int&& {a+p} = null; if {likely} then {a} = &&{b:variable}; end emit O(*{a}); end
statement 3 pointers: if ${a:vector} > 0 then var int&& {b+p} = &&{a}[0]; *{b} = {small}; emit O({a}[0]); end
statement 1 pointers risk: if ${a:vector} > 0 then var int&& {b+p} = &&{a}[0]; ${a} = ${a} - 1; emit O(*{b}); end

declaration 5 data: var Point {a+d} = val Point({int}, _); {a=point} {a.x=variable} {a.y=int}
declaration 4 emit data: var Box {a+d} = val Box([{int}], _, Point({int}, {int})); {a=box} {a.v=vector} {a.v=bounded}
    {a.o=option} {a.p=point} {a.p.y=variable}
statement 3: {a:point} = val Point({int}, {int});
statement 3: {a:point} = {b:point};
statement 3 order: {a:box} = {b:box};
declaration 4 dispatch: var Shape.Round {a+d} = val Shape.Round({int}, {int}); var& Shape {b+a} = &{a}; {b=shape}
declaration 2 dispatch: var Shape.Round.Ball {a+d} = val Shape.Round.Ball({int}, 7); var& Shape {b+a} = &{a};
    {b=shape}
declaration 3 dispatch: var Shape.Flat {a+d} = val Shape.Flat({int}); var& Shape {b+a} = &{a}; {b=shape}
statement 5: emit O(call/dynamic Area(&{a:shape}));
statement 4 await: {a:variable} = await/dynamic Roll(&{b:shape});
statement 4: if {a:shape} is Shape.Round then emit O(({a} as Shape.Round).r); end
statement 2 risk: emit O(({a:shape} as Shape.Round).r);
)";

constexpr std::string_view codes = R"(
code 1:
code 5 tight: code/tight {a+Function} (var int {b+n}) -> int do {function ^} end {a=Function}
code 3 tight: code/tight {a+Update} (var& int {b+n}) -> none do {procedure ^} end {a=Update}
code 3 tight vectors: code/tight {a+Grow} (var&[] int v) -> none do
    if $v < 2 then v = v .. [{mark}]; else v[1] = v[0] + 1; end end {a=Grow}
code 1 tight reference: code/tight/recursive {a+Sum} (var int n) -> int; code/tight/recursive {a} (var int n) -> int do
    if n <= 0 then escape {small}; end escape n + (call/recursive {a}(n - 1)); end {a=Sum}
code 9 codes: code/await {a+Task} (var int {b+n}) -> (var int field) -> int do field = {b}; {task ^} end {a=Task}
code 5 codes: code/await {a+Daemon} (var& int {b+n}) -> NEVER do {daemon ^} end {a=Daemon}
code 3 codes events: code/await {a+Relay} (event& none from, var int {b+n}) -> (event int to) -> NEVER do
    every from do {b} = {b} + 1; emit to({b}); end end {a=Relay}
code 3 codes: code/await {a+Counter} (var int n) -> NEVER do
    code/tight Next (none) -> int do outer.n = outer.n + 1; escape outer.n; end
    every {external ^} do n = n + 10; end end {a=Counter}
code 6 codes exception: code/await {a+Risky} (var int {b+n}) -> int throws Exception do {risky ^} end {a=Risky}
function 1: {b=int} {b=variable} {block +result +leave} escape {int};
procedure 1: {b=int} {b=variable} {b} = {int}; {block +leave}
task 3: {b=int} {b=variable} {block +await +emit +leave +result} await {external}; field = field + 1;
    {block +await +emit +leave +result} escape {int};
task 2 finalize: {b=int} do finalize with emit O({b}); end await {trigger}; {block +await +emit +leave} escape {b};
task 1: {b=int} {block +await +emit +leave} escape {int};
daemon 1: {b=int} {b=variable} {trail +await +emit +leave}
risky 1: {b=int} {block +await +emit +leave +throw} await {external}; if {bool} then {throw} end escape {int};

statement 5: {a:variable} = call {b:Function}({int});
statement 5: call {a:Update}(&{b:variable});
statement 5: call {a:Grow}(&{b:vector});
statement 3: emit O(call/recursive {a:Sum}({int} % 4));
statement 5 await: {a:variable} = await {b:Task}({int});
statement 4 await throw: {a:variable} = await {b:Risky}({int});
declaration 4 await throw: spawn {a:Risky}({int});
declaration 3 await: var int? {a+o} = watching {b:Task}({int}) do {block} await {trigger}; end; {a=option}
declaration 3 await: spawn {a:Task}({int});
declaration 5 await: var&? {a:Task} {b+t} = spawn {a}({int}); {b=task} {mourner}
declaration 5 await: spawn {a:Daemon}(&{b:variable});
declaration 5 await: var& {a:Relay} {b+t} = spawn {a}(&{c:signal}, {int}); {b.to=channel}
declaration 5 await: var& {a:Counter} {b+t} = spawn {a}({int}); {b=counter}
statement 6: emit O(call {a:counter}.Next());
statement 6: if {a:task}? then emit O({a}!.field); end
statement 1 risk: emit O({a:task}!.field);
statement 5 await: if {a:task}? then kill {a}({int}); end
statement 5 await order: kill {a:task};
mourner 2:
mourner 1: spawn do var int? {c+o} = await {b}; if {c}? then emit O({c}!); else emit O({mark}); end end
mourner 1 order: spawn do var int? {c+o} = await {b}; emit P({mark}, {c}?); end spawn do await {trigger}; kill {b}; end
declaration 5 await: var int? {a+o} = await {b:task}; {a=option} emit P({mark}, {a}?);
statement 3 await: watching {a:task} do {block} await {trigger}; end

main 9 pool Task: pool[{capacity}] {a:Task} {b+p}; {b=tasks a} par do {trail} with {trail} with
    every {external} do spawn {a}({int}) in {b}; end end
declaration 5 await pool: pool[{capacity}] {a:Task} {b+p}; {b=tasks a} spawn {a}({int}) in {b};
declaration 3 await pool: pool[{capacity}] {a:Daemon} {b+p}; {b=daemons a}
statement 9 emit: spawn {a:tasks.}({int}) in {a};
declaration 7 await: var&? {a:tasks.} {b+t} = spawn {a.}({int}) in {a}; {b=task} {mourner}
statement 9 emit: spawn {a:daemons.}(&{b:global}) in {a};
statement 1 await risk: do var& {a:daemons.} {b+t} = spawn {a.}(&{c:global}) in {a}; end
statement 5 emit: do var&? {a:tasks.} {b+t}; loop {b} in {a} do emit O({b}!.field); end end
statement 4 await: do var&? {a:tasks.} {b+t}; loop {b} in {a} do if {bool} then kill {b}({mark}); end end end
statement 2 await order: do var&? {a:tasks.} {b+t}; loop {b} in {a} do {b=task} {block -await -tasks +loop} end end
capacity 4: {count}
capacity 2 dynamic:
)";

// `Q` shows what each of these has done.
constexpr std::string_view foreign = R"(
library 1 !natives:
library 1 natives: native/pre do ##define PUT(x, v) ((x) = (v))¶ ##define BUMP(x) (++(x))¶ static int* kept;¶
    static int cell = 1;¶ static int table[3] = «1, 0, 2»;¶ static int same(int v) «return v;»¶
    static int* through(int* p) «return p;»¶ static int peek(int* p) «return *p;»¶
    static void put(int* p, int v) «*p = v;»¶ static void keep(int* p) «kept = p;»¶
    static void stash(size_t a) «kept = (int*)a;»¶ static int* find(int k) «return k ? &cell : 0;»¶
    static void poke(int v) «if (kept) *kept = v;»¶ end
    native _PUT, _BUMP, _cell, _table, _keep, _stash, _poke; native/pure _find, _same, _through, _peek; native/nohold _put;
statement 9 natives: do var int {a+x} = {small}; {write} {show} end
statement 9 natives: {a:variable} = {small}; {write} {show}
statement 9 natives: do var int {a+x} = {native}; {show} end
statement 4 natives: if ${b:vector} > 0 then _put(&&{b}[0], {small}); emit Q({mark}, {b}[0]); end
statement 3 natives: _poke({small}); emit Q({mark}, {a:global});
declaration 4 natives await: do _keep(&&{a:global}); finalize ({a}) with _keep(null); end
statement 3 natives await: do var int {a+x} = 1; do _keep(&&{a}); finalize ({a}) with _keep(null); end {a} = 2;
    await {external}; _poke(0); {show} end
statement 2 natives risk: do var int&& {a+p} = null; do var int {b+x} = 1; {a} = &&{b}; end _put({a}, 1); end
statement 2 natives: _cell = {small};
write 2: _PUT({a}, {small});
write 1: _BUMP({a});
write 2: _put(&&{a}, {small});
write 2: « @{a} = {small};»
write 1: « if (@({a} > 1)) @{a} = 0;»
write 1: do var int&& {b+p} = _through(&&{a}); if {b} != null then *{b} = {small}; end end
write 1: do var int&& {b+p} = &&{a}; « *@{b} = {small};» end
write 1: _stash(&&{a} as usize); _poke({small}); _stash(0);
write 1 printing: _printf("ab%n", &&{a});
native 3: _same({int})
native 2: _peek(&&{b:variable})
native 1: _cell
native 1 risk: *_find({digit})
native 1: (6 / _same({int}))
native 1: (_same(6) {division} {b:int})
native 1: (1 << _same({digit}))
native 1: _table[{digit} % 3]
native 1 risk: _table[{b:int}]
native 1: « @{b:int} + 1 »
native 1 risk: « @({b:vector}[{digit}]) »
show 3: emit Q({mark}, {a});
show 1: emit Q({mark}, {a}); emit O(12 / {a});

statement 9 casts: do var int {a+x} = {edge}; {pun} {show} end
statement 9 casts: {a:variable} = {edge}; {pun} {show}
statement 5 casts: do var int&& {b+p} = (&&{a:point} as int&&); *{b} = {small}; emit Q({mark}, {a}.x); end
statement 4 casts: if ${a:vector} > 1 then var int&& {b+p} = (&&{a}[0] as int&&); {b}[1] = {small};
    emit Q({mark}, {a}[1]); end
statement 3 casts risk: do var u8 {a+w} = 1; var u8 {b+w} = 1; var u8 {c+w} = 1; var u8&& {d+p} = &&{a}; {d} = &&{c};
    *(&&{b} as u16&&) = 0; emit Q({mark}, {a} as int); emit Q({mark}, {c} as int); end
statement 4 casts: emit Q({mark}, ((&&{a:point} as none&&) == (&&{a}.x as none&&)) as int);
statement 3 casts risk: if ${a:elastic} > 1 then var int&& {b+p} = (&&{a}[0] as int&&); var int&& {c+p} = &&{b}[1];
    ${a} = 0; *{c} = 1; end
statement 2 casts risk: do var usize {a+w} = 0; do var int {b+x} = 1; {a} = (&&{b} as usize); end
    emit O(*({a} as int&&)); end
pun 2: do var u8&& {b+p} = (&&{a} as u8&&); *{b} = {byte}; end
pun 1: do var uint&& {b+p} = (&&{a} as uint&&); *{b} = {byte}; end
pun 2: do var usize {b+w} = (&&{a} as usize); *({b} as int&&) = {small}; end
pun 1: do var none&& {b+p} = (&&{a} as none&&); *({b} as int&&) = {small}; end

statement 9 await threads: do var int {a+x} = 1; await async/thread ({a}) do {a} = {small}; end {show} end
declaration 9 await threads: var int {a+x} = 1; spawn do await async/thread ({a}) do atomic do {a} = {small}; end end end
    spawn do every {external} do atomic do {show} end end end
statement 4 await threads: do var int {a+x} = 1; par/or do await async/thread ({a}) do {a} = 0; end
    with await {external}; end {a} = 1; {show} end
declaration 16 await interrupts: var int {a+x} = 1; spawn async/isr [{mark}] do outer.{a} = {interrupt}; end
    {reader} {a=int}
interrupt 1: {small} | outer.{a} + 1 | (outer.{a} + 1) % 3
reader 1: spawn do every {external} do atomic do if {a} != 0 then {show} end end end end
reader 1: spawn do every {external} do if {a} != 0 then {show} end end end
)";

constexpr std::string_view expressions = R"(
int 5: {small}
int 12: {a:int}
int 6: {a:variable}
int 4: ({int} + {int})
int 3: ({int} - {int})
int 1: ({int} % {count})
int 1: ({bool} as int)
int 2: (${a:vector} as int)
int 1: (${a:ring} as int)
int 4: ({a:narrow} as int)
int 2: (({a:narrow} {operator} {a}) as int)
int 3 reals: ({real} as int)
int 2 arithmetic: {edge}
int 5 arithmetic: ({int} {operator} {int})
int 2 arithmetic: ({int} / (({int} & 7) + 1))
int 1 arithmetic: ({int} {division} -{count})
int 2 arithmetic: ({int} {shift} ({int} & 7))
int 1 arithmetic: (-({int}))
int 1 arithmetic: (~{int})
int 1 risk: ({int} {division} {int})
int 1 risk arithmetic: ({int} {shift} {int})
int 1 risk: {a:vector}[{digit}]
int 1 risk: {a:option}!
int 3 order: (call {a:Function}({int}))
bool 1: {truth}
bool 5: {a:flag}
bool 8: ({a:int} {comparison} {small})
bool 4: ({int} {comparison} {int})
bool 2: (({a:variable} % 2) == 0)
bool 2: ({a:narrow} + {a} {comparison} 100)
bool 2 reals: ({real} < {real})
bool 2: {a:option}?
bool 2: {a:task}?
bool 2: (${a:vector} {comparison} {digit})
bool 1: (${a:vector} > {b@digit} and {a}[{b}] > {small})
bool 1: (not {bool})
bool 1: ({bool} and {bool})
bool 1: ({bool} or {bool})
likely 3: ({a:int} != {unlikely})
likely 3: ({a:variable} < {unlikely})
likely 2: ({a:variable} >= 0)
likely 1: ({a:variable} - {b:int} < {unlikely})
likely 1: (${a:vector} < {room})
likely 2: ({bool} or {bool} or {bool})
real 2 reals: 0.5
real 1 reals: 1000.25
real 6: {a:real}
real 2 reals: ({int} as real)
real 2 reals: ({real} + {real})
real 2 reals: ({real} * {real})
real 1 reals: ({real} / 4.0)

small 1: 0 | 1 | 2 | 3 | 4 | 5 | -1 | -2
digit 1: 0 | 1 | 2 | 3
count 1: 1 | 2 | 3
room 1: 2 | 3 | 4 | 5
unlikely 1: 5 | 6 | 7 | 9 | 12 | 20
byte 1: 0 | 1 | 7 | 128 | 200 | 255
edge 1: 127 | 128 | 255 | 256 | 1000 | 32767 | -32767 | -129
extreme 1: 127 | -128 | 255 | 32767 | -32768 | 65535 | 2147483647 | (-2147483647 - 1) | 4294967295
    | 9223372036854775807 | (-9223372036854775807 - 1) | 18446744073709551615
truth 1: true | false
duration 1: 5ms | 10ms | 10ms | 15ms | 20ms | 35ms | 100ms
width 1: u8 | s8 | u16 | s16 | u32 | s32 | u64 | s64 | uint
operator 1: + | - | * | & | ^
operator 1: |
division 1: / | %
shift 1: << | >>
comparison 1: < | <= | > | >= | == | !=
)";

}  // namespace

std::span<const Feature> features() { return all_features; }

std::string_view grammar() {
  static const std::string whole =
      std::string(skeleton).append(control).append(values).append(codes).append(foreign).append(expressions);
  return whole;
}

}  // namespace ceu::fuzz
