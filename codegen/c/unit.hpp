// The C file in the making: its types, its functions, its faults.
#pragma once

#include <deque>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "codegen/c/frames.hpp"

namespace ceu::codegen {

struct Function {
  std::string result = "void";
  std::vector<std::string> parameters;  // Empty ones are left out.
  Writer body;
  bool from_source = false;  // Its body has `#line` directives.
};

// A line that stands for a `#line` back into the generated file, whose number is not known yet.
constexpr std::string_view resume_lines = "#line resume";

class Unit {
 public:
  explicit Unit(const Plan& decided);

  const Plan& plan;
  const Program& program;
  Features features;
  const Names names;
  CTypes types;
  Frames frames;

  // Gives back the name of a static function, and sees to it that `write` defines it, once, later.
  // So the file has only the functions that are reached.
  std::string function(const std::string& name, std::function<void(Function&)> write);
  // Defines all that were asked for, and all that those ask for.
  void write_functions();
  const std::string& prototypes() const { return prototypes_; }
  const std::string& definitions() const { return definitions_; }
  // Throws a UserError if the definitions, with one that is under way, are past their limit.
  void limit_size(const Writer& unfinished, Span span) const;

  // The number by which the generated C reports a failed `Check`.
  std::size_t fault_site(StmtId check);
  const std::vector<core::Fault>& faults() const { return faults_; }

  // Whether a guard or a tracked alias may name a frame, so that the frame's end must unset it.
  bool watches_frames() const { return watches_frames_; }

  // The test, for a finalizer, that a broadcast has aborted the trail that it is part of.
  std::string caller_is_dead();

  // Inside the functions of a code: its frame, the parameter and the argument for that, and its slots.
  // The root's frame is static, and is never passed.
  static std::string self(CodeId code);
  std::string self_parameter(CodeId code);
  static std::string self_argument(CodeId code);
  static std::string slot(CodeId code, int index);
  std::string slot(StmtId id) const { return slot(plan.structure[id].code, plan.trails[id].own); }
  std::string kept(StmtId id, Role role) const;

  // For each block of `Program::operand_steps`, its C as the running function has last written it.
  std::map<StmtId, std::string> operand_steps;

  // A cache of the statements that each channel's walks visit in each code.
  std::map<ChannelId, std::map<CodeId, std::vector<StmtId>>> stops;

 private:
  std::set<std::string> requested_;
  std::deque<std::pair<std::string, std::function<void(Function&)>>> pending_;
  std::string prototypes_;
  std::string definitions_;
  std::map<StmtId, std::size_t> sites_;
  std::vector<core::Fault> faults_;
  bool watches_frames_ = false;
};

}  // namespace ceu::codegen
