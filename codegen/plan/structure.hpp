// The static structure of a program: which codes can run, where each statement stands, and what it may do.
#pragma once

#include <vector>

#include "codegen/plan/queries.hpp"

namespace ceu::codegen {

// What a statement may do, by itself, in its bodies or in the codes that it runs.
enum Trait : unsigned {
  halts = 1U << 0,       // The trail waits for a later broadcast.
  concurrent = 1U << 1,  // Something stays behind while the trail goes on: a branch, a finalizer, a pool.
  broadcasts = 1U << 2,  // Other trails run before it is done.
  throws = 1U << 3,
  holds_frame = 1U << 4,             // It contains the frame of an awaiting code.
  broadcasting_finalizer = 1U << 5,  // Clearing it runs a finalizer that may broadcast.
  may_block = 1U << 6,               // It may take any time: a loop, native code, a lock.
  uses_lua = 1U << 7,
  runs_thread = 1U << 8,
};

struct Position {
  StmtId parent;
  CodeId code;
  StmtId routine;        // The body of the code, finalizer, thread or interrupt that it is part of.
  StmtId trail;          // The body of the innermost branch, fork or routine.
  StmtId pause;          // The innermost `PauseIf` around it in its code.
  int depth = 0;         // Among statements.
  int escape_depth = 0;  // Of the outermost block that an escape inside it ends; at most `depth`.
  unsigned traits = 0;
  bool can_end = true;   // The next statement may run.
  bool escaped = false;  // Of a block: some `Escape` names it.
};

class Structure {
 public:
  explicit Structure(const Program& program);

  // The root, and every code that it can reach.
  const std::vector<CodeId>& codes() const { return codes_; }
  // The statements of a code, or of all those codes, in lexical order.
  const std::vector<StmtId>& statements(CodeId code) const { return by_code_[code.index]; }
  const std::vector<StmtId>& statements() const { return statements_; }
  // The statements that call, spawn or hold a code.
  const std::vector<StmtId>& users(CodeId code) const { return users_[code.index]; }

  const Position& operator[](StmtId id) const { return positions_[id.index]; }
  bool has(StmtId id, unsigned traits) const { return (positions_[id.index].traits & traits) != 0; }
  bool has(CodeId code, unsigned traits) const { return has(program_[code].body, traits); }
  StmtId target(const stmt::Escape& escape) const { return blocks_[escape.label.index]; }

  // Whether the program has a statement of that kind.
  template <class Statement>
  bool contains() const {
    return (kinds_ >> core::Stmt::Node(Statement{}).index() & 1U) != 0;
  }

  // A reactive code keeps its trails in a frame. Any other is an ordinary C function, which never
  // broadcasts or throws.
  bool is_reactive(CodeId code) const { return code == Program::root || program_[code].awaits; }
  // Finalizers, threads and interrupts are ordinary C functions too.
  bool is_reactive(StmtId id) const;
  // Whether control may leave the statement's C function, or end it from outside, while it is active.
  bool suspends(StmtId id) const;
  // Whether it stands in an interrupt service routine.
  bool in_interrupt(StmtId id) const;

 private:
  void reach(CodeId code);
  void place(StmtId id, const Position& position);
  void summarize(StmtId id);
  unsigned own_traits(StmtId id, unsigned bodies) const;
  bool can_end(StmtId id) const;

  const Program& program_;
  std::vector<CodeId> codes_;
  std::vector<bool> reached_;
  std::vector<std::vector<StmtId>> by_code_;
  std::vector<std::vector<StmtId>> users_;
  std::vector<StmtId> statements_;
  std::vector<Position> positions_;
  std::vector<StmtId> blocks_;  // By label.
  std::uint64_t kinds_ = 0;
};

}  // namespace ceu::codegen
