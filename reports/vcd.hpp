// A Value Change Dump (IEEE 1364), the waveform format that GTKWave, Surfer and PulseView open.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "semantics/support/files.hpp"

namespace ceu::reports {

class Vcd {
 public:
  enum class Type { event, wire, integer, real };
  struct Unknown {
    friend bool operator==(Unknown, Unknown) = default;
  };
  struct Unset {
    friend bool operator==(Unset, Unset) = default;
  };
  using Level = std::variant<Unknown, Unset, std::uint64_t, double>;
  using Signal = std::size_t;

  explicit Vcd(const std::filesystem::path& path);

  // The declarations come first. A scope without signals is left out.
  void open_scope(const std::string& name);
  void close_scope();
  Signal declare(Type type, int bits, const std::string& name);
  void end_declarations();

  // What is set or fired next happens at this time, or a microsecond after the last change if that is later.
  void advance(std::uint64_t microseconds);
  void set(Signal signal, const Level& level);
  void fire(Signal event);

  void commit(std::uint64_t end);

 private:
  struct Declared {
    Type type;
    int bits;
    std::string code;
    Level level;
  };

  void write_change(const std::string& line);

  OutputFile file_;
  std::vector<Declared> signals_;
  std::vector<std::string> unwritten_scopes_;
  std::uint64_t now_ = 0;
  std::optional<std::uint64_t> written_;  // The last time with a change.
};

}  // namespace ceu::reports
