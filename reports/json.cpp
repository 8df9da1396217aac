#include "reports/json.hpp"

#include "semantics/support/encoding.hpp"

namespace ceu::reports {
namespace {

void repair_strings(Json& value) {
  if (value.is_string()) value = as_utf8(value.get_ref<const std::string&>());
  if (!value.is_structured()) return;
  for (Json& part : value) repair_strings(part);
}

}  // namespace

std::string dump(Json value, int indent) {
  repair_strings(value);
  return value.dump(indent);
}

}  // namespace ceu::reports
