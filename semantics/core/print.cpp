#include "semantics/core/print.hpp"

#include <fmt/format.h>

#include <array>

#include "semantics/support/match.hpp"
#include "semantics/support/text.hpp"

namespace ceu::core {
namespace {

template <class Item, class Show>
std::string joined(const std::vector<Item>& items, const Show& show) {
  std::string text;
  for (const Item& item : items) text += (text.empty() ? "" : ", ") + show(item);
  return text;
}

std::string to_string(const Extent& extent) {
  switch (extent.kind) {
    case Extent::Kind::fixed: return std::to_string(extent.size);
    case Extent::Kind::native: return extent.text;
    case Extent::Kind::run_time: return "...";
    case Extent::Kind::unbounded:
    case Extent::Kind::any: break;
  }
  return "";
}

class Printer {
 public:
  Printer(const Program& program, bool numbered) : program_(program), numbered_(numbered) {}

  std::string show(TypeId id) const { return to_string(program_, id); }
  std::string show(VarId id) const {
    return numbered_ ? fmt::format("{}#{}", program_[id].name, id.index) : program_[id].name;
  }
  std::string show(CodeId id) const {
    return numbered_ ? fmt::format("{}#{}", program_[id].name, id.index) : program_[id].name;
  }
  std::string show(LabelId id) const { return fmt::format("{}#{}", program_.labels[id].name, id.index); }
  std::string show(ExprId id) const {
    return std::visit([&](const auto& node) { return text(node, program_[id].type); }, program_[id].node);
  }
  std::string show(StmtId id) {
    return std::visit([&](const auto& node) { return text(node); }, program_[id].node);
  }
  template <class T>
  std::string show(const std::vector<Id<T>>& ids) const {
    return joined(ids, [&](Id<T> id) { return show(id); });
  }
  std::string declare(const std::vector<VarId>& ids) const {
    return joined(ids, [&](VarId id) { return show(id) + ": " + show(program_[id].type); });
  }

 private:
  std::string show(const Spliced& pieces) const {
    std::string result;
    for (const auto& piece : pieces) {
      result += match(
          piece, [](const std::string& code) { return code; },
          [&](ExprId id) { return "@(" + show(id) + ")"; });
    }
    return result;
  }
  std::string show(const Invocation& call) const {
    return fmt::format("{}{}({})", call.outer ? show(call.outer) + "." : "", show(call.code),
                       show(call.arguments));
  }
  std::string show(const Trigger& awaited) const {
    return match(
        awaited, [&](trigger::Input t) { return program_[t.input].name; },
        [&](trigger::Event t) { return show(t.event); },
        [&](trigger::Timer t) { return show(t.duration) + " us"; },
        [&](trigger::End t) { return "end of " + show(t.instance); },
        [](trigger::Transition t) { return std::string(t.pausing ? "pause" : "resume"); },
        [](trigger::Turn) { return std::string("turn"); },
        [](trigger::Forever) { return std::string("FOREVER"); });
  }
  std::string into(VarId result) const { return result ? show(result) + " = " : ""; }

  static std::string text(const expr::Integer& e, TypeId type) {
    if (type == Types::of(Primitive::boolean)) return e.value != 0 ? "true" : "false";
    return Types::is_signed(type) ? std::to_string(e.value)
                                  : std::to_string(static_cast<std::uint64_t>(e.value));
  }
  static std::string text(const expr::Real& e, TypeId) { return real_literal(e.value); }
  static std::string text(const expr::Text& e, TypeId) { return string_literal(e.bytes); }
  std::string text(const expr::Zero&, TypeId type) const { return "zero<" + show(type) + ">"; }
  std::string text(const expr::Local& e, TypeId) const { return show(e.variable); }
  std::string text(const expr::Member& e, TypeId) const { return show(e.instance) + "->" + show(e.variable); }
  std::string text(const expr::Field& e, TypeId) const {
    const DataId data = program_.types.as<type::Record>(program_[e.record].type)->data;
    return show(e.record) + "." + program_[data].fields[e.index].name;
  }
  std::string text(const expr::Tag& e, TypeId) const { return "tag(" + show(e.record) + ")"; }
  std::string text(const expr::View& e, TypeId type) const {
    return fmt::format("view<{}>({})", show(type), show(e.record));
  }
  std::string text(const expr::Element& e, TypeId) const {
    return fmt::format("{}[{}]", show(e.vector), show(e.index));
  }
  std::string text(const expr::Payload& e, TypeId) const { return show(e.option) + "!"; }
  std::string text(const expr::Referent& e, TypeId) const { return "(*" + show(e.reference) + ")"; }
  std::string text(const expr::Self& e, TypeId) const { return "self<" + show(e.code) + ">"; }
  std::string text(const expr::Unary& e, TypeId type) const {
    constexpr std::array names{"-",          "~",        "not",         "convert",  "coerce",
                               "address_of", "some",     "is_set",      "is_live",  "has_ended",
                               "length",     "capacity", "text_length", "has_room", "is_caught"};
    const bool typed = e.op == UnaryOp::convert || e.op == UnaryOp::coerce;
    return fmt::format("{}{}({})", names[static_cast<std::size_t>(e.op)], typed ? "<" + show(type) + ">" : "",
                       show(e.operand));
  }
  std::string text(const expr::Binary& e, TypeId) const {
    return fmt::format("({} {} {})", show(e.left), spelling(e.op), show(e.right));
  }
  std::string text(const expr::Wraps& e, TypeId) const {
    return fmt::format("wraps({} {} {})", show(e.left), spelling(e.op), show(e.right));
  }
  std::string text(const expr::Select& e, TypeId) const {
    return fmt::format("({} ? {} : {})", show(e.condition), show(e.then), show(e.otherwise));
  }
  std::string text(const expr::SizeOf& e, TypeId) const {
    return "sizeof(" + std::visit([&](auto id) { return show(id); }, e.operand) + ")";
  }
  static std::string text(const expr::NativeName& e, TypeId) { return "_" + e.name; }
  std::string text(const expr::NativeText& e, TypeId) const { return "{" + show(e.text) + "}"; }
  std::string text(const expr::NativeField& e, TypeId) const { return show(e.record) + "." + e.name; }
  std::string text(const expr::NativeElement& e, TypeId) const {
    return fmt::format("{}[{}]", show(e.array), show(e.index));
  }
  std::string text(const expr::NativeCall& e, TypeId) const {
    return fmt::format("{}({})", show(e.callee), show(e.arguments));
  }

  std::string text(const stmt::Block& s) {
    std::string result = (s.label ? show(s.label) + ": " : "") + "{\n";
    indent_ += "  ";
    if (!s.locals.empty()) result += indent_ + "locals " + declare(s.locals) + "\n";
    for (const StmtId id : s.body) {
      const std::string line = show(id);
      result += indent_ + line + "\n";
    }
    indent_.resize(indent_.size() - 2);
    return result + indent_ + "}";
  }
  std::string text(const stmt::Escape& s) const { return "escape " + show(s.label); }
  std::string text(const stmt::If& s) {
    return fmt::format("if {} {}{}", show(s.condition), show(s.then),
                       s.otherwise ? " else " + show(s.otherwise) : "");
  }
  std::string text(const stmt::Loop& s) { return "loop " + show(s.body); }
  std::string text(const stmt::Check& s) const {
    return fmt::format("check {} {}", name(s.kind), show(s.condition));
  }
  std::string text(const stmt::Assign& s) const { return show(s.place) + " = " + show(s.value); }
  std::string text(const stmt::SetCapacity& s) const {
    return fmt::format("set_capacity {}, {}", show(s.container), show(s.capacity));
  }
  std::string text(const stmt::Append& s) const {
    constexpr std::array kinds{"element", "vector", "text"};
    return fmt::format("append {}, {} {}", show(s.vector), kinds[static_cast<std::size_t>(s.what)],
                       show(s.source));
  }
  std::string text(const stmt::Shrink& s) const {
    return fmt::format("shrink {}, {}", show(s.vector), show(s.length));
  }
  std::string text(const stmt::Par& s) {
    std::string result;
    for (const StmtId branch : s.branches) result += (result.empty() ? "par " : " with ") + show(branch);
    return result;
  }
  std::string text(const stmt::Fork& s) { return "fork " + show(s.body); }
  std::string text(const stmt::Finalize& s) { return "finalize " + show(s.body); }
  std::string text(const stmt::Await& s) const {
    return (s.results.empty() ? "" : show(s.results) + " = ") + "await " + show(s.trigger);
  }
  std::string text(const stmt::Emit& s) const {
    return fmt::format("emit {}({})", show(s.event), show(s.arguments));
  }
  std::string text(const stmt::EmitInput& s) const {
    return fmt::format("emit_input {}({})", program_[s.input].name, show(s.arguments));
  }
  std::string text(const stmt::EmitTime& s) const { return "emit_time " + show(s.duration); }
  std::string text(const stmt::EmitOutput& s) const {
    return fmt::format("{}emit_output {}({})", into(s.result), program_[s.output].name, show(s.arguments));
  }
  std::string text(const stmt::PauseIf& s) {
    return fmt::format("pause_if {} {}", show(s.trigger), show(s.body));
  }
  std::string text(const stmt::Call& s) const { return into(s.result) + "call " + show(s.invocation); }
  std::string text(const stmt::OpenPool& s) const { return "open_pool " + show(s.pool); }
  std::string text(const stmt::Spawn& s) const {
    return fmt::format("{}spawn {} in {}", into(s.instance), show(s.invocation), show(s.pool));
  }
  std::string text(const stmt::Kill& s) const {
    return "kill " + show(s.instance) + (s.result ? ", " + show(s.result) : "");
  }
  std::string text(const stmt::ForEach& s) {
    return fmt::format("for_each {} in {} {}", show(s.instance), show(s.pool), show(s.body));
  }
  std::string text(const stmt::Catch& s) {
    return fmt::format("catch {} into {} {}", program_[s.data].name, show(s.into), show(s.body));
  }
  std::string text(const stmt::Throw& s) const { return "throw " + show(s.exception); }
  std::string text(const stmt::Evaluate& s) const { return show(s.expression); }
  std::string text(const stmt::Lua& s) const {
    return fmt::format("{}lua [[{}]] failing into {}", into(s.result), show(s.text), show(s.error));
  }
  std::string text(const stmt::LuaState& s) { return "lua_state " + show(s.body); }
  std::string text(const stmt::Thread& s) { return into(s.started) + "thread " + show(s.body); }
  std::string text(const stmt::Interrupt& s) {
    return fmt::format("interrupt [{}] {}", show(s.arguments), show(s.body));
  }
  std::string text(const stmt::Atomic& s) { return "atomic " + show(s.body); }
  std::string text(const stmt::Choose& s) const {
    return fmt::format("{}{} {}{}", into(s.result), s.is_guess ? "guess" : "choose", s.native,
                       s.low ? fmt::format(" in {}..{}", show(s.low), show(s.high)) : "");
  }
  std::string text(const stmt::Assume& s) const { return "assume " + show(s.condition); }

  const Program& program_;
  bool numbered_;  // Names are not unique; a dump tells them apart.
  std::string indent_;
};

}  // namespace

std::string_view spelling(BinaryOp op) {
  constexpr std::array names{"+",  "-",  "*", "/",  "%", "&",  "|",  "^",  "<<",   ">>",
                             "==", "!=", "<", "<=", ">", ">=", "&&", "||", "fits", "unjammed"};
  return names[static_cast<std::size_t>(op)];
}

std::string to_string(const Types& types, TypeId type, const TypeNames& names) {
  const auto show = [&](TypeId part) { return to_string(types, part, names); };
  return match(
      types[type].node, [](const type::Scalar& t) { return std::string(name(t.primitive)); },
      [](const type::Native& t) { return t.name.empty() ? "native" : "_" + t.name; },
      [&](const type::Pointer& t) { return show(t.target) + "&&"; },
      [&](const type::Alias& t) { return (t.optional ? "&? " : "& ") + show(t.target); },
      [&](const type::Option& t) { return show(t.payload) + "?"; },
      [&](const type::Vector& t) {
        return fmt::format("var[{}{}] {}", to_string(t.extent), t.ring ? "*" : "", show(t.element));
      },
      [&](const type::Array& t) { return fmt::format("var[{}] {}", to_string(t.extent), show(t.element)); },
      [&](const type::Record& t) { return names.data(t.data); },
      [&](const type::Event& t) {
        return "event (" + (t.payload.empty() ? "none" : joined(t.payload, show)) + ")";
      },
      [&](const type::Pool& t) {
        return fmt::format("pool[{}] {}", to_string(t.extent), names.code(t.code));
      },
      [&](const type::Instance& t) { return names.code(t.code); });
}

std::string to_string(const Program& program, TypeId type) {
  return to_string(
      program.types, type,
      {[&](DataId id) { return program[id].name; }, [&](CodeId id) { return program[id].name; }});
}

std::string to_string(const Program& program, ExprId expr) { return Printer(program, false).show(expr); }

std::string to_string(const Program& program) {
  Printer printer(program, true);
  std::string text;
  for (const Data& data : program.datas) {
    text += fmt::format("data {} tags {}..{} ({})\n", data.name, data.tag, data.last_tag,
                        joined(data.fields, [&](const Data::Field& field) {
                          return field.name + ": " + printer.show(field.type);
                        }));
  }
  for (const External& external : program.externals) {
    text += fmt::format("{} {} ({})\n", external.is_input ? "input" : "output", external.name,
                        printer.show(external.payload));
  }
  for (const CodeId id : program.codes.ids()) {
    const Code& code = program[id];
    text += fmt::format("\ncode/{} {} ({})", code.awaits ? "await" : "tight", printer.show(id),
                        printer.declare(code.parameters));
    if (!code.fields.empty()) text += " fields (" + printer.declare(code.fields) + ")";
    if (code.result) text += " result (" + printer.declare({code.result}) + ")";
    text += " " + printer.show(code.body) + "\n";
  }
  return text;
}

}  // namespace ceu::core
