// The syntax tree: the program as written, for all dialects. Nodes refer to each other by index.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "semantics/source/source.hpp"
#include "semantics/support/id.hpp"

namespace ceu::syntax {

struct Expr;
struct Stmt;
struct Block;
struct Declaration;
using ExprId = Id<Expr>;
using StmtId = Id<Stmt>;
using BlockId = Id<Block>;
using DeclarationId = Id<Declaration>;

struct Name {
  std::string text;  // Empty if absent.
  Span span;
};

struct TypeName {
  Name base;  // A primitive in its 0.30 spelling, `_native`, or `Data.Name`.
  int pointers = 0;
  bool option = false;
};

// C or Lua text, with `@` expressions inside.
using Spliced = std::vector<std::variant<std::string, ExprId>>;

enum class UnaryOp {
  plus,
  minus,
  complement,
  logical_not,
  length,
  capacity,
  dereference,
  pointer,
  alias,
  is_set,
  unwrap
};

enum class BinaryOp {
  logical_or,
  logical_and,
  equal,
  not_equal,
  less,
  less_equal,
  greater,
  greater_equal,
  bit_or,
  bit_xor,
  bit_and,
  shift_left,
  shift_right,
  add,
  subtract,
  multiply,
  divide,
  remainder,
};

enum class NativeModifier { none, constant, plain, nohold, pure };
enum class Dispatch { none, dynamic, fixed };  // `fixed` is `/static`.

namespace expr {

struct Integer {
  std::uint64_t value;
};
struct Real {
  double value;
};
struct String {
  std::string bytes;
};
struct Boolean {
  bool value;
};
struct Null {};
struct Blank {};  // `_`
struct Identifier {
  std::string name;
  bool outer = false;
};
struct NativeName {
  std::string name;  // With its underscore.
};
struct NativeText {
  Spliced text;
};
struct LuaText {
  Spliced text;
};
struct Unary {
  UnaryOp op;
  ExprId operand;
};
struct Binary {
  BinaryOp op;
  ExprId left;
  ExprId right;
  Span op_span;
};
// `p:x` is parsed as `(*p).x`.
struct Field {
  ExprId base;
  Name name;
};
struct Index {
  ExprId base;
  ExprId index;
};
struct NativeCall {
  ExprId callee;
  std::vector<ExprId> arguments;
};
struct Is {
  ExprId operand;
  TypeName type;
};
struct As {
  ExprId operand;
  TypeName type;
};
// `f as /nohold`
struct Modified {
  ExprId operand;
  NativeModifier modifier;
};
struct SizeOf {
  std::variant<TypeName, ExprId> operand;
};
// `Name(arguments)`: a code's invocation or a data's constructor.
struct Invocation {
  enum class Keyword { none, call, val };
  Keyword keyword = Keyword::none;
  Dispatch dispatch = Dispatch::none;
  bool recursive = false;
  ExprId receiver;  // Of a method.
  Name name;
  std::vector<ExprId> arguments;
  std::vector<ExprId> exports;  // `-> (&a, _)`: the aliases that get the code's. They are not operands.
};
// `[1, 2]`, only as a part of a `Concatenation`.
struct List {
  std::vector<ExprId> items;
};
// A vector's constructor: `v .. [1] .. w`, or a list alone.
struct Concatenation {
  std::vector<ExprId> parts;
};

}  // namespace expr

struct Expr {
  using Node = std::variant<expr::Integer, expr::Real, expr::String, expr::Boolean, expr::Null, expr::Blank,
                            expr::Identifier, expr::NativeName, expr::NativeText, expr::LuaText, expr::Unary,
                            expr::Binary, expr::Field, expr::Index, expr::NativeCall, expr::Is, expr::As,
                            expr::Modified, expr::SizeOf, expr::Invocation, expr::List, expr::Concatenation>;
  Span span;
  Node node;
};

enum class EntityClass { variable, vector, event, pool };
enum class Aliasing { none, plain, optional };

// A variable, vector, internal event or pool: a local, a parameter or a field.
struct Declaration {
  EntityClass entity = EntityClass::variable;
  Aliasing aliasing = Aliasing::none;
  ExprId dimension;
  bool ring = false;
  bool dynamic = false;
  bool nohold = false;
  std::vector<TypeName> types;  // Only an event has more than one.
  Name name;
  ExprId default_value;  // Of a field or parameter. A local's initializer is the next statement.
};

// What is awaited, watched or emitted.
struct Trigger {
  enum class Kind { external, location, time, code, forever, pause, resume };
  Kind kind = Kind::forever;
  Span span;
  std::string external;
  ExprId expr;                     // The location, the invocation, or the factor of a time.
  std::uint64_t microseconds = 0;  // A constant time, or the unit of `expr`.
};

namespace stmt {

struct Nothing {
  std::vector<Name> externals;  // Of a `deterministic`, which only names them.
};
struct Declare {
  DeclarationId declaration;
};
// An input or output. Each value is a variable, with no name unless the output has a body.
struct DeclareExternal {
  bool is_input;
  Name name;
  std::vector<DeclarationId> values;
  BlockId body;
};
struct DeclareNatives {
  NativeModifier modifier;
  std::vector<Name> names;
};
struct EndNatives {};
struct NativeBlock {
  bool before;
  std::string text;
};
struct DeclareData {
  Name name;
  bool abstract = false;  // `as nothing`
  ExprId enumeration;
  std::vector<DeclarationId> fields;
};
struct DeclareCode {
  bool awaits = false;
  bool dynamic = false;
  bool recursive = false;
  Name name;
  std::vector<DeclarationId> parameters;
  std::vector<DeclarationId> fields;
  std::optional<TypeName> result;  // Absent for NEVER.
  std::vector<Name> throws;
  BlockId body;  // Absent in a prototype.
};
// An assignment, or with no target a call, a native statement or a Lua statement.
struct Evaluate {
  ExprId value;
};
// The variables that a block may see, as identifiers. Absent, it sees all.
using Visible = std::optional<std::vector<ExprId>>;
struct Do {
  Name label;
  Visible visible;
  BlockId body;
};
struct Escape {
  Name label;
  ExprId value;
};
struct If {
  struct Arm {
    ExprId condition;
    BlockId body;
  };
  std::vector<Arm> arms;
  BlockId otherwise;
};
struct Loop {
  struct Range {
    bool ascending = true;
    ExprId start;
    ExprId finish;  // Absent for `_`.
    ExprId step;
    bool start_open = false;
    bool finish_open = false;
  };
  ExprId limit;
  ExprId control;  // An identifier or `_`. Absent in a simple loop.
  Range range;     // If there is a control and no pool. Without a start, it is `[0 -> _[`.
  ExprId pool;
  std::vector<ExprId> exports;  // `loop (a, _) in pool`, whose control is `_`.
  BlockId body;
};
// Its variables are the statement's targets.
struct Every {
  Trigger trigger;
  BlockId body;
};
struct Break {
  bool continues;
  Name label;
};
struct Par {
  enum class Rejoin { never, all, any };
  Rejoin rejoin;
  std::vector<BlockId> branches;
};
struct SpawnBlock {
  Visible visible;
  BlockId body;
};
struct Watching {
  std::vector<Trigger> triggers;
  BlockId body;
};
struct Await {
  Trigger trigger;
  ExprId until;
};
struct Emit {
  Trigger trigger;
  std::vector<ExprId> arguments;
};
struct Spawn {
  ExprId invocation;
  ExprId pool;
};
struct Kill {
  ExprId instance;
  ExprId result;
};
struct Finalize {
  StmtId action;
  std::optional<std::vector<ExprId>> resources;
  Span keyword;
  BlockId body;
  BlockId on_pause;
  BlockId on_resume;
};
struct PauseIf {
  Trigger trigger;
  BlockId body;
};
struct Lock {
  ExprId lock;
  BlockId body;
};
struct Throw {
  ExprId exception;
};
struct Catch {
  std::vector<ExprId> variables;
  BlockId body;
};
struct Async {
  enum class Kind { block, thread, interrupt };
  Kind kind;
  std::vector<ExprId> arguments;  // Of an interrupt.
  std::vector<ExprId> visible;
  BlockId body;
};
struct Atomic {
  BlockId body;
};
struct LuaState {
  ExprId dimension;
  BlockId body;
};

}  // namespace stmt

struct Stmt {
  using Node = std::variant<stmt::Nothing, stmt::Declare, stmt::DeclareExternal, stmt::DeclareNatives,
                            stmt::EndNatives, stmt::NativeBlock, stmt::DeclareData, stmt::DeclareCode,
                            stmt::Evaluate, stmt::Do, stmt::Escape, stmt::If, stmt::Loop, stmt::Every,
                            stmt::Break, stmt::Par, stmt::SpawnBlock, stmt::Watching, stmt::Await, stmt::Emit,
                            stmt::Spawn, stmt::Kill, stmt::Finalize, stmt::PauseIf, stmt::Lock, stmt::Throw,
                            stmt::Catch, stmt::Async, stmt::Atomic, stmt::LuaState>;
  Span span;
  std::vector<ExprId> targets;  // What stands before `=`.
  Node node;
};

struct Block {
  Span span;
  std::vector<StmtId> statements;
};

// A `#define` line outside native code.
struct Macro {
  Name name;
  Span line;
};

struct Tree {
  Table<Expr> exprs;
  Table<Stmt> stmts;
  Table<Block> blocks;
  Table<Declaration> declarations;
  BlockId program;  // It starts with the contents of every `pre do`.
  std::vector<Macro> macros;

  const Expr& operator[](ExprId id) const { return exprs[id]; }
  const Stmt& operator[](StmtId id) const { return stmts[id]; }
  const Block& operator[](BlockId id) const { return blocks[id]; }
  const Declaration& operator[](DeclarationId id) const { return declarations[id]; }

  // The node as an `Alternative`, or null.
  template <class Alternative>
  const Alternative* as(ExprId id) const {
    return id ? std::get_if<Alternative>(&exprs[id].node) : nullptr;
  }
  template <class Alternative>
  const Alternative* as(StmtId id) const {
    return id ? std::get_if<Alternative>(&stmts[id].node) : nullptr;
  }
  template <class Alternative, class AnyId>
  bool is(AnyId id) const {
    return as<Alternative>(id) != nullptr;
  }
  // The operand, if the expression applies `op`.
  ExprId operand_of(UnaryOp op, ExprId id) const;
  // The aliases that a statement binds to a code's exports.
  std::vector<ExprId> exports_of(StmtId id) const;
};

std::string_view spelling(UnaryOp op);
std::string_view spelling(BinaryOp op);
std::string_view spelling(NativeModifier modifier);
int precedence(BinaryOp op);  // Higher binds tighter.

// The direct parts of a node, in the order of the text. A statement's parts do not include its targets,
// nor a `finalize`'s action.
void for_each_operand(const Expr& expr, const std::function<void(ExprId)>& visit);
void for_each_operand(const Tree& tree, const Stmt& stmt, const std::function<void(ExprId)>& visit);
void for_each_block(const Stmt& stmt, const std::function<void(BlockId)>& visit);

}  // namespace ceu::syntax
