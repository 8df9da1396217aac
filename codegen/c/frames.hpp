// The struct of each code's state. What is never active at the same time shares memory, through unions.
#pragma once

#include <map>
#include <string>

#include "codegen/c/types.hpp"

namespace ceu::codegen {

// What a statement keeps in its frame while it is active.
enum class Role { timer, subject, owner, join, callee, cursor, scope, thread };

struct PoolStorage {
  enum class Kind {
    single,  // Of a lone `spawn`: just the frame. Its slot says whether the instance is alive.
    array,
    heap,
  };
  Kind kind = Kind::heap;
  StmtId opener;
};

class Frames {
 public:
  Frames(const Plan& plan, const Names& names, CTypes& types);

  const CType& type(CodeId code);
  // An instance in a pool: its links, then its `frame`.
  const CType& node(CodeId code);
  // The C type of a variable. It differs from its type's if it is a pool or has a proved bound.
  CType storage(VarId variable);

  // Members of the frame.
  const std::string& path(VarId variable) const { return paths_.at(names_.of(variable)); }
  const std::string& path(StmtId id, Role role) const { return paths_.at(name(id, role)); }

  // The frame that a call holds, if it would otherwise contain itself.
  bool is_on_heap(StmtId call) const { return heap_calls_.contains(call); }
  const PoolStorage& pool(VarId variable) const { return pools_.at(variable); }
  // Whether some pool of the code has a header.
  bool is_pooled(CodeId code) const { return pooled_.contains(code); }

 private:
  using Members = std::vector<CMember>;

  static std::string name(StmtId id, Role role);
  void add_variables(Members& members, const std::vector<VarId>& variables);
  Members members_of(StmtId id);
  Members own_members(StmtId id);
  Members overlay(StmtId id, std::vector<Members> alternatives);
  CType pool_storage(VarId variable, const type::Pool& pool);
  void note_paths(const Members& members, const std::string& prefix);

  const Plan& plan_;
  const Program& program_;
  const Names& names_;
  CTypes& types_;
  std::map<CodeId, CType> frames_;
  std::map<CodeId, CType> nodes_;
  std::set<CodeId> unfinished_;
  int depth_ = 0;  // Of `members_of`, which goes on into a code whose frame is still to come.
  std::map<std::string, std::string> paths_;
  std::set<StmtId> heap_calls_;
  std::map<VarId, PoolStorage> pools_;
  std::set<CodeId> pooled_;
};

}  // namespace ceu::codegen
