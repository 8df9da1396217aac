#include "environments/shipped.hpp"

#include <algorithm>
#include <array>
#include <string>

namespace ceu::environments {

// Written by `ceu_embed`.
std::string_view file(std::string_view name);

namespace {

#define CEU_ARDUINO "-I/usr/share/arduino/hardware/arduino/avr/"

constexpr std::array<Shipped, 2> table{{
    {.name = "c"},
    // As the Arduino IDE builds for an Uno, with the folders of Debian's core after the user's.
    {.name = "arduino",
     .target = "atmega328p",
     .is_cpp = true,
     .compiler_options =
         "-std=gnu++11 -fpermissive -DF_CPU=16000000L -DARDUINO=10807 -DARDUINO_AVR_UNO "
         "-DARDUINO_ARCH_AVR " CEU_ARDUINO "cores/arduino " CEU_ARDUINO "variants/standard " CEU_ARDUINO
         "libraries/EEPROM/src " CEU_ARDUINO "libraries/SPI/src " CEU_ARDUINO
         "libraries/Wire/src " CEU_ARDUINO "libraries/SoftwareSerial/src",
     .packages = "arduino-core-avr"},
}};

}  // namespace

std::string_view Shipped::text() const { return file(std::string(name) + ".ceu"); }

std::span<const Shipped> all_shipped() { return table; }

const Shipped* find_shipped(std::string_view name) {
  const auto* found = std::ranges::find(table, name, &Shipped::name);
  return found == table.end() ? nullptr : found;
}

}  // namespace ceu::environments
