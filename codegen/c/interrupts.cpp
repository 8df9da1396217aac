#include "codegen/c/interrupts.hpp"

#include <algorithm>

#include "codegen/c/routine.hpp"

namespace ceu::codegen {
namespace {

// A pointer to the variable that holds the frame of a static routine in a code, or null while it is detached.
std::string attached_frame(Unit& unit, StmtId id) {
  const auto define = [](Function& function) {
    function.result = "void* volatile*";
    function.body.line("static void* volatile ceu_frame;");
    function.body.line("return &ceu_frame;");
  };
  return unit.function(fmt::format("ceu_attached_{}", id.index), define) + "()";
}

}  // namespace

std::vector<StmtId> interrupts_of(const Plan& plan) {
  std::vector<StmtId> all;
  std::ranges::copy_if(plan.structure.statements(), std::back_inserter(all),
                       [&](StmtId id) { return as<stmt::Interrupt>(plan.program, id) != nullptr; });
  std::ranges::sort(all);
  return all;
}

void write_interrupt_switch(Unit& unit, Writer& out, StmtId id, bool attaches) {
  const auto& node = *as<stmt::Interrupt>(unit.program, id);
  const CodeId code = unit.plan.structure[id].code;
  const std::string routine = routine_function(unit, node.body);
  const std::string frame = bare(address(Unit::self(code)));
  unit.features.add(Feature::atomics);
  if (unit.plan.options.static_interrupts()) {
    if (code == Program::root) return;
    out.line("ceu_atomic_begin();");
    out.line("*{} = {};", attached_frame(unit, id), attaches ? frame : "NULL");
    out.line("ceu_atomic_end();");
    return;
  }
  out.open();
  // Environments read two arguments, however many there are.
  out.line("int ceu_arguments[{}] = {{0}};", std::max<std::size_t>(node.arguments.size(), 2));
  for (std::size_t i = 0; i < node.arguments.size(); ++i) {
    out.line("ceu_arguments[{}] = {};", i, bare(Expressions(unit, id).value(node.arguments[i])));
  }
  out.line("ceu_switch_isr(CEU_CALLBACK_ISR_{}, {}, {}, ceu_arguments);", attaches ? "ATTACH" : "DETACH",
           routine, frame);
  out.close();
}

std::string interrupt_number(Unit& unit, StmtId id) {
  if (!unit.plan.options.static_interrupts())
    return bare(Expressions(unit, id).value(as<stmt::Interrupt>(unit.program, id)->arguments.front()));
  const std::vector<StmtId> all = interrupts_of(unit.plan);
  return std::to_string(std::ranges::find(all, id) - all.begin());
}

// A routine of the outermost code runs whenever its interrupt comes, since drivers enable that before they
// spawn it.
void write_static_interrupts(Unit& unit, Writer& out) {
  for (const StmtId id : interrupts_of(unit.plan)) {
    const auto& node = *as<stmt::Interrupt>(unit.program, id);
    const std::string routine = routine_function(unit, node.body);
    out.verbatim(
        "\n#ifndef CEU_ISR\n#error \"Static interrupts need the environment's macro "
        "CEU_ISR(vector).\"\n#endif");
    out.open("CEU_ISR({})", bare(Expressions(unit, id).value(node.arguments.front())));
    if (unit.plan.structure[id].code == Program::root) {
      out.line("{}(NULL);", routine);
    } else {
      out.line("if (*{0} != NULL) {1}(*{0});", attached_frame(unit, id), routine);
    }
    out.close();
  }
}

}  // namespace ceu::codegen
