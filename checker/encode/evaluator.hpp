// What expressions and the statements on data mean, as terms. Subclasses say what memory holds.
//
// expressions.cpp has the expressions; places.cpp, reading, writing and references; vectors.cpp, resizing;
// untyped.cpp, casts and escaped addresses; native.cpp, what C may do; codes.cpp, what invocations, awaits
// and exceptions pass on.
#pragma once

#include <functional>
#include <map>
#include <set>
#include <string_view>
#include <tuple>
#include <vector>

#include "checker/encode/encoding.hpp"
#include "checker/graph/effects.hpp"

namespace ceu::encode {

using graph::FrameId;
using graph::Kind;
using graph::LocationId;
using graph::PointId;
using smt::Int;
using smt::Interval;
using smt::Term;
using smt::Terms;

namespace reference = graph::reference;

enum class Reach {
  exact,
  ambiguous,  // The location may be that of another activation.
  offered,    // A write of an argument for an activation that has yet to start.
};

// One thing that a place may be.
struct Place {
  LocationId location;  // Absent for untyped memory, which `origin` describes.
  Term when = Terms::yes;
  Reach reach = Reach::exact;
  bool indirect = false;            // See `graph::Access`.
  Int origin = reference::foreign;  // The address of untyped memory: foreign, or an interior reference.
  bool overruns = false;            // The untyped memory may reach past the object that it starts in.

  Term index;  // Of the element that it is or lies in, where the location stands for many of one vector.

  Place at(LocationId other) const { return {other, when, reach, indirect, origin, overruns, index}; }
};
using Places = std::vector<Place>;

// Shaped like a location. The last part of a vector stands for all further elements.
struct Value {
  Term term = Terms::no;
  std::vector<Value> parts;
  bool is_reference = false;
  std::set<LocationId> carried;  // Of a native value: what it may point to.
};

struct Arguments {
  std::vector<Value> values;
  Term outer = Terms::no;
};

class Evaluator {
 public:
  Evaluator(const graph::Outline& outline, const graph::Storage& storage, const graph::Effects& effects,
            Terms& terms);
  virtual ~Evaluator() = default;
  Evaluator(const Evaluator&) = delete;
  Evaluator& operator=(const Evaluator&) = delete;

 protected:
  // The new value of a reference, given its old one and whether it is a pointer, which cannot follow a move.
  using ReferenceUpdate = std::function<Term(Int code, bool is_pointer)>;

  // The number that the location holds itself.
  virtual Term load(const Place& place) = 0;
  virtual void store(const Place& place, Term value) = 0;
  // Applies the update to every reference into the vector's elements.
  virtual void update_references(LocationId vector, const ReferenceUpdate& update) = 0;
  // What a location anywhere in the program refers to now.
  virtual Term held_anywhere(LocationId holder) = 0;
  virtual Term has_room(const Place& pool) = 0;
  // A vector or pool, or the capacity of one, may have grown.
  virtual void grew(const Place& /*container*/, Term /*size*/) {}
  // The location's address escapes: C may keep it, and a foreign reference may name it.
  virtual void escape(LocationId /*location*/) {}
  // C runs, or a foreign reference is written through, so every escaped location may change.
  virtual void havoc_escaped() {}
  // The location, or any whose address has escaped, is read in a way that gives no value that is tracked.
  virtual void note_read(const Place& /*place*/) {}
  virtual void note_escaped_read() {}
  // See `graph::Effects::disguises_addresses`.
  virtual void note_disguised_address() {}
  // An arbitrary condition, which the result depends on only where `matters` holds.
  virtual Term approximate(Term /*matters*/) { return nondet(); }
  // The program writes a whole value of the type through a pointer from C.
  virtual void overwrite_foreign(core::TypeId /*type*/) {}
  virtual void note_carried(LocationId /*native*/, const std::set<LocationId>& /*targets*/) {}
  // The value of the term comes from native code, which a verdict of unknown can then name.
  virtual void attribute_to_native(Term /*unknown*/) {}
  // The environment picks the term's value by a move.
  virtual void record_choice(Term /*value*/) {}
  virtual void assume_that(std::string_view /*assumption*/) {}
  // The variable is the result of the operation, whose operands have only their terms so far.
  virtual void bound_real(Term /*result*/, const RealOperation& /*operation*/) {}

  // expressions.cpp
  Value value(core::ExprId id);
  Term term(core::ExprId id) { return value(id).term; }
  // Of the present statement, for what the native code in them does.
  void evaluate_operands();
  Term nondet() { return terms_.variable(smt::boolean); }

  // places.cpp
  Places places(core::ExprId id);
  Place variable(core::VarId id) const { return {storage_.find(outline_[here_].frame, id)}; }
  Places referents(Term reference, Term when = Terms::yes);
  // The frames that an alias to an instance may name.
  Places instances(core::ExprId alias);
  Term address(const Places& places);
  // Whether two references name one event, pool or instance.
  Term same(Term left, Term right);
  // The reference, which may now be dead if it names what the predicate picks.
  Term maybe_dead(Term reference, const std::function<bool(Int)>& picks);
  Term is_live(Term reference) { return terms_.less(Terms::no, reference); }
  // Null, dead or any of the location's targets.
  Term any_reference(LocationId holder);
  Term map_reference(Term reference, const std::function<Term(Int)>& replacement);
  bool is_pointer(LocationId holder) const;
  Term get(const Place& place);
  void put(const Place& place, Term value);
  Value read(const Places& places, core::TypeId type);
  void write(const Place& place, const Value& value);
  Value zero(core::TypeId type) { return make(type, false); }
  Value unknown(core::TypeId type) { return make(type, true); }
  Value choose(Term condition, Value then, Value otherwise);
  void for_each_reference(Value& value, const std::function<void(Term&)>& visit);
  // Brings what the point declares into being.
  void initialize(PointId point);
  void assign(const core::stmt::Assign& node);

  // vectors.cpp
  Term capacity(const Place& container);
  Term fits(const Place& container, Term count);
  bool is_element_of(LocationId vector, Int code) const;
  // The locations that may refer to an element of the vector, or to a part of one.
  std::set<LocationId> holders_into(LocationId vector) const;
  void set_capacity(const core::stmt::SetCapacity& node);
  void append(const core::stmt::Append& node);
  void shrink(const core::stmt::Shrink& node);

  // untyped.cpp
  std::vector<LocationId> object_around(LocationId location) const;

  // native.cpp
  void emit_output(const core::stmt::EmitOutput& node);
  void run_lua(const core::stmt::Lua& node);
  void choose_any(const core::stmt::Choose& node);
  Value from_environment(core::TypeId type);
  // What C may leave in a location that is no reference.
  Term havocked(const Place& place);
  // The addresses in the value escape.
  void escape_value(const Value& value);

  // codes.cpp
  Arguments arguments(const core::Invocation& invocation);
  std::vector<Value> values(const std::vector<core::ExprId>& expressions);
  void bind(FrameId frame, Arguments arguments, Term when, Reach reach);
  // Passes the arguments of a spawn into a folded pool to the frame that stands for its instances.
  void offer(const Place& pool, Arguments arguments);
  Term instance_of(const Place& pool, FrameId frame);
  Place result_of(FrameId frame, Reach reach = Reach::exact) const;
  Value result_value(FrameId frame, Reach reach = Reach::exact);
  // The result of an activation that has ended, and whose storage with it.
  Value result_after_end(FrameId frame);
  // Gives an await's results any values that an emit, an ending instance or the environment has to give.
  void receive_any(const core::stmt::Await& node, const Places& subjects);
  Value input_value(core::ExternalId input, core::TypeId type);
  Places subjects(const core::Trigger& trigger);
  void send(const core::stmt::Emit& node, const Places& events);
  Term tag_of(core::ExprId record);
  Term handles(PointId handler, core::ExprId exception, Term tag);
  // Stores the exception for a `Catch`.
  void deliver(PointId handler, core::ExprId exception, Reach reach);
  // The outermost recursive frame around the point, if any.
  PointId recursion_around(PointId point) const;

  const graph::Outline& outline_;
  const graph::Storage& storage_;
  const graph::Effects& effects_;
  const core::Program& program_;
  Terms& terms_;
  PointId here_{0};
  // The pointers from C that the present run of checks has read. The checks on one pointer see one value.
  std::map<core::ExprId, Term> checked_pointers_;

 private:
  // expressions.cpp
  Value unary(const core::expr::Unary& node, core::TypeId type);
  Value binary(const core::expr::Binary& node, core::TypeId type);
  Value convert(core::ExprId operand, core::TypeId type);
  Value compared(core::ExprId operand);
  Term convert_number(Term operand, core::TypeId from, core::TypeId to);

  Term real_operation(core::BinaryOp op, Term left, Term right, core::TypeId type);
  Term text_length(core::ExprId text);
  // Some function of the operands: the same operands give the same term.
  Term opaque(int function, Term left, Term right, core::TypeId type);
  // Chooses among what `part` gives for each of the places.
  Term over(const Places& places, core::TypeId type, const std::function<Term(const Place&)>& part);
  const std::string* constant_text(core::ExprId text) const;

  // places.cpp
  bool is_place(core::ExprId id) const;
  Places dereference(core::ExprId reference, core::TypeId type);
  Term same_address(Term left, Term right);
  Places part_of(Places wholes, std::size_t index, core::TypeId type);
  bool can_view(LocationId location, core::TypeId type) const;
  Term make_ambiguous(Term reference, PointId holder_scope);
  Value read(const Place& place, core::TypeId type);
  Value make(core::TypeId type, bool any);
  Term slice(Term tag, core::DataId data);

  // vectors.cpp
  Places elements(const Place& vector, Term index);
  Term element_address(const core::expr::Element& element);
  Value read_vector(const Place& place, core::TypeId element);
  void write_vector(const Place& place, const Value& value);
  void renew_vectors(const Place& place, std::size_t parts);
  void append(const Place& vector, const Value& source);
  void shrink(const Place& vector, Term length);
  Term is_same_vector(const Place& vector, Int code);
  bool moves_with(LocationId vector, Int code) const;
  Term removes(const Place& vector, Term length, std::size_t part);
  Term unjammed(const Place& vector, Term length);
  std::size_t part_holding(LocationId vector, LocationId inner) const;
  std::vector<LocationId> counterparts(LocationId inner, LocationId from, LocationId to) const;
  const core::type::Vector& vector_type(LocationId vector) const;

  // untyped.cpp
  Place untyped(const Place& place);
  Places with_escaped(Places places, core::TypeId type);
  bool may_be(LocationId escaped, core::TypeId type) const;
  bool is_plain(LocationId location) const;
  bool is_subtype(core::TypeId own, core::TypeId view) const;
  bool may_overrun(Int code, core::TypeId type);
  Term is_usable(core::ExprId reference);
  Term cast_pointer(Term pointer, core::TypeId from, core::TypeId to);
  Term pointer_from_number(Term number);
  Term undisguised(Term pointer);
  bool holds_reference(core::TypeId type) const;
  Value read_untyped(const Place& place, core::TypeId type);
  bool converts_pointer(core::ExprId id) const;
  void note_untyped_read(const Place& place);
  void write_untyped(const Place& place, const Value& value);
  void havoc(const Place& place);

  // native.cpp
  bool is_native(core::ExprId id) const;
  Value native(core::ExprId id);
  Value from_native(const std::set<LocationId>& carried, core::TypeId type);
  void collect(const Value& value, std::set<LocationId>& carried);
  std::set<LocationId> pass(const std::vector<core::ExprId>& operands);
  std::set<LocationId> splice(const core::Spliced& text);
  std::set<LocationId> native_call(const core::expr::NativeCall& call, std::set<LocationId> given);
  bool only_prints(const core::expr::NativeCall& call) const;
  Places assignable(core::ExprId operand);
  Places native_place(core::ExprId id);
  Places part_of_native(core::ExprId part);
  std::set<LocationId> reachable(const std::set<LocationId>& given) const;
  void note_reads(const std::set<LocationId>& given);
  void escape_all(const std::set<LocationId>& locations);
  void havoc_reachable(const std::set<LocationId>& given);

  // codes.cpp
  Term self(core::CodeId code, FrameId frame, Reach reach);
  bool is_related(PointId handler, core::ExprId exception) const;
  Term is_caught(core::ExprId exception);
  Value received_from(const Place& subject, std::size_t index, core::TypeId type);

  std::map<std::tuple<int, Term, Term, core::TypeId>, Term> opaque_;
  std::map<std::string, Term> native_constants_;
};

}  // namespace ceu::encode
