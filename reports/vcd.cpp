#include "reports/vcd.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "semantics/support/match.hpp"

namespace ceu::reports {
namespace {

// A signal is known by a short word of printable characters; letters, here.
std::string code_for(std::size_t number) {
  constexpr std::size_t letters = 26;
  const char last = static_cast<char>('a' + number % letters);
  return number < letters ? std::string{last} : code_for(number / letters - 1) + last;
}

std::string spell(Vcd::Type type, int bits, const Vcd::Level& level) {
  const auto digits = [&](const std::string& binary) {
    return type == Vcd::Type::real ? "rnan " : bits == 1 ? binary : "b" + binary + " ";
  };
  return match(
      level, [&](Vcd::Unknown) { return digits("x"); }, [&](Vcd::Unset) { return digits("z"); },
      [&](std::uint64_t word) { return digits(fmt::format("{:b}", word << (64 - bits) >> (64 - bits))); },
      [](double real) { return fmt::format("r{} ", real); });
}

}  // namespace

Vcd::Vcd(const std::filesystem::path& path) : file_(path) {
  file_.write("$version ceu-check " CEU_VERSION " $end\n$timescale 1us $end\n");
}

void Vcd::open_scope(const std::string& name) { unwritten_scopes_.push_back(name); }

void Vcd::close_scope() {
  if (unwritten_scopes_.empty()) return file_.write("$upscope $end\n");
  unwritten_scopes_.pop_back();
}

Vcd::Signal Vcd::declare(Type type, int bits, const std::string& name) {
  constexpr std::array type_names{"event", "wire", "integer", "real"};
  for (const std::string& scope : unwritten_scopes_)
    file_.write(fmt::format("$scope module {} $end\n", scope));
  unwritten_scopes_.clear();
  signals_.push_back({type, bits, code_for(signals_.size())});
  file_.write(fmt::format("$var {} {} {} {} $end\n", type_names[static_cast<std::size_t>(type)], bits,
                          signals_.back().code, name));
  return signals_.size() - 1;
}

void Vcd::end_declarations() { file_.write("$enddefinitions $end\n"); }

void Vcd::advance(std::uint64_t microseconds) { now_ = std::max(microseconds, written_ ? *written_ + 1 : 0); }

void Vcd::set(Signal signal, const Level& level) {
  Declared& declared = signals_[signal];
  if (level == declared.level) return;
  declared.level = level;
  write_change(spell(declared.type, declared.bits, level) + declared.code);
}

void Vcd::fire(Signal event) { write_change("1" + signals_[event].code); }

void Vcd::commit(std::uint64_t end) {
  advance(end);
  file_.write(fmt::format("#{}\n", now_));
  file_.commit();
}

void Vcd::write_change(const std::string& line) {
  if (written_ != now_) file_.write(fmt::format("#{}\n", now_));
  written_ = now_;
  file_.write(line + "\n");
}

}  // namespace ceu::reports
