#include "semantics/run/report.hpp"

#include <fmt/format.h>

#include <array>

namespace ceu::run {

std::string_view name(Verdict verdict) {
  constexpr std::array names{"idle", "exited", "trapped", "unsupported"};
  return names[static_cast<std::size_t>(verdict)];
}

std::string to_string(const Output& output) {
  std::vector<std::string> values;
  values.reserve(output.values.size());
  for (const Datum& value : output.values) values.push_back(to_string(value));
  return values.empty() ? output.event : fmt::format("{}({})", output.event, fmt::join(values, ", "));
}

}  // namespace ceu::run
