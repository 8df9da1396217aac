#include "semantics/core/program.hpp"

#include <algorithm>

#include "semantics/support/match.hpp"
#include "semantics/support/parts.hpp"

namespace ceu::core {
namespace {

struct Members {
  static void of(const Invocation& invocation, const auto& parts) {
    parts(invocation.outer, invocation.arguments);
  }
  static void of(const Trigger& awaited, const auto& parts) {
    if (const auto* event = std::get_if<trigger::Event>(&awaited)) parts(event->event);
    if (const auto* timer = std::get_if<trigger::Timer>(&awaited)) parts(timer->duration);
    if (const auto* end = std::get_if<trigger::End>(&awaited)) parts(end->instance);
  }
};

template <class Wanted>
void for_each_part(const Stmt& statement, const std::function<void(Wanted)>& visit) {
  const Parts<Wanted, Members> parts{visit};
  using namespace stmt;
  match(
      statement.node, [&](const Block& s) { parts(s.body); }, [](const Escape&) {},
      [&](const If& s) { parts(s.condition, s.then, s.otherwise); }, [&](const Loop& s) { parts(s.body); },
      [&](const Check& s) { parts(s.condition); }, [&](const Assign& s) { parts(s.place, s.value); },
      [&](const SetCapacity& s) { parts(s.container, s.capacity); },
      [&](const Append& s) { parts(s.vector, s.source); },
      [&](const Shrink& s) { parts(s.vector, s.length); }, [&](const Par& s) { parts(s.branches); },
      [&](const Fork& s) { parts(s.body); }, [&](const Finalize& s) { parts(s.body); },
      [&](const Await& s) { parts(s.trigger); }, [&](const Emit& s) { parts(s.event, s.arguments); },
      [&](const EmitInput& s) { parts(s.arguments); }, [&](const EmitTime& s) { parts(s.duration); },
      [&](const EmitOutput& s) { parts(s.arguments); }, [&](const PauseIf& s) { parts(s.trigger, s.body); },
      [&](const Call& s) { parts(s.invocation); }, [](const OpenPool&) {},
      [&](const Spawn& s) { parts(s.invocation, s.pool); },
      [&](const Kill& s) { parts(s.instance, s.result); }, [&](const ForEach& s) { parts(s.pool, s.body); },
      [&](const Catch& s) { parts(s.body); }, [&](const Throw& s) { parts(s.exception); },
      [&](const Evaluate& s) { parts(s.expression); }, [&](const Lua& s) { parts(s.text); },
      [&](const LuaState& s) { parts(s.body); }, [&](const Thread& s) { parts(s.body); },
      [&](const Interrupt& s) { parts(s.arguments, s.body); }, [&](const Atomic& s) { parts(s.body); },
      [&](const Choose& s) { parts(s.low, s.high); }, [&](const Assume& s) { parts(s.condition); });
}

DataId root_of(const Program& program, DataId data) {
  while (program[data].parent) data = program[data].parent;
  return data;
}

}  // namespace

DataId sliced_data(const Program& program, DataId data, int tag) {
  if (tag == program[data].tag) return data;
  const DataId root = root_of(program, data);
  for (DataId actual = root; actual.index < program.datas.size(); ++actual.index) {
    if (program[actual].tag != tag || root_of(program, actual) != root) continue;
    while (program[actual].fields.size() > program[data].fields.size()) actual = program[actual].parent;
    return actual;
  }
  return data;
}

int sliced_tag(const Program& program, DataId data, int tag) {
  return program[sliced_data(program, data, tag)].tag;
}

bool is_place(const Expr& expr) {
  using namespace expr;
  return std::visit(
      []<class Node>(const Node&) {
        return std::disjunction_v<std::is_same<Node, Local>, std::is_same<Node, Member>,
                                  std::is_same<Node, Field>, std::is_same<Node, View>,
                                  std::is_same<Node, Element>, std::is_same<Node, Payload>,
                                  std::is_same<Node, Referent>>;
      },
      expr.node);
}

std::string native_name(const Program& program, ExprId id) {
  const Expr::Node& node = program[id].node;
  const auto part_of = [&](ExprId whole, const std::string& suffix) {
    const std::string name = native_name(program, whole);
    return name.empty() ? name : name + suffix;
  };
  if (const auto* name = std::get_if<expr::NativeName>(&node)) return "_" + name->name;
  if (const auto* call = std::get_if<expr::NativeCall>(&node)) return native_name(program, call->callee);
  if (const auto* field = std::get_if<expr::NativeField>(&node))
    return part_of(field->record, "." + field->name);
  if (const auto* element = std::get_if<expr::NativeElement>(&node)) return part_of(element->array, "[]");
  const auto* text = std::get_if<expr::NativeText>(&node);
  if (text == nullptr) return "";
  std::string name = "{";
  for (const auto& piece : text->text) name += piece.index() == 0 ? std::get<std::string>(piece) : "@";
  std::erase_if(name, [](char c) { return static_cast<unsigned char>(c) <= ' '; });
  return name + "}";
}

void for_each_operand(const Expr& expr, const std::function<void(ExprId)>& visit) {
  const Parts<ExprId, Members> parts{visit};
  using namespace expr;
  match(
      expr.node, [](const Integer&) {}, [](const Real&) {}, [](const Text&) {}, [](const Zero&) {},
      [](const Local&) {}, [](const Self&) {}, [](const NativeName&) {},
      [&](const Member& e) { parts(e.instance); }, [&](const Field& e) { parts(e.record); },
      [&](const Tag& e) { parts(e.record); }, [&](const View& e) { parts(e.record); },
      [&](const Element& e) { parts(e.vector, e.index); }, [&](const Payload& e) { parts(e.option); },
      [&](const Referent& e) { parts(e.reference); }, [&](const Unary& e) { parts(e.operand); },
      [&](const Binary& e) { parts(e.left, e.right); }, [&](const Wraps& e) { parts(e.left, e.right); },
      [&](const Select& e) { parts(e.condition, e.then, e.otherwise); },
      [&](const SizeOf& e) { parts(e.operand); }, [&](const NativeText& e) { parts(e.text); },
      [&](const NativeField& e) { parts(e.record); },
      [&](const NativeElement& e) { parts(e.array, e.index); },
      [&](const NativeCall& e) { parts(e.callee, e.arguments); });
}

void for_each_operand(const Stmt& stmt, const std::function<void(ExprId)>& visit) {
  for_each_part(stmt, visit);
}

void for_each_body(const Stmt& stmt, const std::function<void(StmtId)>& visit) { for_each_part(stmt, visit); }

std::optional<std::uint64_t> packed_size(const Program& program, TypeId type) {
  constexpr std::uint64_t tag_bytes = 2;
  const Types& types = program.types;
  if (Types::is_scalar(type)) return (types.bits(type) + 7) / 8;
  if (types.as<type::Pointer>(type) != nullptr) return types.target().pointer_bits / 8;
  if (const auto* option = types.as<type::Option>(type)) {
    const std::optional<std::uint64_t> payload = packed_size(program, option->payload);
    return payload ? std::optional(1 + *payload) : std::nullopt;
  }
  const auto* record = types.as<type::Record>(type);
  if (record == nullptr) return std::nullopt;
  std::uint64_t size = program[record->data].in_hierarchy() ? tag_bytes : 0;
  for (const Data::Field& field : program[record->data].fields) {
    const std::optional<std::uint64_t> part = packed_size(program, field.type);
    if (!part) return std::nullopt;
    size += *part;
  }
  return std::max<std::uint64_t>(size, 1);  // C has no empty struct.
}

bool emits(const Program& program, ExternalId output) {
  return std::any_of(program.stmts.begin(), program.stmts.end(), [&](const Stmt& statement) {
    const auto* emit = std::get_if<stmt::EmitOutput>(&statement.node);
    return emit != nullptr && emit->output == output;
  });
}

}  // namespace ceu::core
