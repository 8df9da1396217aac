#include "semantics/typing/model.hpp"

#include "semantics/core/print.hpp"

namespace ceu::typing {

DataId Model::data_of(TypeId type) const {
  const auto* record = as<core::type::Record>(type);
  return record != nullptr ? record->data : DataId{};
}

DataId Model::dispatched(TypeId type) const {
  const auto* pointer = as<core::type::Pointer>(type);
  return data_of(pointer != nullptr ? pointer->target : type);
}

TypeId Model::without_option(TypeId type) const {
  const auto* option = as<core::type::Option>(type);
  return option != nullptr ? option->payload : type;
}

bool Model::is_subtype(DataId sub, DataId super) const {
  while (sub && sub != super) sub = datas[sub].parent;
  return static_cast<bool>(sub);
}

std::string Model::show(TypeId type) const {
  if (!type) return "?";
  return core::to_string(
      types, type,
      {[&](DataId id) { return datas[id].name.text; }, [&](CodeId id) { return codes[id].name.text; }});
}

}  // namespace ceu::typing
