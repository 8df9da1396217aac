#include "codegen/c/unit.hpp"

#include "semantics/source/limit.hpp"

namespace ceu::codegen {

// From this length on, CEU_LONG saves more flash in ceu-arduino's samples than the lost inlining costs.
constexpr std::size_t long_function_lines = 150;

Unit::Unit(const Plan& decided)
    : plan(decided),
      program(plan.program),
      names(plan),
      types(plan, names, features),
      frames(plan, names, types) {
  for (const auto& [operand, block] : program.operand_steps) operand_steps[block] = {};
  watches_frames_ = plan.references.any();
  for (const ChannelId channel : plan.channels.ids())
    watches_frames_ |= plan.effects.of(channel).ends_frames_indirectly;
  for (const StmtId id : plan.structure.statements()) {
    const auto* spawn = as<stmt::Spawn>(program, id);
    watches_frames_ |= (plan.trails[id].may_be_aborted && plan.structure[id].code != Program::root) ||
                       (spawn && spawn->instance);
  }
}

std::string Unit::function(const std::string& name, std::function<void(Function&)> write) {
  if (requested_.insert(name).second) pending_.emplace_back(name, std::move(write));
  return name;
}

void Unit::limit_size(const Writer& unfinished, Span span) const {
  constexpr std::size_t max_mebibytes = 128;
  if (definitions_.size() + unfinished.size() <= max_mebibytes << 20) return;
  refuse(*program.source, span,
         fmt::format("the generated C is longer than the limit of {} MiB", max_mebibytes));
}

void Unit::write_functions() {
  for (; !pending_.empty(); pending_.pop_front()) {
    const auto& [name, write] = pending_.front();
    Function function;
    write(function);
    limit_size(function.body, program[Program::root].span);
    const std::string parameters = comma_separated(function.parameters);
    const std::string head = fmt::format("static inline {}{} {}({})",
                                         function.body.line_count() >= long_function_lines ? "CEU_LONG " : "",
                                         function.result, name, parameters.empty() ? "void" : parameters);
    prototypes_ += head + ";\n";

    Writer out;
    out.open("{}", head);
    out.append(function.body);
    out.close();
    if (function.from_source && plan.options.line_directives) out.verbatim(std::string(resume_lines));
    definitions_ += "\n" + out.text();
  }
}

std::size_t Unit::fault_site(StmtId id) {
  const auto [entry, added] = sites_.try_emplace(id, faults_.size());
  const auto& check = *as<stmt::Check>(program, id);
  if (added) faults_.push_back({check.kind, program[id].span, check.message});
  return entry->second;
}

std::string Unit::caller_is_dead() {
  features.add(Feature::guards);
  return "!ceu_alive()";
}

std::string Unit::self(CodeId code) { return code == Program::root ? "CEU_APP.root" : "(*ceu_self)"; }

std::string Unit::self_parameter(CodeId code) {
  return code == Program::root ? "" : types.frame_name(code) + "* ceu_self";
}

std::string Unit::self_argument(CodeId code) { return code == Program::root ? "" : "ceu_self"; }

std::string Unit::slot(CodeId code, int index) {
  return member(self(code), fmt::format("_trail[{}]", index));
}

std::string Unit::kept(StmtId id, Role role) const {
  return member(self(plan.structure[id].code), frames.path(id, role));
}

}  // namespace ceu::codegen
