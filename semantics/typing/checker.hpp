// The type checker: one pass that resolves names and types. Its parts are in checker.cpp (names) and
// check_*.cpp. After an error a node has no type, and nothing more is reported about it.
#pragma once

#include <fmt/core.h>

#include <functional>
#include <set>

#include "semantics/typing/compatibility.hpp"
#include "semantics/typing/scopes.hpp"

namespace ceu::typing {

class Checker {
 public:
  Checker(const Source& source, const syntax::Tree& tree, const Dialect& dialect, const core::Target& target,
          Diagnostics& diagnostics);
  Model check_program();

 private:
  using ExprId = syntax::ExprId;
  using StmtId = syntax::StmtId;
  using Name = syntax::Name;
  using Kind = DiagnosticKind;
  using Abstraction = std::variant<DataId, CodeId>;

  // Hides the entities outside it, but for those listed.
  struct Barrier {
    int depth;  // Of the block that it stands in.
    Span span;
    std::vector<EntityId> visible;
    bool has_outer;  // `outer.x` looks past it.
    bool has_list;
  };
  // Something that `escape` or `break` may leave, or may not cross.
  struct Exit {
    enum class Kind { block, loop, code, wall } kind;
    StmtId statement;
    std::string label;  // Or a wall's name.
    Span span;
  };
  // Where a value goes.
  struct Slot {
    TypeId type;
    Aliasing aliasing = Aliasing::none;
    ExprId location;  // If it is the target of an assignment.
    Span declaration;
    bool is_parameter = false;
  };

  template <class... Arguments>
  Diagnostic& report(Kind kind, Span span, fmt::format_string<Arguments...> format,
                     Arguments&&... arguments) {
    return diagnostics_.report(kind, span, fmt::format(format, std::forward<Arguments>(arguments)...));
  }
  Span span_of(ExprId id) const { return tree_[id].span; }
  std::string show(TypeId type) const { return model_.show(type); }
  std::string describe(ExprId id) const;
  static TypeId type_of(core::Primitive primitive) { return core::Types::of(primitive); }
  TypeId unknown_native() { return model_.types.intern(core::type::Native{}); }
  TypeId pointer_to(TypeId type) { return model_.types.intern(core::type::Pointer{type}); }
  TypeId c_string() { return pointer_to(model_.types.intern(core::type::Native{"char"})); }

  // Names.
  void declare_builtins();
  void in_scope(const std::function<void()>& body);
  void behind(Barrier barrier, const std::function<void()>& body);
  Barrier barrier_for(const std::vector<ExprId>& names, Span span, bool has_outer);
  void within(Exit exit, syntax::BlockId body);
  void bring_into_scope(EntityId id);
  const Barrier* barrier_hiding(EntityId id) const;
  EntityId find_entity(const syntax::expr::Identifier& identifier, Span span);
  NativeSymbol* find_native(const std::string& name, Span span);
  ExternalSymbol* find_external(const std::string& name, Span span);
  const Abstraction* find_abstraction(const Name& name);
  void undeclared(std::string_view what, const Name& name,
                  const std::function<std::vector<std::string_view>()>& known, std::string help);
  void require_hierarchy(DataId data, Span span, Kind kind, std::string_view why);

  // Declarations.
  TypeId resolve(const syntax::TypeName& name);
  EntityId make_entity(syntax::DeclarationId id, Entity::Role role);
  TypeId variable_type(const syntax::Declaration& declaration);
  TypeId container_type(const syntax::Declaration& declaration, Entity::Role role);
  TypeId event_type(const syntax::Declaration& declaration);
  core::Extent extent_of(const syntax::Declaration& declaration, Entity::Role role);
  std::string c_text(ExprId constant) const;
  void check_default(EntityId entity);
  void add_field(DataId data, syntax::DeclarationId declaration);
  void add_fields(DataId data, const syntax::stmt::DeclareData& node);
  void add_subtype(DataId data);
  DataId held_data(const Entity& field) const;
  std::vector<EntityId> external_values(const syntax::stmt::DeclareExternal& node);
  void define_output(ExternalSymbol& output, const syntax::stmt::DeclareExternal& node, StmtId id);
  void check_signature(CodeId id, const syntax::stmt::DeclareCode& node);
  bool same_entities(const std::vector<EntityId>& a, const std::vector<EntityId>& b, bool dispatching) const;
  bool match_prototype(CodeId prototype, const CodeSymbol& code);
  CodeId find_variant(CodeId family, const CodeSymbol& code);
  void check_body(CodeId id, syntax::BlockId body, StmtId statement);
  void check_families();

  // Statements.
  void block(syntax::BlockId id);
  void statement(StmtId id);
  void check(const syntax::stmt::Nothing& node, StmtId id);
  void check(const syntax::stmt::NativeBlock&, StmtId) {}
  void check(const syntax::stmt::Declare& node, StmtId id);
  void check(const syntax::stmt::DeclareExternal& node, StmtId id);
  void check(const syntax::stmt::DeclareNatives& node, StmtId id);
  void check(const syntax::stmt::EndNatives& node, StmtId id);
  void check(const syntax::stmt::DeclareData& node, StmtId id);
  void check(const syntax::stmt::DeclareCode& node, StmtId id);
  void check(const syntax::stmt::Evaluate& node, StmtId id);
  void check(const syntax::stmt::Do& node, StmtId id);
  void check(const syntax::stmt::Escape& node, StmtId id);
  void check(const syntax::stmt::If& node, StmtId id);
  void check(const syntax::stmt::Loop& node, StmtId id);
  void check(const syntax::stmt::Every& node, StmtId id);
  void check(const syntax::stmt::Break& node, StmtId id);
  void check(const syntax::stmt::Par& node, StmtId id);
  void check(const syntax::stmt::SpawnBlock& node, StmtId id);
  void check(const syntax::stmt::Watching& node, StmtId id);
  void check(const syntax::stmt::Await& node, StmtId id);
  void check(const syntax::stmt::Emit& node, StmtId id);
  void check(const syntax::stmt::Spawn& node, StmtId id);
  void check(const syntax::stmt::Kill& node, StmtId id);
  void check(const syntax::stmt::Finalize& node, StmtId id);
  void check(const syntax::stmt::PauseIf& node, StmtId id);
  void check(const syntax::stmt::Lock& node, StmtId id);
  void check(const syntax::stmt::Throw& node, StmtId id);
  void check(const syntax::stmt::Catch& node, StmtId id);
  void check(const syntax::stmt::Async& node, StmtId id);
  void check(const syntax::stmt::Atomic& node, StmtId id);
  void check(const syntax::stmt::LuaState& node, StmtId id);
  const Exit* find_exit(StmtId id, std::string_view keyword, const std::function<bool(const Exit&)>& matches);
  void numeric_loop(const syntax::stmt::Loop& node);
  void pool_loop(const syntax::stmt::Loop& node);
  EntityId control_variable(ExprId control, TypeId implicit_type, Aliasing implicit_aliasing);
  using Payload = std::optional<std::vector<TypeId>>;  // Absent after an error.
  Payload awaited(const syntax::Trigger& trigger, bool has_targets);
  Payload result_of(CodeId code, Span span, bool has_targets);
  void time(const syntax::Trigger& trigger);
  CodeId instance_operand(ExprId id, std::string_view keyword);
  CodeId pool_operand(ExprId id);

  // Assignments and arguments.
  Slot target(ExprId id, bool binds);
  Slot slot_for(EntityId id) const;
  ExprId sole_target(StmtId id);
  void receive(StmtId id, const Payload& payload, Span source, bool into_options = false);
  void source(const Slot& slot, ExprId id);
  void copy(const Slot& slot, TypeId from, Span span);
  void binding(const Slot& slot, ExprId id);
  void resource_binding(const Slot& slot, ExprId call);
  void vector_source(const Slot& slot, ExprId id);
  void constructor(const Slot& slot, ExprId id);
  void arguments(const std::vector<Slot>& slots, const std::vector<ExprId>& given, Span span, const Name& of);
  std::vector<Slot> slots_for(const std::vector<EntityId>& entities) const;
  CodeId invoke(ExprId id, bool awaits);
  CodeId find_code(const syntax::expr::Invocation& node);
  void bind_exports(CodeId code, const std::vector<ExprId>& aliases, Span span);

  // Constants whose value changes on the way.
  void warn_if_narrowed(TypeId to, ExprId id);
  void warn_if_wrapped(ExprId id);
  TypeId computed_type(ExprId constant) const;

  // Expressions. `expression` takes any entity; `value` only what can be computed with.
  const ExprInfo& expression(ExprId id);
  TypeId value(ExprId id);
  TypeId as_value(ExprId id);
  bool is_unwrapped(ExprId id);
  void expect(ExprId id, bool acceptable, std::string_view wanted);
  void condition(ExprId id);
  void whole_number(ExprId id);
  void spliced(const syntax::Spliced& text, bool is_lua);
  ExprInfo infer(const syntax::expr::Integer& node, ExprId id);
  ExprInfo infer(const syntax::expr::Real& node, ExprId id);
  ExprInfo infer(const syntax::expr::String& node, ExprId id);
  ExprInfo infer(const syntax::expr::Boolean& node, ExprId id);
  ExprInfo infer(const syntax::expr::Null& node, ExprId id);
  ExprInfo infer(const syntax::expr::Blank& node, ExprId id);
  ExprInfo infer(const syntax::expr::Identifier& node, ExprId id);
  ExprInfo infer(const syntax::expr::NativeName& node, ExprId id);
  ExprInfo infer(const syntax::expr::NativeText& node, ExprId id);
  ExprInfo infer(const syntax::expr::LuaText& node, ExprId id);
  ExprInfo infer(const syntax::expr::Unary& node, ExprId id);
  ExprInfo infer(const syntax::expr::Binary& node, ExprId id);
  ExprInfo infer(const syntax::expr::Field& node, ExprId id);
  ExprInfo infer(const syntax::expr::Index& node, ExprId id);
  ExprInfo infer(const syntax::expr::NativeCall& node, ExprId id);
  ExprInfo infer(const syntax::expr::Is& node, ExprId id);
  ExprInfo infer(const syntax::expr::As& node, ExprId id);
  ExprInfo infer(const syntax::expr::Modified& node, ExprId id);
  ExprInfo infer(const syntax::expr::SizeOf& node, ExprId id);
  ExprInfo infer(const syntax::expr::Invocation& node, ExprId id);
  ExprInfo infer(const syntax::expr::List& node, ExprId id);
  ExprInfo infer(const syntax::expr::Concatenation& node, ExprId id);
  ExprInfo only_as_source(ExprId id, std::string_view what);
  ExprInfo arithmetic(const syntax::expr::Unary& node);
  ExprInfo size_of_vector(const syntax::expr::Unary& node);
  ExprInfo address(ExprId operand);
  ExprInfo option(const syntax::expr::Unary& node, ExprId id);
  void comparable(const syntax::expr::Binary& node);

  const Source& source_;
  const syntax::Tree& tree_;
  const Dialect& dialect_;
  Diagnostics& diagnostics_;
  Model model_;

  Scopes<EntityId> entities_;
  Scopes<Abstraction> abstractions_;
  std::vector<Barrier> barriers_;
  std::vector<Exit> exits_;
  std::unordered_map<StmtId, Slot> results_;           // Of each assigned `do`.
  std::unordered_map<EntityId, Span> controlled_;      // Read-only, inside their loop.
  std::unordered_map<EntityId, Span> awaiting_value_;  // Inside the `do` that is assigned to them.
  std::unordered_map<EntityId, int> watched_;
  std::unordered_map<std::string, int> output_depths_;  // Of the outputs whose body is in scope.
  std::vector<std::function<void()>> deferred_;         // What later declarations can still put right.
  std::set<std::string> missing_;                       // Names that were reported as undeclared.
  std::set<std::string> exporters_;  // The names of the codes that are invoked with `-> (...)`.
  std::optional<Span> natives_closed_;
  std::unordered_map<DataId, std::size_t> field_counts_;    // With those inside the fields.
  std::unordered_map<DataId, std::size_t> subtype_counts_;  // Of the top of each hierarchy.
  CodeId code_ = Model::root;
  int depth_ = 0;
  int body_depth_ = 1;  // Of the outermost block of `code_`.
  bool in_default_ = false;
  bool in_interrupt_ = false;
};

}  // namespace ceu::typing
