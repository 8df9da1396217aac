// What the type checker learns: the symbols of a program, and the meaning of each node of its tree.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "semantics/core/types.hpp"
#include "semantics/source/diagnostic.hpp"
#include "semantics/source/dialect.hpp"
#include "semantics/syntax/tree.hpp"

namespace ceu::typing {

using core::CodeId;
using core::DataId;
using core::TypeId;
using syntax::Aliasing;

struct Entity;
using EntityId = Id<Entity>;

// A variable, vector, internal event or pool.
struct Entity {
  enum class Role { local, control, parameter, public_field, data_field };
  syntax::Name name;
  TypeId type;  // For an alias, that of its referent. Absent after an error.
  Aliasing aliasing = Aliasing::none;
  Role role = Role::local;  // A `control` is declared by its loop.
  CodeId owner;
  int depth = 0;  // Of its block: of two visible entities, the deeper ends first.
  syntax::ExprId dimension;
  syntax::ExprId default_value;
  bool dynamic = false;
  bool used = false;
};

struct NativeSymbol {
  syntax::Name name;
  syntax::NativeModifier modifier = syntax::NativeModifier::none;
  bool used = false;
  bool used_as_value = false;
};

struct ExternalSymbol {
  syntax::Name name;
  bool is_input = true;
  std::vector<EntityId> values;
  CodeId body;  // Of an output that is implemented in Céu.
  bool used = false;
};

struct DataSymbol {
  syntax::Name name;
  DataId parent;
  std::vector<DataId> children;
  std::vector<EntityId> fields;  // The inherited ones come first.
  bool abstract = false;
  syntax::ExprId enumeration;
  bool used = false;

  bool in_hierarchy() const { return parent || !children.empty(); }
};

// A `/dynamic` name is a family, which has no body, and each of its definitions is a variant. So is a code
// that exports aliases, with one variant: whoever runs a variant holds its public fields, and can hand them
// over.
struct CodeSymbol {
  syntax::Name name;
  CodeId parent;
  bool awaits = false;
  bool recursive = false;
  bool dynamic = false;
  bool is_family = false;
  std::vector<EntityId> parameters;
  std::vector<EntityId> fields;
  TypeId result;
  bool never = false;
  std::vector<DataId> throws;
  syntax::BlockId body;
  Span span;  // Of the definition.
  std::map<std::string, CodeId> methods;
  CodeId family;
  std::vector<CodeId> variants;
  bool used = false;
};

struct ExprInfo {
  TypeId type;  // Absent after an error, and for `_`, Lua and vector constructors.
  bool is_location = false;
  Aliasing aliasing = Aliasing::none;  // Of the entity or field that it names.
  int watched_at = 0;  // For an option alias inside a `watching` of it, the depth of that body.
  EntityId entity;     // Of an identifier or a field. An identifier without one is `high` or `low`.
  std::uint32_t field = 0;
  CodeId code;  // Of an invocation,
  DataId data;  // or of a constructor.
  bool is_constant = false;
  std::optional<std::int64_t> value;  // Of an integer constant that does not depend on C.
};

struct Model {
  static constexpr CodeId root{0};

  core::Types types;
  Table<Entity> entities;
  Table<DataSymbol, core::Data> datas;
  Table<CodeSymbol, core::Code> codes;
  std::map<std::string, NativeSymbol> natives;
  std::map<std::string, ExternalSymbol> externals;
  std::vector<std::string> external_order;
  DataId exception;  // The built-in data.
  DataId lua_exception;
  DataId lock;

  std::vector<ExprInfo> exprs;
  std::unordered_map<syntax::DeclarationId, EntityId> declared;
  std::unordered_map<syntax::StmtId, CodeId> defined;
  // The `do` or loop that an `escape`, `break` or `continue` leaves. Absent for the code or the program.
  std::unordered_map<syntax::StmtId, syntax::StmtId> jumps;
  std::unordered_map<syntax::ExprId, TypeId> sized_types;  // Of each `sizeof(Type)`.

  const ExprInfo& operator[](syntax::ExprId id) const { return exprs[id.index]; }
  const Entity& operator[](EntityId id) const { return entities[id]; }
  const DataSymbol& operator[](DataId id) const { return datas[id]; }
  const CodeSymbol& operator[](CodeId id) const { return codes[id]; }

  // The type as an `Alternative`; null if it is not one, or is absent.
  template <class Alternative>
  const Alternative* as(TypeId type) const {
    return type ? types.as<Alternative>(type) : nullptr;
  }
  template <class Alternative>
  bool is(TypeId type) const {
    return as<Alternative>(type) != nullptr;
  }

  DataId data_of(TypeId type) const;     // Of a record; else absent.
  DataId dispatched(TypeId type) const;  // Of a record or a pointer to one.
  TypeId without_option(TypeId type) const;
  bool is_subtype(DataId sub, DataId super) const;
  std::string show(TypeId type) const;
};

Model check_types(const Source& source, const syntax::Tree& tree, const Dialect& dialect,
                  const core::Target& target, Diagnostics& diagnostics);

}  // namespace ceu::typing
