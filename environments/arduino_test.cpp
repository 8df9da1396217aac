// The environment `arduino` against Debian's arduino-core-avr, in simavr.
#include "environments/probe_test.hpp"
#include "environments/uno_test.hpp"
#include "semantics/support/c_text.hpp"

namespace ceu::environments {
namespace {

constexpr int wave_pin = 7;

// It declares each native name that the calls use.
std::string arduino_probe(const std::vector<std::string>& calls, const std::string& setup = "") {
  const std::string body = setup + R"(
loop do
    var u8 which; var s32 a; var s32 b; var s32 c;
    (which, a, b, c) = await CALL;
    var int n = a as int;
    var int m = b as int;
)" + one_of(calls) + "end\n";
  std::set<std::string> natives;
  for (std::size_t at = 0; at < body.size();) {
    const std::string_view token = c_token(body, at);
    if (token[0] == '_' && token.size() > 1) natives.emplace(token);
    at += token.size();
  }
  return fmt::format(R"(
native/pre do
    ##include <EEPROM.h>
end
native/nohold {};
#define SEE(value) emit SEEN((value) as s32);
input (u8, s32, s32, s32) CALL;
output s32 SEEN;
output r32 REAL;
{})",
                     fmt::join(natives, ", "), body);
}

// Each round makes the calls in another order, since some leave a state for others.
std::string arduino_arguments(std::size_t calls, int rounds) {
  Dice dice;
  std::string events;
  std::vector<std::size_t> order;
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t which = 0; which < calls; ++which)
      order.insert(order.end() - dice.between(0, std::ssize(order)), which);
    for (const std::size_t which : std::exchange(order, {})) {
      events += fmt::format("CALL({}", which);
      for (int i = 0; i < 3; ++i) events += fmt::format(", {}", dice.integer(dice.among<int>({16, 32})));
      events += ")\n";
    }
  }
  return events;
}

// Voltages, levels, pulses and bursts of bytes, some of which overflow the serial port's buffer.
std::vector<Action> busy_world(std::size_t inputs) {
  Dice dice;
  std::vector<Action> world;
  for (int after = 0; after < static_cast<int>(inputs); ++after) {
    world.push_back({after, "reading", dice.among<long>({0, 1023, dice.between(0, 1023)})});
    world.push_back({after, "pin", dice.between(wave_pin + 1, 19), dice.between(0, 1)});
    if (after % 16 == 0) world.push_back({after, "wave", wave_pin, dice.between(100, 3000)});
    for (long left = after % 8 == 0 ? dice.among<long>({0, 0, 1, 2, 70}) : 0; left > 0; --left)
      world.push_back({after, "receive", dice.among<long>({0, '4', '-', 0xFF, dice.between(0, 255)})});
  }
  return world;
}

struct ArduinoTrial {
  ArduinoTrial(const std::vector<std::string>& calls, int rounds, const std::string& setup = "")
      : text(arduino_probe(calls, setup)),
        probe(text, "atmega328p", {"arduino"}),
        inputs(probe.lawful(arduino_arguments(calls.size(), rounds))) {
    const engines::Outcome outcome =
        Uno::board().run(probe.program(), inputs, busy_world(inputs.size()), "-O1").outcome;
    EXPECT_FALSE(outcome.failure) << outcome.detail;
    EXPECT_GT(inputs.size(), calls.size() * rounds / 2);
    real = outcome.report;
    EXPECT_EQ(probe.disagreement(inputs, real), "");
  }

  std::string text;
  Probe probe;
  std::vector<run::Input> inputs;
  run::Report real;
};

std::vector<std::string> macro_calls() {
  std::vector<std::string> calls{"SEE(_bit(a))",
                                 "SEE(__BV(a))",
                                 "SEE(_lowByte(a)) SEE(_highByte(a)) SEE(_highByte(n))",
                                 "SEE(_digitalPinToInterrupt(a))",
                                 "SEE(_digitalPinToPort(a))",
                                 "SEE(_digitalPinToBitMask(a))",
                                 "SEE(*_portModeRegister(a))",
                                 "SEE(_map(a, 0, b, c, 255))",
                                 "SEE(_map(n, m, 1023, -50, c))"};
  for (const std::string type : {"int", "uint", "s32", "u32", "r32"}) {
    const std::string start =
        fmt::format("var {0} x = a as {0}; var {0} y = b as {0}; var {0} z = c as {0}; ", type);
    calls.push_back(
        start +
        fmt::format(
            "{0}_min(x, y)){1} {0}_max(x, y)){1} {0}_abs(x)){1} {0}_sq(x)){1} {0}_constrain(x, y, z)){1}",
            type == "r32" ? "emit REAL(" : "SEE(", type == "r32" ? ";" : ""));
    if (type != "r32") calls.push_back(fmt::format("SEE(_bitRead(a as {}, b))", type));
  }
  for (const std::string type : {"byte", "u8", "u16", "u32", "int", "uint"}) {
    calls.push_back(fmt::format(
        "var {0} x = a as {0}; _bitSet(x, b); SEE(x) _bitClear(x, b); SEE(x) _bitWrite(x, b, c); SEE(x)",
        type));
  }
  return calls;
}

const std::vector<std::string> core_calls{
    "_pinMode(n, m);",
    "_digitalWrite(n, m);",
    "SEE(_digitalRead((n & 0xFF) % 20))",
    "SEE(_analogRead(n))",
    "_ADMUX = n & 0x60; SEE(_ADC) SEE(_ADCW) SEE(_ADCH)",
    "SEE(_ADC) SEE(_ADCH) SEE(_ADMUX) SEE(_ADCSRA) SEE(_TIMSK0) SEE(_TIMSK1) SEE(_TIMSK2)",
    "_analogReference(n & 1);",
    "_analogWrite(n, m);",
    "_tone(n, 440);",
    "_noTone(n);",
    "_shiftOut(8, n, m & 1, c); SEE(_shiftIn(9, n, m & 1))",
    "_pinMode(7, 0); SEE(_pulseIn(7, n & 1)) SEE(_pulseIn(7, n & 1, b & 0xFF))",
    "SEE(_millis()) SEE(_micros())",
    "_delay(n & 1); _delayMicroseconds(n & 0x3FF);",
    "_randomSeed(a);",
    "SEE(_random(a))",
    "SEE(_random(a, b))",
    "_noInterrupts(); _interrupts(); _cli(); _sei();",
    "if n < 5 then _Serial.flush(); _Serial.begin(1000000); end",
    "SEE(_Serial.available())",
    "SEE(_Serial.available()) SEE(_Serial.peek()) SEE(_Serial.read())",
    "SEE(_Serial.peek())",
    "SEE(_Serial.read())",
    "SEE(_Serial.availableForWrite())",
    "SEE(_Serial.parseInt())",
    "var[3] byte v = [1, 2, 3]; SEE(_Serial.readBytes(&&v[0], n & 3)) SEE(v[0]) SEE(v[1]) SEE(v[2])",
    "var[2] byte v = [65, 0]; _Serial.write(&&v[0], n & 3); SEE(v[0])",
    R"(var[2] byte v = [65, 0]; _Serial.print(&&v[0] as _char&&); _Serial.println(&&v[0] as _char&&);
       _Serial.write(&&v[0] as _char&&); SEE(v[0]))",
    R"(_Serial.print("a"); _Serial.println("b"); _Serial.write("c"); _Serial.println();
       _Serial.print(_F("d"));)",
    R"(_Serial.print(n); _Serial.println(a); _Serial.write(n); _Serial.print(n, 2); _Serial.println(n, 16);
       SEE(n))",
    "SEE(_EEPROM.length()) SEE(_EEPROM.read(n))",
    "_EEPROM.write(n, m); _EEPROM.update(n, m);",
};

TEST(EnvironmentArduino, AllowsWhatTheCoreDoes) {
  const ArduinoTrial functions(core_calls, 30, "_Serial.begin(1000000); _Serial.setTimeout(1);");
  const ArduinoTrial macros(macro_calls(), 100);
  // ceu-arduino's assertions are no part of the core.
  for (const std::string& name :
       macros.probe.unused(functions.probe.unused(contracts_of("arduino", "Call_"))))
    EXPECT_TRUE(name.starts_with("Call_ceu_")) << "no call tests " << name;

  // The comparison can fail, and the world reaches the ends of these ranges.
  for (const std::string narrow : {"Call_analogRead (var u8 pin) -> int do escape _any(0, 1022); end",
                                   "Call_Serial_available (none) -> int do escape _any(0, 62); end"}) {
    const EnvironmentFile file("code/tight " + narrow);
    EXPECT_NE(Probe(functions.text, "atmega328p", {"arduino", file.path()})
                  .disagreement(functions.inputs, functions.real),
              "")
        << narrow;
  }
}

TEST(EnvironmentArduino, AllowsWhatTheRegistersDo) {
  // Any value in these could reset the chip, or stop it.
  const std::set<std::string> fragile{"WDTCSR", "MCUCR", "CLKPR", "EECR", "TWCR", "UCSR0B"};
  const std::set<std::string> written = contracts_of("arduino", "Write_");
  std::vector<std::string> calls;
  for (const std::string& contract : contracts_of("arduino", "Read_")) {
    const std::string name = contract.substr(contract.find('_') + 1);
    calls.push_back(fmt::format("SEE(_{})", name));
    if (written.contains("Write_" + name))
      calls.back() += fmt::format(" _{0} = {1}; SEE(_{0})", name, fragile.contains(name) ? "0" : "n");
  }
  const ArduinoTrial registers(calls, 20);
  EXPECT_EQ(registers.probe.unused(written), std::set<std::string>());
}

// After each call the world raises every vector, and the chip takes those that are enabled.
struct InterruptTrial {
  InterruptTrial(const std::vector<std::string>& calls, int rounds) {
    const std::vector<std::string> vectors = words_of(
        "RESET INT0 INT1 PCINT0 PCINT1 PCINT2 WDT TIMER2_COMPA TIMER2_COMPB TIMER2_OVF TIMER1_CAPT "
        "TIMER1_COMPA "
        "TIMER1_COMPB TIMER1_OVF TIMER0_COMPA TIMER0_COMPB TIMER0_OVF SPI_STC USART_RX USART_UDRE USART_TX "
        "ADC "
        "EE_READY ANALOG_COMP TWI");
    std::string setup = "_EICRA = 0x0F;\n";  // At a low level, INT0 and INT1 would come without end.
    for (const std::string& vector : std::span(vectors).subspan(1))
      setup += fmt::format("spawn async/isr [_{}_vect_num] do end\n", vector);
    Probe probe(arduino_probe(calls, setup), "atmega328p", {"arduino"});
    const std::vector<run::Input> inputs = probe.lawful(arduino_arguments(calls.size(), rounds));
    std::vector<Action> world;
    for (int after = 0; after <= std::ssize(inputs); ++after) {
      for (int vector = 1; vector < std::ssize(vectors); ++vector)
        world.push_back({after, "interrupt", vector});
    }
    UnoRun real = Uno::board().run(probe.program(), inputs, world, "-O0");
    EXPECT_FALSE(real.outcome.failure) << real.outcome.detail;

    machine::Machine machine = probe.booted();
    for (int after = 0; after <= std::ssize(inputs); ++after) {
      if (after > 0) machine.react(inputs[after - 1]);
      for (int vector = 1; vector < std::ssize(vectors); ++vector) {
        machine::Machine interrupted = machine;
        interrupted.play(run::move::Routine{.name = "_" + vectors[vector] + "_vect_num"});
        const bool has_come = real.taken[after].contains(vector);
        if (has_come) came.insert(vectors[vector]);
        if (interrupted.is_disallowed()) forbidden.insert(vectors[vector]);
        EXPECT_FALSE(has_come && interrupted.is_disallowed()) << vectors[vector] << " after input " << after;
      }
    }
  }

  // At some time.
  std::set<std::string> came;
  std::set<std::string> forbidden;
};

TEST(EnvironmentArduino, AllowsEachInterruptThatTheChipTakes) {
  std::vector<std::string> calls;
  for (const std::string& name : words_of("EIMSK PCICR TIMSK0 TIMSK1 TIMSK2 ADCSRA SPCR"))
    calls.push_back(fmt::format("_{} = n;", name));
  const InterruptTrial registers(calls, 30);
  // Each vector that a contract can forbid was seen to come when it did not.
  EXPECT_EQ(registers.forbidden.size(), 17U);
  for (const std::string& vector : registers.forbidden)
    EXPECT_TRUE(registers.came.contains(vector)) << vector;

  EXPECT_TRUE(InterruptTrial({"_tone(3, 440);"}, 1).came.contains("TIMER2_COMPA"));
}

}  // namespace
}  // namespace ceu::environments
