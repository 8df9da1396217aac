#include "codegen/c/values.hpp"

namespace ceu::codegen {
namespace {

using Extent = core::Extent::Kind;

std::string argument(const std::string& place) { return bare(address(place)); }

void zero_bytes(Writer& out, const std::string& place) {
  out.line("memset((void*){}, 0, sizeof({}));", address(place), bare(place));
}

}  // namespace

std::string byte_as_boolean(const std::string& place) { return "(0 != *(u8*)" + address(place) + ")"; }

std::string count_of(const core::Extent& extent) {
  return extent.kind == Extent::native ? "((usize)(" + extent.text + "))" : fmt::format("{}u", extent.size);
}

void Values::init(Writer& out, const std::string& place, TypeId id) const {
  const Needs& needs = references_.needs(id);
  if (const auto* vector = as<type::Vector>(program_, id)) {
    if (!references_.has_header(id)) {
      out.line("{} = 0;", member(place, "len"));
      if (vector->ring) out.line("{} = 0;", member(place, "ini"));
    } else if (is_static(vector->extent)) {
      init_header(out, place, *vector, count_of(vector->extent), true);
    } else {
      unit_.features.add(Feature::heap);
      out.line("ceu_vector_on_heap({}, sizeof({}), {:d}, {:d});", argument(place),
               unit_.types[vector->element].name, vector->ring, vector->extent.kind == Extent::run_time);
    }
  } else if (const auto* option = as<type::Option>(program_, id)) {
    out.line("{} = 0;", member(place, "is_set"));
    init(out, member(place, "value"), option->payload);
  } else if (const auto* record = as<type::Record>(program_, id); record && needs.init) {
    init_record(out, place, record->data);
  } else if (references_.is_tracked(id)) {
    out.line("{} = NULL;", member(place, "at"));
  } else if (as<type::Pointer>(program_, id) || as<type::Alias>(program_, id)) {
    out.line("{} = NULL;", bare(place));
  } else if (core::Types::is_scalar(id)) {
    out.line("{} = 0;", bare(place));
  } else if (!as<type::Event>(program_, id)) {
    zero_bytes(out, place);
  }
}

void Values::init(Writer& out, const std::string& storage, VarId variable) const {
  const TypeId id = program_[variable].type;
  if (as<type::Pool>(program_, id)) {
    if (unit_.frames.pool(variable).kind == PoolStorage::Kind::single) return;
    out.line("ceu_pool_init({});", argument(place_in(storage, variable)));
  } else if (const std::uint64_t bound = references_.proved_bound(variable)) {
    init_header(out, storage, vector_type(id), fmt::format("{}u", bound), false);
  } else {
    init(out, storage, id);
  }
}

void Values::init_header(Writer& out, const std::string& storage, const type::Vector& vector,
                         const std::string& count, bool limited) const {
  out.line("ceu_vector_inline({}, {}, {}, sizeof({}), {:d}, {:d});", argument(member(storage, "head")),
           member(storage, "at"), count, unit_.types[vector.element].name, vector.ring, limited);
}

void Values::init_record(Writer& out, const std::string& place, core::DataId id) const {
  const std::string name = unit_.function("ceu_init_" + unit_.names.of(id), [*this, id](Function& function) {
    const core::Data& data = program_[id];
    function.parameters = {unit_.types.record(id).name + "* ceu_it"};
    zero_bytes(function.body, "(*ceu_it)");
    if (data.tag != 0) function.body.line("{} = {};", tag("(*ceu_it)", id), data.tag);
    for (std::size_t i = 0; i < data.fields.size(); ++i) {
      const TypeId type = data.fields[i].type;
      if (references_.needs(type).init) init(function.body, field("(*ceu_it)", id, i), type);
    }
  });
  out.line("{}({});", name, argument(place));
}

void Values::prepare(Writer& out, const std::string& place, TypeId type) const {
  if (references_.needs(type).copy) init(out, place, type);
}

void Values::reset(Writer& out, const std::string& place, TypeId type) const {
  if (as<type::Vector>(program_, type)) {
    shrink(out, place, type, "0");
  } else if (unit_.types.is_unnamed(type)) {
    out.line("{} = 0;", bare(place));
  } else {
    drop(out, place, type);
    if (!references_.is_tracked(type)) init(out, place, type);
  }
}

void Values::store(Writer& out, const std::string& place, const std::string& value, TypeId type) const {
  if (references_.is_tracked(type)) {
    out.line("ceu_bind({}, (void*){}, {:d});", argument(place), value,
             !as<type::Alias>(program_, type)->optional);
  } else if (as<type::Array>(program_, type)) {
    out.line("memmove({0}, {1}, sizeof({2}));", place, value, unit_.types[type].name);
  } else if (references_.needs(type).copy) {
    copy(out, place, value, type);
  } else if (!as<type::Event>(program_, type)) {
    out.line("{} = {};", bare(place), bare(value));
  }
}

std::string Values::load(const std::string& place, TypeId type) const {
  if (!references_.is_tracked(type)) return place;
  return fmt::format("(({}){})", unit_.types.passed(type).name, member(place, "at"));
}

void Values::copy(Writer& out, const std::string& place, const std::string& source, TypeId id) const {
  if (unit_.types.passes_by_value(id)) return store(out, place, load(source, id), id);
  if (const auto* option = as<type::Option>(program_, id)) {
    copy(out, member(place, "value"), member(source, "value"), option->payload);
    out.line("{} = {};", member(place, "is_set"), member(source, "is_set"));
  } else if (const auto* record = as<type::Record>(program_, id)) {
    copy_record(out, place, source, record->data);
  } else {
    out.open("if ({} != {})", argument(place), argument(source));
    shrink(out, place, id, "0");
    if (vector_type(id).extent.kind == Extent::run_time) {
      out.line("ceu_vector_reserve({}, {});", argument(place), member(source, "max"));
    }
    append(out, place, id, source, id);
    out.close();
  }
}

void Values::copy_record(Writer& out, const std::string& place, const std::string& source,
                         core::DataId id) const {
  const std::string name = unit_.function("ceu_copy_" + unit_.names.of(id), [*this, id](Function& function) {
    const core::Data& data = program_[id];
    const std::string& type = unit_.types.record(id).name;
    function.parameters = {type + "* ceu_to", type + "* ceu_from"};
    Writer& body = function.body;
    for (std::size_t i = 0; i < data.fields.size(); ++i) {
      copy(body, field("(*ceu_to)", id, i), field("(*ceu_from)", id, i), data.fields[i].type);
    }
    if (!data.in_hierarchy()) return;
    body.open("switch ({})", tag("(*ceu_from)", id));
    for (int from = data.tag + 1; from <= data.last_tag; ++from) {
      const int to = core::sliced_tag(program_, id, from);
      if (to != data.tag) body.line("case {}: {} = {}; break;", from, tag("(*ceu_to)", id), to);
    }
    body.line("default: {} = {};", tag("(*ceu_to)", id), data.tag);
    body.close();
  });
  out.line("{}({}, {});", name, argument(place), argument(source));
}

void Values::drop(Writer& out, const std::string& place, TypeId id) const {
  if (!references_.needs(id).drop) return;
  if (const auto* option = as<type::Option>(program_, id)) {
    drop(out, member(place, "value"), option->payload);
  } else if (const auto* vector = as<type::Vector>(program_, id)) {
    if (references_.needs(vector->element).drop || references_.tracks_elements()) shrink(out, place, id, "0");
    if (!is_static(vector->extent)) out.line("ceu_vector_free({});", argument(place));
  } else if (const auto* record = as<type::Record>(program_, id)) {
    const core::DataId data = record->data;
    const std::string name =
        unit_.function("ceu_drop_" + unit_.names.of(data), [*this, data](Function& function) {
          function.parameters = {unit_.types.record(data).name + "* ceu_it"};
          for (std::size_t i = 0; i < program_[data].fields.size(); ++i) {
            drop(function.body, field("(*ceu_it)", data, i), program_[data].fields[i].type);
          }
        });
    out.line("{}({});", name, argument(place));
  } else {
    out.line("ceu_unbind({});", argument(place));
  }
}

void Values::end(Writer& out, const std::string& storage, VarId variable) const {
  drop(out, place_in(storage, variable), program_[variable].type);
  if (!references_.is_watched(variable)) return;
  unit_.features.add(Feature::refs);
  out.line("ceu_end({}, sizeof({}));", argument(storage), bare(storage));
}

std::string Values::place_in(const std::string& storage, VarId variable) const {
  const bool has_head = as<type::Pool>(program_, program_[variable].type)
                            ? unit_.frames.pool(variable).kind == PoolStorage::Kind::array
                            : references_.proved_bound(variable) != 0;
  return has_head ? member(storage, "head") : storage;
}

std::string Values::field(const std::string& record, core::DataId id, std::size_t index) const {
  const core::Data& data = program_[id];
  if (data.parent && index < program_[data.parent].fields.size()) {
    return field(member(record, "_super"), data.parent, index);
  }
  return member(record, unit_.names.field(data.fields[index].name));
}

std::string Values::tag(const std::string& record, core::DataId id) const {
  const core::Data& data = program_[id];
  if (!data.in_hierarchy()) return "0";
  return data.parent ? tag(member(record, "_super"), data.parent) : member(record, "_enum");
}

std::string Values::header(const std::string& vector, TypeId type) const {
  const bool is_inline = is_static(vector_type(type).extent) && references_.has_header(type);
  return is_inline ? member(vector, "head") : vector;
}

std::string Values::length(const std::string& vector, TypeId type) const {
  return "((usize)" + member(header(vector, type), "len") + ")";
}

std::string Values::capacity(const std::string& vector, TypeId type) const {
  const core::Extent& extent = vector_type(type).extent;
  if (is_static(extent)) return "((usize)" + count_of(extent) + ")";
  return fmt::format("ceu_vector_capacity({})", argument(vector));
}

std::string Values::element(const std::string& vector, TypeId id, const std::string& index) const {
  const type::Vector& type = vector_type(id);
  if (!is_static(type.extent)) {
    return fmt::format("(*(({}*)ceu_vector_at({}, {})))", unit_.types[type.element].name, argument(vector),
                       bare(index));
  }
  if (!type.ring) return fmt::format("{}[{}]", member(vector, "at"), bare(index));
  return fmt::format("{}[ceu_ring({}, {}, {})]", member(vector, "at"), member(header(vector, id), "ini"),
                     bare(index), count_of(type.extent));
}

std::string Values::fits(const std::string& vector, TypeId type, const std::string& count) const {
  const core::Extent& extent = vector_type(type).extent;
  if (!is_static(extent)) return fmt::format("ceu_vector_fits({}, {})", argument(vector), bare(count));
  return fmt::format("({} <= {} - {})", count, count_of(extent), length(vector, type));
}

void Values::push(Writer& out, const std::string& vector, TypeId type,
                  const std::function<void(const std::string&)>& fill) const {
  if (!is_static(vector_type(type).extent)) out.line("ceu_vector_make_room({}, 1);", argument(vector));
  const std::string count = member(header(vector, type), "len");
  fill(element(vector, type, count));
  out.line("{}++;", count);
}

void Values::append(Writer& out, const std::string& vector, TypeId type, const std::string& source,
                    TypeId source_type) const {
  const TypeId item = vector_type(type).element;
  const auto write = [*this, type, source_type, item](Function& function) {
    function.parameters = {unit_.types[type].name + "* ceu_to", unit_.types[source_type].name + "* ceu_from"};
    Writer& body = function.body;
    body.line("usize ceu_length = {};", bare(length("(*ceu_from)", source_type)));
    body.open("for (usize ceu_i = 0; ceu_i < ceu_length; ceu_i++)");
    push(body, "(*ceu_to)", type, [&](const std::string& place) {
      prepare(body, place, item);
      copy(body, place, element("(*ceu_from)", source_type, "ceu_i"), item);
    });
    body.close();
  };
  out.line("{}({}, {});",
           unit_.function(fmt::format("ceu_append_{}_{}", type.index, source_type.index), write),
           argument(vector), argument(source));
}

void Values::open_removed(Writer& out, const std::string& vector, TypeId type) const {
  const std::string count = length(vector, type);
  const std::string ring = references_.has_header(type) ? member(header(vector, type), "is_ring")
                                                        : std::string(vector_type(type).ring ? "1" : "0");
  out.line("usize ceu_first = {} ? 0 : ceu_length;", ring);
  out.open("for (usize ceu_i = ceu_first; ceu_i < ceu_first + ({} - ceu_length); ceu_i++)", count);
}

void Values::shrink(Writer& out, const std::string& vector, TypeId id, const std::string& new_length) const {
  const type::Vector& type = vector_type(id);
  const auto cut = [*this, id, &type](Writer& body, const std::string& place, const std::string& to) {
    if (references_.has_header(id))
      return body.line("ceu_vector_shrink({}, {});", argument(header(place, id)), bare(to));
    const std::string index =
        unit_.types.counter(type.extent.kind == Extent::fixed ? type.extent.size : UINT64_MAX).name;
    if (type.ring) {
      body.line("{0} = ({1})ceu_ring({0}, {2} - {3}, {4});", member(place, "ini"), index, length(place, id),
                to, count_of(type.extent));
    }
    body.line("{} = ({}){};", member(place, "len"), index, to);
  };
  const bool drops = references_.needs(type.element).drop || references_.tracks_elements();
  if (!drops && (references_.has_header(id) || !type.ring)) return cut(out, vector, new_length);

  const auto write = [*this, id, &type, cut, drops](Function& function) {
    function.parameters = {unit_.types[id].name + "* ceu_it", "usize ceu_length"};
    Writer& body = function.body;
    if (drops) {
      open_removed(body, "(*ceu_it)", id);
      const std::string removed = element("(*ceu_it)", id, "ceu_i");
      drop(body, removed, type.element);
      if (references_.tracks_elements()) {
        unit_.features.add(Feature::refs);
        body.line("ceu_end({}, sizeof({}));", argument(removed), unit_.types[type.element].name);
      }
      body.close();
    }
    cut(body, "(*ceu_it)", "ceu_length");
  };
  out.line("{}({}, {});", unit_.function(fmt::format("ceu_shrink_{}", id.index), write), argument(vector),
           bare(new_length));
}

std::string Values::unjammed(const std::string& vector, TypeId id, const std::string& new_length) const {
  if (!references_.tracks_elements()) return "1";
  const auto write = [*this, id](Function& function) {
    unit_.features.add(Feature::refs);
    function.result = "bool";
    function.parameters = {unit_.types[id].name + "* ceu_it", "usize ceu_length"};
    Writer& body = function.body;
    body.line("if (ceu_length >= {}) return 1;", length("(*ceu_it)", id));
    open_removed(body, "(*ceu_it)", id);
    const std::string removed = element("(*ceu_it)", id, "ceu_i");
    const TypeId item = vector_type(id).element;
    body.line("if (ceu_jams({}, sizeof({})){}) return 0;", argument(removed), unit_.types[item].name,
              jams(removed, item));
    body.close();
    body.line("return 1;");
  };
  return fmt::format("{}({}, {})", unit_.function(fmt::format("ceu_unjammed_{}", id.index), write),
                     argument(vector), bare(new_length));
}

// " || ..." for each vector inside the place whose elements are elsewhere, or may hold such a vector.
std::string Values::jams(const std::string& place, TypeId id) const {
  if (as<type::Vector>(program_, id)) return " || !" + unjammed(place, id, "0");
  if (const auto* option = as<type::Option>(program_, id))
    return jams(member(place, "value"), option->payload);
  std::string all;
  if (const auto* record = as<type::Record>(program_, id)) {
    const core::Data& data = program_[record->data];
    for (std::size_t i = 0; i < data.fields.size(); ++i)
      all += jams(field(place, record->data, i), data.fields[i].type);
  }
  return all;
}

}  // namespace ceu::codegen
