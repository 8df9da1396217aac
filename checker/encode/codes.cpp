#include "checker/encode/evaluator.hpp"
#include "semantics/support/match.hpp"

namespace ceu::encode {

namespace stmt = core::stmt;
namespace trigger = core::trigger;

std::vector<Value> Evaluator::values(const std::vector<core::ExprId>& expressions) {
  std::vector<Value> found;
  found.reserve(expressions.size());
  for (core::ExprId expression : expressions) found.push_back(value(expression));
  return found;
}

Arguments Evaluator::arguments(const core::Invocation& invocation) {
  return {values(invocation.arguments), invocation.outer ? term(invocation.outer) : Terms::no};
}

void Evaluator::bind(FrameId frame, Arguments arguments, Term when, Reach reach) {
  const std::vector<core::VarId>& parameters = program_[outline_[frame].code].parameters;
  const PointId head = outline_[frame].head;
  if (reach == Reach::offered && outline_.encloses(head, here_)) {
    // For the new activation, a reference into this one names another activation's copy.
    for (Value& argument : arguments.values)
      for_each_reference(argument, [&](Term& held) { held = make_ambiguous(held, outline_[head].parent); });
    arguments.outer = make_ambiguous(arguments.outer, outline_[head].parent);
  }
  for (std::size_t i = 0; i < parameters.size(); ++i)
    write({storage_.find(frame, parameters[i]), when, reach}, arguments.values[i]);
  put({storage_.control(head).subject, when, reach}, arguments.outer);
}

void Evaluator::offer(const Place& pool, Arguments arguments) {
  if (!pool.location || !storage_[pool.location].opener) return;
  if (pool.reach == Reach::ambiguous) {
    for (Value& argument : arguments.values)
      for_each_reference(argument, [&](Term& held) { held = make_ambiguous(held, {}); });
    arguments.outer = make_ambiguous(arguments.outer, {});
  }
  for (FrameId frame : outline_[storage_[pool.location].opener].callees)
    bind(frame, arguments, pool.when, Reach::offered);
}

Term Evaluator::instance_of(const Place& pool, FrameId frame) {
  return terms_.constant(
      reference::to(storage_.of(frame), outline_[frame].many || pool.reach == Reach::ambiguous));
}

Term Evaluator::self(core::CodeId code, FrameId frame, Reach reach) {
  if (outline_[frame].code == code) return address({{storage_.of(frame), Terms::yes, reach}});
  const Term outer = get({storage_.control(outline_[frame].head).subject, Terms::yes, reach});
  return map_reference(outer, [&](Int held) {
    if (!reference::target(held)) return terms_.constant(held);
    return self(code, storage_.frame_at(reference::target(held)),
                reference::is_ambiguous(held) ? Reach::ambiguous : Reach::exact);
  });
}

Place Evaluator::result_of(FrameId frame, Reach reach) const {
  const core::VarId result = program_[outline_[frame].code].result;
  return {result ? storage_.find(frame, result) : LocationId{}, Terms::yes, reach};
}

Value Evaluator::result_value(FrameId frame, Reach reach) {
  const Place result = result_of(frame, reach);
  return result.location ? read(result, storage_[result.location].type) : Value{};
}

// The result outlives its activation, so what it refers to may have ended with that.
Value Evaluator::result_after_end(FrameId frame) {
  Value result = result_value(frame, Reach::ambiguous);
  for_each_reference(result, [&](Term& held) {
    held = maybe_dead(held, [&](Int code) {
      return outline_.encloses(outline_[frame].head, storage_[reference::target(code)].scope);
    });
  });
  return result;
}

Places Evaluator::subjects(const core::Trigger& trigger) {
  return match(
      trigger, [&](const trigger::Event& event) { return places(event.event); },
      [&](const trigger::End& end) { return instances(end.instance); },
      [](const core::OneOf<trigger::Input, trigger::Timer, trigger::Transition, trigger::Turn,
                           trigger::Forever> auto&) { return Places{}; });
}

void Evaluator::send(const stmt::Emit& node, const Places& events) {
  const std::vector<Value> payload = values(node.arguments);
  for (const Place& event : events) {
    for (std::size_t i = 0; i < payload.size(); ++i) {
      write(event.at(event.location ? storage_[event.location].parts[i] : LocationId{}), payload[i]);
    }
  }
}

Value Evaluator::input_value(core::ExternalId input, core::TypeId type) {
  Value sent = from_environment(type);
  if (!effects_.emitted_pointers.contains(input)) return sent;
  // The environment is assumed to send valid pointers, but one that the program emits itself may be dead.
  for_each_reference(
      sent, [&](Term& held) { held = terms_.choice(nondet(), held, terms_.constant(reference::dead)); });
  return sent;
}

// What the value refers to may have ended with the instance, or by a listener that ran earlier.
Value Evaluator::received_from(const Place& subject, std::size_t index, core::TypeId type) {
  if (!subject.location) return from_environment(type);
  const graph::Location& source = storage_[subject.location];
  Value value = source.kind == Kind::event
                    ? read(subject.at(source.parts[index]), type)
                    : Value{nondet(), {result_value(storage_.frame_at(subject.location), Reach::ambiguous)}};
  for_each_reference(value, [&](Term& held) { held = maybe_dead(held, [](Int) { return true; }); });
  return value;
}

void Evaluator::receive_any(const stmt::Await& node, const Places& subjects) {
  for (std::size_t i = 0; i < node.results.size(); ++i) {
    const core::TypeId type = program_[node.results[i]].type;
    Value received = zero(type);
    if (std::holds_alternative<trigger::Timer>(node.trigger)) {
      const smt::Interval range = storage_.range_of(type);
      received.term = terms_.variable({effects_.simulates_time ? range.low : 0, range.high});
    }
    if (const auto* input = std::get_if<trigger::Input>(&node.trigger))
      received = input_value(input->input, type);
    for (const Place& subject : subjects)
      received = choose(subject.when, received_from(subject, i, type), std::move(received));
    write(variable(node.results[i]), received);
  }
}

// Each hierarchy has tags of its own.
bool Evaluator::is_related(PointId handler, core::ExprId exception) const {
  const core::DataId thrown = program_.types.as<core::type::Record>(program_[exception].type)->data;
  return graph::top_of(program_, thrown) == graph::top_of(program_, outline_.as<stmt::Catch>(handler)->data);
}

Term Evaluator::handles(PointId handler, core::ExprId exception, Term tag) {
  const core::Data& data = program_[outline_.as<stmt::Catch>(handler)->data];
  return is_related(handler, exception) ? terms_.within(tag, {data.tag, data.last_tag}) : Terms::no;
}

Term Evaluator::is_caught(core::ExprId exception) {
  const Term tag = tag_of(exception);
  Term caught = Terms::no;
  for (PointId handler : outline_.catches(here_))
    caught = terms_.either(caught, handles(handler, exception, tag));
  if (!recursion_around(here_)) return caught;
  // A deeper activation has more handlers around it, or none if a finalizer called it.
  return outline_.has_signalling_finalizer() ? nondet() : terms_.either(caught, nondet());
}

Term Evaluator::tag_of(core::ExprId record) {
  if (!is_place(record)) return term(record);
  return over(places(record), program_[record].type, [&](const Place& place) { return get(place); });
}

void Evaluator::deliver(PointId handler, core::ExprId exception, Reach reach) {
  if (!is_related(handler, exception)) return;
  const stmt::Catch& node = *outline_.as<stmt::Catch>(handler);
  const core::TypeId type = program_.types.as<core::type::Option>(program_[node.into].type)->payload;
  Value copy = is_place(exception) ? read(places(exception), type) : value(exception);
  copy.term = slice(copy.term, node.data);
  write({storage_.find(outline_[handler].frame, node.into), Terms::yes, reach},
        {Terms::yes, {std::move(copy)}});
}

PointId Evaluator::recursion_around(PointId point) const {
  const std::vector<PointId> heads = outline_.recursions(point);
  return heads.empty() ? PointId{} : heads.back();
}

}  // namespace ceu::encode
