#include "conformance/proofs.hpp"

namespace ceu::conformance {

// Past this, a bound is true but the heap is the better place.
constexpr std::uint64_t max_static_size = 65'536;

std::string_view verdict_of(const verify::Result& result) {
  return result.status() == verify::Status::proved     ? "safe"
         : result.status() == verify::Status::violated ? "unsafe"
                                                       : "unknown";
}

codegen::Options proofs_for_generator(const core::Program& program, const verify::Result& result) {
  codegen::Options options;
  for (const verify::Obligation& obligation : result.obligations) {
    for (core::StmtId statement : obligation.statements) {
      const bool is_check = std::holds_alternative<core::stmt::Check>(program[statement].node);
      if (is_check && obligation.status == verify::Status::proved) options.proved_checks.insert(statement);
    }
  }
  for (const verify::Container& container : result.memory.containers) {
    if (!container.variable || !container.max || *container.max > max_static_size) continue;
    const core::TypeId type = program[container.variable].type;
    const auto* vector = program.types.as<core::type::Vector>(type);
    const auto* pool = program.types.as<core::type::Pool>(type);
    const core::Extent* extent = vector != nullptr ? &vector->extent
                                 : pool != nullptr ? &pool->extent
                                                   : nullptr;
    if (extent != nullptr && extent->kind == core::Extent::Kind::unbounded)
      options.proved_bounds.emplace(container.variable, *container.max);
  }
  return options;
}

}  // namespace ceu::conformance
