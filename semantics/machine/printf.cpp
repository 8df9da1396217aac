#include "semantics/machine/printf.hpp"

#include <algorithm>
#include <cstdio>

#include "semantics/core/arithmetic.hpp"

namespace ceu::machine {
namespace {

using namespace core;

template <class Argument>
std::string formatted(const std::string& directive, Argument argument) {
  constexpr int longest = 1 << 20;
  const int length = std::snprintf(nullptr, 0, directive.c_str(), argument);
  if (length < 0 || length > longest) throw Unsupported{"a `printf` field that is wider than 1 MiB"};
  std::string text(length + 1, '\0');
  text.resize(std::snprintf(text.data(), text.size(), directive.c_str(), argument));
  return text;
}

int bits_of(std::string_view length, const Target& target) {
  if (length == "hh") return 8;
  if (length == "h") return 16;
  if (length == "l") return std::max(target.pointer_bits, 32);
  if (length == "z" || length == "t") return target.pointer_bits;
  return length.empty() ? target.int_bits : 64;
}

}  // namespace

std::string format_printf(const Program& program, Evaluator& evaluator,
                          const std::vector<ExprId>& arguments) {
  constexpr std::size_t longest_flags = 8;  // So that a width stays within an `int`.
  if (arguments.empty()) throw Unsupported{"`_printf` without a format"};
  const std::vector<Value> values = evaluator.values(arguments);
  const std::string format = evaluator.text(values[0].reference);
  std::string text;
  std::size_t next = 1;
  for (std::size_t at = 0; at < format.size(); ++at) {
    if (format[at] != '%' || format[at + 1] == '%') {
      text += format[at];
      if (format[at] == '%') ++at;
      continue;
    }
    const std::size_t length_at =
        std::min(format.find_first_not_of("-+ #0123456789.", at + 1), format.size());
    const std::size_t end = std::min(format.find_first_not_of("hlzjt", length_at), format.size());
    const std::string flags = format.substr(at, length_at - at);
    const char conversion = format[end];
    const auto among = [&](std::string_view conversions) {
      return conversions.find(conversion) != std::string_view::npos;
    };
    const TypeId type =
        next < arguments.size() && flags.size() <= longest_flags ? program[arguments[next]].type : TypeId{};
    const bool is_integer = type && (Types::is_integer(type) || type == Types::of(Primitive::boolean));
    if (is_integer && among("diuxXo")) {
      const IntegerFormat width{bits_of(format.substr(length_at, end - length_at), program.types.target()),
                                among("di")};
      text += formatted(flags + "ll" + conversion, static_cast<long long>(width.wrap(values[next].word)));
    } else if (is_integer && among("c")) {
      text += formatted(flags + conversion, static_cast<int>(values[next].word));
    } else if (type && Types::is_real(type) && among("feEgG")) {
      text += formatted(flags + conversion, real_of(values[next]));
    } else if (type && program.types.as<type::Pointer>(type) != nullptr && among("s")) {
      text += formatted(flags + conversion, evaluator.text(values[next].reference).c_str());
    } else {
      throw Unsupported{"`_printf`'s `" + format.substr(at, end + 1 - at) + "` with this argument"};
    }
    ++next;
    at = end;
  }
  return text;
}

}  // namespace ceu::machine
