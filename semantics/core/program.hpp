// A whole program in the core: all that the machine, the verifier and the generator see of it.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include <map>
#include "semantics/core/statement.hpp"

namespace ceu::core {

// Each variable belongs to one block, or else to its code's parameters, fields or result.
struct Variable {
  std::string name;  // Not unique.
  TypeId type;
  CodeId owner;
  Span span;
  bool temporary = false;  // Made by lowering. If its type is the unnamed native one, it is assigned once.
  bool of_environment = false;  // It takes no memory on the chip.
};

struct Label {
  std::string name;
};

struct Data {
  struct Field {
    std::string name;
    TypeId type;
    Span span;
  };
  std::string name;  // "Shape.Circle". Not unique.
  DataId parent;
  std::vector<Field> fields;  // The inherited ones come first.
  // A hierarchy is numbered in preorder from 0, so this type and its subtypes are tag..last_tag.
  int tag = 0;
  int last_tag = 0;

  bool in_hierarchy() const { return parent || last_tag > tag; }
};

struct Code {
  std::string name;  // Not unique.
  Span span;
  CodeId parent;  // The code that it is declared in. The root has none.
  bool awaits = false;
  std::vector<VarId> parameters;
  std::vector<VarId> fields;  // Public; they start as `Zero`.
  VarId result;               // Absent for `none` and NEVER. The body sets it before it ends.
  StmtId body;                // A code that was only declared has an empty one, and is never invoked.
  bool of_environment = false;
};

struct External {
  std::string name;
  bool is_input = true;
  std::vector<TypeId> payload;
  Span span;
  CodeId body;  // Of an output that has one. Its emits are calls, and its result is their value.
};

// C that goes before (`native/pre`, and `#define`) or after (`native/pos`) the program's declarations.
struct NativeBlock {
  bool before = true;
  std::string text;
  Span span;
  bool is_macro = false;  // The span is that of the `#define`, which the text puts under an `#ifndef`.
};

struct Program {
  static constexpr CodeId root{0};  // Its result is the program's `int`.

  std::shared_ptr<const Source> source;
  Types types;
  Table<Data> datas;  // A type comes after its parent and after the types that it holds by value.
  Table<Code> codes;
  Table<External> externals;
  Table<Variable> variables;
  Table<Label> labels;
  Table<Expr> exprs;
  Table<Stmt> stmts;
  std::vector<NativeBlock> native_blocks;
  // For an operand of inline C, the `Block` of its checks and calls. The block stands before the statement
  // that has the C, but runs only as the C evaluates the operand. A linked program spells this out instead.
  std::map<ExprId, StmtId> operand_steps;
  bool packs_records = false;         // Wherever C or `sizeof` can see a `data`, it has no padding.
  std::vector<TypeId> sized_records;  // Those whose `sizeof` has become a constant.

  // Of a program that is linked with its environments.
  std::vector<std::string> assumptions;  // What their contracts and the C compiler were trusted for.
  std::map<std::string, std::uint64_t>
      native_sizes;     // On a board: of C types by name, and of dimensions by text.
  std::string missing;  // The compiler or header for want of which some C stayed unknown.

  const Type& operator[](TypeId id) const { return types[id]; }
  const Data& operator[](DataId id) const { return datas[id]; }
  const Code& operator[](CodeId id) const { return codes[id]; }
  const External& operator[](ExternalId id) const { return externals[id]; }
  const Variable& operator[](VarId id) const { return variables[id]; }
  const Expr& operator[](ExprId id) const { return exprs[id]; }
  const Stmt& operator[](StmtId id) const { return stmts[id]; }
};

// The tag of a copy, as a `data`, of a record tagged `tag`: that of the nearest type at or above the
// record's that has no more fields than `data`. So storage always has the fields that its tag promises.
int sliced_tag(const Program& program, DataId data, int tag);
DataId sliced_data(const Program& program, DataId data, int tag);  // The type that has that tag.

// The size of a packed `data` that holds only numbers, pointers, and options and records of these.
std::optional<std::uint64_t> packed_size(const Program& program, TypeId type);

// Whether a run can report the output. One with a body of its own is not reported.
bool emits(const Program& program, ExternalId output);

// Whether it names storage of the program, or what a reference leads to.
bool is_place(const Expr& expr);

// What an events file calls the value of a native name, field, element, call or text: "_Serial.read",
// "_table[]", "{SPDR}". Empty for any other expression, or a part of one.
std::string native_name(const Program& program, ExprId id);

// The direct parts of a node, in the order of evaluation.
void for_each_operand(const Expr& expr, const std::function<void(ExprId)>& visit);
void for_each_operand(const Stmt& stmt, const std::function<void(ExprId)>& visit);
void for_each_body(const Stmt& stmt, const std::function<void(StmtId)>& visit);

}  // namespace ceu::core
