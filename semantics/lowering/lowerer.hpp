// The walk that lowers a tree. Its parts are in lower*.cpp.
#pragma once

#include <unordered_map>

#include "semantics/lowering/builder.hpp"
#include "semantics/lowering/linker.hpp"
#include "semantics/lowering/lower.hpp"

namespace ceu::lowering {

class Lowerer {
 public:
  Lowerer(core::Program& program, const syntax::Tree& tree, const typing::Model& model, Options options);
  void lower_program();

 private:
  using Syntax = syntax::ExprId;
  using StmtId = syntax::StmtId;
  using ExprId = core::ExprId;
  using TypeId = core::TypeId;
  using EntityId = typing::EntityId;
  using Fault = core::FaultKind;

  // Where an `escape`, a `break` and a `continue` go.
  struct Exits {
    core::LabelId leave;
    core::LabelId repeat;
  };
  // What a dynamic argument is dispatched on: its static type, and its tag unless that type is final.
  struct Selector {
    core::DataId known;
    ExprId tag;
  };
  struct Prepared {
    core::Invocation invocation;
    std::vector<Selector> selectors;
  };
  // What belongs to the code whose body is being lowered.
  struct Activation {
    core::LabelId leave;
    bool takes_turns = false;  // Directly inside `await async`.
    bool may_throw = true;
    bool in_interrupt = false;
  };

  Span span_of(Syntax id) const { return tree_[id].span; }
  std::string text_of(Syntax id) const;
  static TypeId of(core::Primitive primitive) { return core::Types::of(primitive); }

  // The program and its codes.
  void find_hazards();
  void declare_datas();
  int number_tags(core::DataId data, int next);
  void declare_codes();
  TypeId storage_type(EntityId id);
  ExprId storage(EntityId id, Span use);
  ExprId self(core::CodeId code, Span use);
  void define(core::CodeId id);
  void open_pools(const std::vector<core::VarId>& variables);
  void no_escape(Span span, std::string message);
  Prepared prepare(Syntax invocation);
  std::vector<ExprId> arguments(const std::vector<EntityId>& slots, const std::vector<Syntax>& given);
  Selector selector(Syntax argument, ExprId value, bool dynamic);
  ExprId call(Syntax invocation);
  void dispatch(const Prepared& prepared, const std::vector<core::VarId>& fields, core::VarId result);
  void call_variant(core::CodeId variant, const Prepared& prepared, const std::vector<core::VarId>& fields,
                    core::VarId result);
  void define_dispatcher(core::CodeId family);
  void releasing_aliases(const Builder::Body& body);

  // Statements.
  void statements(syntax::BlockId id);
  void nested(syntax::BlockId id) {
    build_.scope([&] { statements(id); });
  }
  core::StmtId body(syntax::BlockId id) {
    return build_.block([&] { statements(id); });
  }
  core::StmtId detached_body(syntax::BlockId id, bool may_throw, const Builder::Body& prologue = [] {});
  void statement(StmtId id);
  static void lower(const syntax::stmt::Nothing&, StmtId) {}
  static void lower(const syntax::stmt::DeclareNatives&, StmtId) {}
  static void lower(const syntax::stmt::EndNatives&, StmtId) {}
  static void lower(const syntax::stmt::DeclareData&, StmtId) {}
  void lower(const syntax::stmt::Declare& node, StmtId id);
  void lower(const syntax::stmt::DeclareExternal& node, StmtId id);
  void lower(const syntax::stmt::NativeBlock& node, StmtId id);
  void lower(const syntax::stmt::DeclareCode& node, StmtId id);
  void lower(const syntax::stmt::Evaluate& node, StmtId id);
  void lower(const syntax::stmt::Do& node, StmtId id);
  void lower(const syntax::stmt::Escape& node, StmtId id);
  void lower(const syntax::stmt::If& node, StmtId id);
  void lower(const syntax::stmt::Loop& node, StmtId id);
  void lower(const syntax::stmt::Every& node, StmtId id);
  void lower(const syntax::stmt::Break& node, StmtId id);
  void lower(const syntax::stmt::Par& node, StmtId id);
  void lower(const syntax::stmt::SpawnBlock& node, StmtId id);
  void lower(const syntax::stmt::Watching& node, StmtId id);
  void lower(const syntax::stmt::Await& node, StmtId id);
  void lower(const syntax::stmt::Emit& node, StmtId id);
  void lower(const syntax::stmt::Spawn& node, StmtId id);
  void lower(const syntax::stmt::Kill& node, StmtId id);
  void lower(const syntax::stmt::Finalize& node, StmtId id);
  void lower(const syntax::stmt::PauseIf& node, StmtId id);
  void lower(const syntax::stmt::Lock& node, StmtId id);
  void lower(const syntax::stmt::Throw& node, StmtId id);
  void lower(const syntax::stmt::Catch& node, StmtId id);
  void lower(const syntax::stmt::Async& node, StmtId id);
  void lower(const syntax::stmt::Atomic& node, StmtId id);
  void lower(const syntax::stmt::LuaState& node, StmtId id);
  void declare(EntityId id);
  void arms(const syntax::stmt::If& node, std::size_t first);
  void first_to_end(const std::vector<Builder::Body>& trails);
  void await(const syntax::Trigger& trigger, const std::vector<Syntax>& targets);
  void await_end(Syntax instance, const std::vector<Syntax>& targets);
  core::Trigger event_trigger(const syntax::Trigger& trigger);
  void emit_external(const syntax::stmt::Emit& node, const std::vector<Syntax>& targets);
  void take_turn();
  void throw_record(ExprId exception, Span span);
  void catch_into(const syntax::stmt::Catch& node, std::size_t count, core::LabelId done);
  bool lower_assertion(Syntax call);

  // The exported aliases of 0.20, and the awaits of option aliases.
  void find_awaited_ends();
  void announcing_ends(bool has_referents, const Builder::Body& body);
  bool has_lasting_referents(syntax::BlockId id) const;
  void await_referent(Syntax alias);
  void with_exports(const std::vector<Syntax>& aliases, const std::vector<core::VarId>& fields,
                    const Builder::Body& run);
  void take_exports(const std::vector<Syntax>& aliases, core::VarId instance);

  // Native code, and the primitives of an environment.
  void find_native_places();
  ExprId native_value(ExprId native, Syntax id);
  ExprId native_call(Syntax id, bool wants_value);
  struct CopiedArgument;
  ExprId copy_back(ExprId call, bool wants_value, const std::vector<CopiedArgument>& copies);
  ExprId native_element(ExprId array, ExprId index, Syntax id, bool past_end);
  ExprId stored_pointer(ExprId value) const;
  void hand_over(ExprId value, Syntax id);
  void mention(ExprId operand, Syntax id);
  ExprId native_referent(Syntax pointer, Span span);
  void assign_to(ExprId place, ExprId value);
  void unlinked(const Builder::Body& body);
  const syntax::expr::NativeCall* primitive(Syntax id, std::string_view name) const;
  ExprId choice(Syntax id, TypeId wanted);
  bool lower_assumption(Syntax id);

  // Inline C.
  struct Operand;
  ExprId inline_c(Syntax id);
  void evaluate_at_will(const core::Spliced& text, std::vector<Operand>& operands, Syntax id);

  // Time.
  void find_residual_type();
  ExprId duration(const syntax::Trigger& trigger);
  void store_residual(Syntax target, ExprId residual);

  // Loops.
  void forever(const Builder::Body& iteration);
  void loop_body(syntax::BlockId block, StmtId loop);
  Builder::Body limit_check(const syntax::stmt::Loop& node, Span span);
  void numeric_loop(const syntax::stmt::Loop& node, StmtId id);
  void advance(ExprId control, ExprId step, bool ascending, Span span);
  void pool_loop(const syntax::stmt::Loop& node, StmtId id);

  // Assignments.
  void assignment(Syntax target, Syntax source);
  void store(Syntax target, ExprId value);
  void set_length(Syntax target, ExprId length);
  void shrink(ExprId vector, ExprId length, Syntax named);
  void pin(Syntax location);
  ExprId source(TypeId type, Syntax id, EntityId slot = {});
  void initialize(ExprId place, Syntax id, EntityId slot = {});
  void apply_defaults(ExprId place, EntityId slot);
  bool has_defaults(TypeId type, EntityId slot) const;
  ExprId binding(TypeId alias, Syntax id);
  void construct_vector(Syntax id, TypeId type, bool is_empty, const std::function<ExprId()>& destination,
                        Syntax named);
  ExprId lua(Syntax id, TypeId result);

  // Expressions. A location gives a place.
  ExprId expression(Syntax id);
  ExprId reference(Syntax id);
  ExprId follow(ExprId alias, Syntax id);
  ExprId dereference(ExprId pointer, Span span, const std::string& name);
  ExprId element(const syntax::expr::Index& node, Syntax id, bool past_end);
  ExprId below(ExprId index, ExprId bound, bool inclusive);
  ExprId instance_alias(Syntax id);
  bool has_effects(Syntax id);
  bool is_inert(Syntax id) const;
  std::vector<ExprId> in_order(const std::vector<Syntax>& ids,
                               const std::function<ExprId(std::size_t)>& lower_one);
  core::Spliced spliced(const syntax::Spliced& text);
  syntax::NativeModifier modifier_of(Syntax callee) const;
  ExprId lower(const syntax::expr::Integer& node, Syntax id);
  ExprId lower(const syntax::expr::Real& node, Syntax id);
  ExprId lower(const syntax::expr::String& node, Syntax id);
  ExprId lower(const syntax::expr::Boolean& node, Syntax id);
  ExprId lower(const syntax::expr::Null& node, Syntax id);
  ExprId lower(const syntax::expr::Identifier& node, Syntax id);
  ExprId lower(const syntax::expr::NativeName& node, Syntax id);
  ExprId lower(const syntax::expr::NativeText& node, Syntax id);
  ExprId lower(const syntax::expr::Unary& node, Syntax id);
  ExprId lower(const syntax::expr::Binary& node, Syntax id);
  ExprId lower(const syntax::expr::Field& node, Syntax id);
  ExprId lower(const syntax::expr::Index& node, Syntax id);
  ExprId lower(const syntax::expr::NativeCall& node, Syntax id);
  ExprId lower(const syntax::expr::Is& node, Syntax id);
  ExprId lower(const syntax::expr::As& node, Syntax id);
  ExprId lower(const syntax::expr::Modified& node, Syntax id);
  ExprId lower(const syntax::expr::SizeOf& node, Syntax id);
  ExprId lower(const syntax::expr::Invocation& node, Syntax id);
  // These are sources, never operands.
  [[noreturn]] static ExprId not_an_operand();
  static ExprId lower(const syntax::expr::Blank&, Syntax) { return not_an_operand(); }
  static ExprId lower(const syntax::expr::LuaText&, Syntax) { return not_an_operand(); }
  static ExprId lower(const syntax::expr::List&, Syntax) { return not_an_operand(); }
  static ExprId lower(const syntax::expr::Concatenation&, Syntax) { return not_an_operand(); }
  ExprId sign(syntax::UnaryOp op, ExprId operand, Span span);
  ExprId logical(const syntax::expr::Binary& node);
  ExprId fitting(TypeId to, ExprId value, Span span);
  void check_lossless(core::BinaryOp op, ExprId& left, ExprId& right, Span span);
  ExprId product_fits(ExprId a, ExprId b);
  ExprId arithmetic(core::BinaryOp op, ExprId left, ExprId right, Span span);
  ExprId enumeration(ExprId tag, core::DataId data, ExprId otherwise);
  ExprId extent(const core::Extent& extent);

  core::Program& program_;
  const syntax::Tree& tree_;
  const typing::Model& model_;
  Options options_;
  Builder build_;
  std::optional<Linker> linker_;
  bool links_ = false;                        // There is a linker, and what is being lowered is evaluated.
  std::unordered_set<Syntax> native_places_;  // Native expressions that are not read where they stand.

  std::unordered_map<EntityId, core::VarId> variables_;
  std::unordered_map<std::string, core::ExternalId> externals_;
  std::unordered_map<StmtId, Exits> exits_;
  std::unordered_map<Syntax, ExprId> pinned_;  // Operands of a location that were evaluated early.
  std::unordered_map<Syntax, bool> effects_;
  std::unordered_set<EntityId> referents_;  // Those that `&` names, if some trail awaits an option alias.
  core::VarId referent_ended_;              // The event that wakes such a trail.
  std::vector<core::CodeId> spawned_families_;
  std::vector<bool> defaulted_;  // By `data`: some field, however deep, has a default.
  Activation activation_;
  StmtId next_statement_;
  TypeId residual_type_;
  EntityId fresh_;                // Declared by the statement before, and still all zero.
  bool jams_ = false;             // Some plain alias may name an element of a vector.
  bool methods_outlive_ = false;  // Some method awaits, so its instance may end under it.
};

}  // namespace ceu::lowering
