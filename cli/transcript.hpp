// The answer of `run`, given as the run goes so that a long one takes little memory.
#pragma once

#include "cli/answer.hpp"
#include "semantics/machine/inspection.hpp"

namespace ceu::cli {

class Transcript {
 public:
  Transcript(const core::Program& program, Answer& answer) : program_(program), answer_(answer) {}

  // In text, `cause` is the input that is being answered, as an events file spells it.
  void add_output(const run::Output& output, std::string_view cause);
  void add_printed(std::string_view text);
  // The reaction to that input has taken a native value, or been preempted.
  void add_move(const run::Move& taken, int input, std::string_view cause);

  void finish(const run::Report& report, const machine::FaultContext& context);

 private:
  void print_line(int input, std::string_view cause, std::string_view effect);

  const core::Program& program_;
  Answer& answer_;
  bool mid_line_ = false;
};

// "trapped[KIND]: ...", with its place, its values and its calls.
std::string describe_trap(const Source& source, const core::Fault& fault,
                          const machine::FaultContext& context);

}  // namespace ceu::cli
