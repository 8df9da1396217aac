#include "checker/graph/storage.hpp"

#include "checker/smt/real.hpp"
#include "semantics/support/match.hpp"

namespace ceu::graph {
namespace {

namespace stmt = core::stmt;
namespace type = core::type;
using core::Types;

}  // namespace

bool has_fixed_size(const core::Program& program, core::TypeId container) {
  const auto* pool = program.types.as<type::Pool>(container);
  const core::Extent& extent =
      pool != nullptr ? pool->extent : program.types.as<type::Vector>(container)->extent;
  return extent.kind == core::Extent::Kind::fixed || extent.kind == core::Extent::Kind::native;
}

core::DataId top_of(const core::Program& program, core::DataId data) {
  while (program[data].parent) data = program[data].parent;
  return data;
}

Storage::Storage(const Outline& outline)
    : outline_(outline), program_(outline.program()), controls_(outline.size()) {
  for (PointId point : outline.points()) {
    first_.push_back({static_cast<std::uint32_t>(size())});
    declare(point);
  }
  first_.push_back({static_cast<std::uint32_t>(size())});
}

LocationId Storage::find(FrameId frame, core::VarId variable) const {
  if (program_[variable].owner == core::Program::root) frame = Outline::root;
  const auto found = variables_.find({frame, variable});
  return found == variables_.end() ? LocationId{} : found->second;
}

std::pair<LocationId, LocationId> Storage::own(PointId point) const {
  return {first_[point.index], first_[point.index + 1]};
}

std::pair<LocationId, LocationId> Storage::within(PointId point) const {
  return {first_[point.index], first_[outline_[point].last.index + 1]};
}

std::size_t Storage::exact_elements(core::TypeId element) const {
  return Types::is_scalar(element) ? outline_.shape().elements : outline_.shape().compound_elements;
}

Interval Storage::range_of(core::TypeId type) const {
  if (const auto* record = program_.types.as<type::Record>(type)) {
    const core::DataId top = top_of(program_, record->data);
    return {program_[top].tag, program_[top].last_tag};
  }
  if (Types::is_real(type)) return smt::real::all;
  if (type == Types::of(core::Primitive::boolean)) return smt::boolean;
  if (!Types::is_integer(type)) return {};
  const Int period = Int{1} << program_.types.bits(type);
  return Types::is_signed(type) ? Interval{-period / 2, period / 2 - 1} : Interval{0, period - 1};
}

void Storage::declare(PointId point) {
  Control& control = controls_[point.index];
  const auto number = [&](Interval range) {
    return add({.kind = Kind::number, .range = range, .scope = point});
  };
  const auto watched = [&] { return add({.kind = Kind::reference, .scope = point}); };
  const auto watches = [](const core::Trigger& trigger) { return core::waker_of(trigger) == Waker::subject; };
  const PointId parent = outline_[point].parent;
  if (parent && outline_.is<stmt::Par>(parent)) control.active = number(smt::boolean);
  if (outline_.is_head(point)) {
    const Frame& frame = outline_[outline_[point].frame];
    const core::Code& code = program_[frame.code];
    control.active = add({.kind = Kind::frame, .range = smt::boolean, .scope = point});
    control.subject = watched();
    for (core::VarId variable : code.parameters) declare(variable, point);
    for (core::VarId variable : code.fields) declare(variable, point);
    if (code.result) declare(code.result, point);
  } else if (const auto* block = outline_.as<stmt::Block>(point)) {
    for (core::VarId variable : block->locals) declare(variable, point);
  } else if (const auto* await = outline_.as<stmt::Await>(point)) {
    control.active = number(smt::boolean);
    if (watches(await->trigger)) control.subject = watched();
    if (const auto* timer = std::get_if<core::trigger::Timer>(&await->trigger))
      control.count = number({0, range_of(program_[timer->duration].type).high});
  } else if (const auto* pause = outline_.as<stmt::PauseIf>(point)) {
    control = {number(smt::boolean), watches(pause->trigger) ? watched() : LocationId{},
               number(smt::boolean)};
  } else if (outline_.is<stmt::ForEach>(point)) {
    control = {{}, watched(), number({0, UINT32_MAX})};
  } else if (outline_.is<stmt::Finalize, stmt::Thread, stmt::OpenPool>(point)) {
    control.active = number(smt::boolean);
  }
  if (const auto* open = outline_.as<stmt::OpenPool>(point)) {
    Location& pool = locations_[find(outline_[point].frame, open->pool)];
    pool.opener = point;
    if (!outline_.shape().folded) pool.range.high = static_cast<Int>(outline_[point].callees.size());
  }
}

void Storage::declare(core::VarId variable, PointId scope) {
  const LocationId id = add_typed(program_[variable].type, {.scope = scope, .variable = variable});
  variables_.emplace(std::pair(outline_[scope].frame, variable), id);
}

LocationId Storage::add(Location location) {
  if (size() >= budgets::locations) throw smt::TooLarge();
  location.last = {static_cast<std::uint32_t>(size())};
  return locations_.add(std::move(location));
}

LocationId Storage::add_typed(core::TypeId type, const Location& like) {
  if (++nesting_ > budgets::nesting) throw smt::TooLarge();
  const LocationId id = add(like);
  Location& location = locations_[id];
  location.type = type;
  location.range = range_of(type);
  Location part = like;
  part.parent = id;
  const auto has = [&](core::TypeId inner) { location.parts.push_back(add_typed(inner, part)); };
  const Interval sizes = range_of(Types::of(core::Primitive::usize));
  const auto sized = [&](const core::Extent& extent) {
    location.range = extent.kind == core::Extent::Kind::fixed ? Interval{0, extent.size} : sizes;
    if (extent.kind == core::Extent::Kind::native || extent.kind == core::Extent::Kind::run_time) {
      location.capacity = add_typed(Types::of(core::Primitive::usize), part);
    }
  };
  location.kind = match(
      program_[type].node, [](const type::Scalar&) { return Kind::number; },
      [](const type::Native&) { return Kind::native; }, [](const type::Instance&) { return Kind::native; },
      [](const type::Pointer&) { return Kind::reference; },
      [](const type::Alias&) { return Kind::reference; },
      [&](const type::Option& option) {
        location.range = smt::boolean;
        has(option.payload);
        return Kind::option;
      },
      [&](const type::Record& record) {
        for (const core::Data::Field& field : program_[record.data].fields) has(field.type);
        return Kind::record;
      },
      [&](const type::Vector& vector) {
        sized(vector.extent);
        add_elements(id, vector, part);
        return Kind::vector;
      },
      [&](const type::Array& array) {
        part.summary = true;
        has(array.element);
        return Kind::array;
      },
      [&](const type::Event& event) {
        part.summary = true;
        std::ranges::for_each(event.payload, has);
        return Kind::event;
      },
      [&](const type::Pool& pool) {
        sized(pool.extent);
        return Kind::pool;
      });
  location.last = {static_cast<std::uint32_t>(size() - 1)};
  --nesting_;
  return id;
}

void Storage::add_elements(LocationId id, const core::type::Vector& vector, Location part) {
  Location& location = locations_[id];
  std::size_t limit = part.summary ? 0 : exact_elements(vector.element);
  // Trail by trail, it is tables that are worth their elements, and the start of a long buffer is not.
  if (outline_.shape().folded && location.range.high > limit) limit = 0;
  location.exact = static_cast<std::size_t>(std::min<Int>(location.range.high, limit));
  for (std::size_t i = 0; i < location.exact; ++i) location.parts.push_back(add_typed(vector.element, part));
  part.summary = true;
  if (location.range.high > location.exact || location.exact == 0)
    location.parts.push_back(add_typed(vector.element, part));
}

}  // namespace ceu::graph
