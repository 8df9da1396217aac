#include "semantics/run/report.hpp"

#include <array>

namespace ceu::run {

std::string_view name(Verdict verdict) {
  constexpr std::array names{"idle", "exited", "trapped", "unsupported"};
  return names[static_cast<std::size_t>(verdict)];
}

}  // namespace ceu::run
