// Where each variable lives. Only those whose value must outlast a C call take room in the state.
#pragma once

#include <vector>

#include "codegen/plan/references.hpp"

namespace ceu::codegen {

struct Home {
  enum class Kind {
    nowhere,  // It is never used.
    stack,    // A C local.
    frame,
  };
  Kind kind = Kind::nowhere;
  // Where it is made `Zero`: as its block starts, before a statement of the block, or never if every
  // read follows a write.
  StmtId zeroed_at;
  StmtId block;  // That declares it; absent for parameters, fields and results.
  StmtId user;   // One statement that uses it.
};

class Homes {
 public:
  Homes(const Program& program, const Structure& structure, const Flow& flow, const References& references);

  const Home& operator[](VarId variable) const { return homes_[variable.index]; }
  // Whether something must be done when the variable ends.
  bool needs_ending(VarId variable) const;
  // A tight code has a frame, on the C stack, only if a code declared inside it needs one.
  bool has_frame(CodeId code) const { return has_frame_[code.index]; }

 private:
  struct Uses {
    std::vector<StmtId> reads;
    bool many_trails = false;
    bool other_routine = false;
  };

  void note_uses(StmtId id);
  void note(VarId variable, StmtId id, bool read);
  bool overwrites(StmtId id, VarId variable) const;
  bool yields(Point point) const;
  void settle(VarId variable);
  bool is_live_across_yield(VarId variable);

  const Program& program_;
  const Structure& structure_;
  const Flow& flow_;
  const References& references_;
  std::vector<Home> homes_;
  std::vector<Uses> uses_;
  std::vector<bool> has_frame_;
  Visited visited_;
};

// Whether only the C compiler knows a temporary's type. It is then declared where it is assigned.
bool has_unknown_type(const Program& program, VarId variable);

// A code's parameters, public fields and result.
std::vector<VarId> interface_of(const core::Code& code);

}  // namespace ceu::codegen
