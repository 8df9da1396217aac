#include "codegen/c/transfer.hpp"

#include "codegen/c/values.hpp"

namespace ceu::codegen {
namespace {

constexpr const char* reader_parameter = "void (*ceu_read)(void*, usize)";
constexpr const char* writer_parameter = "void (*ceu_write)(const void*, usize)";

class Transfer {
 public:
  explicit Transfer(Unit& unit) : unit_(unit), program_(unit.program), values_(unit) {}

  void define_feed(Function& function, core::ExternalId id) const {
    const core::External& input = program_[id];
    function.parameters = {reader_parameter};
    Writer& out = function.body;
    out.line("{} ceu_it;", unit_.types.payload(id));
    out.line("memset((void*)&ceu_it, 0, sizeof ceu_it);");
    for (std::size_t i = 0; i < input.payload.size(); ++i) {
      values_.init(out, payload_member("ceu_it", i), input.payload[i]);
      read(out, payload_member("ceu_it", i), input.payload[i]);
    }
    out.line("ceu_input(CEU_INPUT_{}, &ceu_it);", input.name);
    for (std::size_t i = 0; i < input.payload.size(); ++i)
      values_.drop(out, payload_member("ceu_it", i), input.payload[i]);
    out.line("(void)ceu_read;");
  }

  void define_show(Function& function, core::ExternalId id) const {
    const core::External& output = program_[id];
    function.parameters = {"void* ceu_payload", writer_parameter};
    Writer& out = function.body;
    const std::string payload = fmt::format("(*({}*)ceu_payload)", unit_.types.payload(id));
    for (std::size_t i = 0; i < output.payload.size(); ++i) {
      const std::string place = payload_member(payload, i);
      const auto* alias = as<type::Alias>(program_, output.payload[i]);
      if (alias == nullptr) {
        write(out, place, output.payload[i]);
        continue;
      }
      write_number(out, "u8", place + " != NULL");
      out.open("if ({} != NULL)", place);
      write(out, "(*" + place + ")", alias->target);
      out.close();
    }
    out.line("(void)ceu_payload, (void)ceu_write;");
  }

 private:
  static std::string payload_member(const std::string& payload, std::size_t index) {
    return fmt::format("{}._{}", payload, index + 1);
  }

  bool is_composite(TypeId type) const {
    return as<type::Record>(program_, type) != nullptr || as<type::Vector>(program_, type) != nullptr;
  }

  // The place is `Zero` so far.
  void read(Writer& out, const std::string& place, TypeId type) const {
    if (const auto* option = as<type::Option>(program_, type)) {
      read(out, member(place, "is_set"), core::Types::of(core::Primitive::boolean));
      out.open("if ({})", member(place, "is_set"));
      read(out, member(place, "value"), option->payload);
      out.close();
    } else if (is_composite(type)) {
      const auto define = [*this, type](Function& function) { define_read(function, type); };
      out.line("{}({}, ceu_read);", unit_.function(fmt::format("ceu_read_{}", type.index), define),
               address(place));
    } else if (core::Types::is_scalar(type)) {
      out.line("ceu_read({}, sizeof({}));", address(place), bare(place));
    }
  }

  void define_read(Function& function, TypeId type) const {
    function.parameters = {unit_.types[type].name + "* ceu_it", reader_parameter};
    Writer& out = function.body;
    const std::string it = "(*ceu_it)";
    const auto* record = as<type::Record>(program_, type);
    out.line("{} ceu_number;", record != nullptr ? "u16" : "u32");
    out.line("ceu_read(&ceu_number, sizeof ceu_number);");
    if (record != nullptr) {
      const core::Data& data = program_[record->data];
      if (data.in_hierarchy()) out.line("{} = ceu_number;", values_.tag(it, record->data));
      for (std::size_t i = 0; i < data.fields.size(); ++i)
        read(out, values_.field(it, record->data, i), data.fields[i].type);
      return out.line("(void)ceu_it;");
    }
    const TypeId element = as<type::Vector>(program_, type)->element;
    out.open("for (; ceu_number > 0; ceu_number--)");
    // Only the C compiler knows a native dimension.
    out.line("if (!{}) ceu_fail(CEU_OUT_OF_MEMORY);", values_.fits(it, type, "1u"));
    values_.push(out, it, type, [&](const std::string& place) {
      values_.init(out, place, element);
      read(out, place, element);
    });
    out.close();
  }

  static void write_number(Writer& out, std::string_view type, const std::string& value) {
    out.open();
    out.line("{0} ceu_number = ({0})({1});", type, value);
    out.line("ceu_write(&ceu_number, sizeof ceu_number);");
    out.close();
  }

  void write(Writer& out, const std::string& place, TypeId type) const {
    if (const auto* option = as<type::Option>(program_, type)) {
      write_number(out, "u8", member(place, "is_set"));
      out.open("if ({})", member(place, "is_set"));
      write(out, member(place, "value"), option->payload);
      out.close();
    } else if (is_composite(type)) {
      const auto define = [*this, type](Function& function) { define_write(function, type); };
      out.line("{}({}, ceu_write);", unit_.function(fmt::format("ceu_write_{}", type.index), define),
               address(place));
    } else if (as<type::Pointer>(program_, type) != nullptr) {
      write_number(out, "u8", place + " != NULL");
    } else if (core::Types::is_scalar(type)) {
      out.line("ceu_write({}, sizeof({}));", address(place), bare(place));
    }
  }

  void define_write(Function& function, TypeId type) const {
    function.parameters = {unit_.types[type].name + "* ceu_it", writer_parameter};
    Writer& out = function.body;
    const std::string it = "(*ceu_it)";
    if (const auto* record = as<type::Record>(program_, type)) {
      const core::Data& data = program_[record->data];
      write_number(out, "u16", values_.tag(it, record->data));
      for (std::size_t i = 0; i < data.fields.size(); ++i)
        write(out, values_.field(it, record->data, i), data.fields[i].type);
      return out.line("(void)ceu_it;");
    }
    write_number(out, "u32", values_.length(it, type));
    out.open("for (usize ceu_i = 0; ceu_i < {}; ceu_i++)", values_.length(it, type));
    write(out, values_.element(it, type, "ceu_i"), as<type::Vector>(program_, type)->element);
    out.close();
  }

  Unit& unit_;
  const Program& program_;
  Values values_;
};

}  // namespace

void request_transfer_functions(Unit& unit) {
  for (const core::ExternalId id : unit.program.externals.ids()) {
    const core::External& external = unit.program[id];
    unit.function((external.is_input ? "ceu_feed_" : "ceu_show_") + external.name,
                  [&unit, id, is_input = external.is_input](Function& function) {
                    const Transfer transfer(unit);
                    is_input ? transfer.define_feed(function, id) : transfer.define_show(function, id);
                  });
  }
}

}  // namespace ceu::codegen
