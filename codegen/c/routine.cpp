#include "codegen/c/routine.hpp"

#include "codegen/c/scopes.hpp"
#include "semantics/support/text.hpp"

namespace ceu::codegen {

std::string routine_function(Unit& unit, StmtId body, bool in_thread) {
  const Program& program = unit.program;
  const Position& position = unit.plan.structure[body];
  std::string name = (in_thread ? "ceu_threaded_" : "ceu_run_") + unit.names.of(position.code);
  if (const StmtId owner = position.parent) {
    const std::string_view kind = as<stmt::Finalize>(program, owner)    ? "finalizer"
                                  : as<stmt::Thread>(program, owner)    ? "thread"
                                  : as<stmt::Interrupt>(program, owner) ? "interrupt"
                                                                        : "branch";
    name = fmt::format("ceu_{}_{}_of_{}", kind, body.index, unit.names.of(position.code));
  }
  return unit.function(name, [&unit, body, in_thread](Function& function) {
    Routine(unit, body, in_thread).define(function);
  });
}

std::string run_call(Unit& unit, StmtId body, const std::string& frame, int entry,
                     const std::string& arguments) {
  return fmt::format("{}({})", routine_function(unit, body),
                     comma_separated({bare(frame), std::to_string(entry), arguments}));
}

Routine::Routine(Unit& unit, StmtId body, bool in_thread)
    : unit_(unit),
      plan_(unit.plan),
      program_(unit.program),
      values_(unit),
      body_(body),
      code_(plan_.structure[body].code),
      reactive_(plan_.structure.is_reactive(body)),
      in_thread_(in_thread),
      trails_{{"ceu_halt", 0}} {}

Expressions Routine::in(StmtId id) const {
  const auto locals = locals_.find(id);
  return {unit_, id, locals == locals_.end() ? nullptr : &locals->second};
}

void Routine::define(Function& function) {
  function.from_source = true;
  if (reactive_) {
    define_reactive(function);
  } else if (plan_.structure[body_].parent) {
    define_attached(function);
  } else {
    define_tight(function);
  }
}

void Routine::define_reactive(Function& function) {
  const bool is_code = body_ == program_[code_].body;
  const bool returns_whether_left = is_code && code_ != Program::root;
  function.result = returns_whether_left ? "bool" : "void";
  function.parameters = {unit_.self_parameter(code_),
                         unit_.types.counter(plan_.trails.greatest_entry(body_)).name + " ceu_entry",
                         "void* ceu_args"};

  statement(body_);
  const auto exit = [&](std::string_view value) {
    out_.line_if_used("ceu_here", "ceu_leave(&ceu_here);");
    out_.line("return{};", returns_whether_left ? value : "");
  };
  if (returns_whether_left) {
    out_.label("ceu_left");
    exit(" 1");
  } else {
    if (is_code) out_.line("ceu_terminate();");
    out_.label("ceu_left");
  }
  out_.label("ceu_halt");
  exit(" 0");

  Writer& head = function.body;
  for (const VarId local : plan_.trails.branch_locals(body_)) declare(head, local);
  head.line_if_used("ceu_base", "int ceu_base = 0; /* Trails deeper than this were started by this call. */");
  if (out_.is_used("ceu_here")) {
    unit_.features.add(Feature::guards);
    head.line("ceu_guard ceu_here;");
    head.line("ceu_enter(&ceu_here, {});", bare(address(Unit::self(code_))));
  }
  if (entries_ > 0) {
    head.open("switch (ceu_entry)");
    head.append(dispatch_);
    head.close();
  }
  head.append(out_);
}

void Routine::define_tight(Function& function) {
  const core::Code& code = program_[code_];
  const Expressions here = in(body_);
  const bool has_frame = plan_.homes.has_frame(code_);
  if (in_thread_) function.parameters.emplace_back("ceu_thread* ceu_this_thread");
  if (code.parent != Program::root)
    function.parameters.push_back(unit_.types.frame_name(code.parent) + "* ceu_outer");
  if (plan_.inherits_scope(code_)) function.parameters.push_back(unit_.types.scope().name + "* ceu_caller");
  if (has_frame) {
    out_.line("{} ceu_frame, *ceu_self = &ceu_frame;", unit_.types.frame_name(code_));
    if (code.parent != Program::root) out_.line("ceu_self->_outer = ceu_outer;");
  }

  for (const VarId parameter : code.parameters) {
    const TypeId type = program_[parameter].type;
    if (!has_frame && !plan_.references.needs(type).copy) {
      function.parameters.push_back(unit_.types[type].name + " " + unit_.names.of(parameter));
      continue;
    }
    const bool by_value = unit_.types.passes_by_value(type);
    const std::string argument = fmt::format("ceu_argument_{}", function.parameters.size());
    function.parameters.push_back(unit_.types.passed(type).name + (by_value ? " " : "* ") + argument);
    if (!has_frame) declare(out_, parameter);
    if (plan_.references.needs(type).copy) values_.init(out_, here.storage(parameter), parameter);
    values_.store(out_, here.variable(parameter), by_value ? argument : pointee(argument), type);
  }
  const std::vector<VarId> variables = interface_of(code);
  for (std::size_t i = code.parameters.size(); i < variables.size(); ++i) {
    if (!has_frame) declare(out_, variables[i]);
    values_.init(out_, here.storage(variables[i]), variables[i]);
  }

  const TypeId result = code.result ? program_[code.result].type : TypeId{};
  const bool returns = result && unit_.types.passes_by_value(result);
  if (returns) {
    function.result = unit_.types.passed(result).name;
    out_.line("{} ceu_result;", function.result);
  }
  offer_output();
  statement(body_);
  out_.label("ceu_halt");
  if (returns) {
    out_.line("ceu_result = {};", bare(values_.load(here.variable(code.result), result)));
  } else if (result) {
    function.parameters.push_back(unit_.types[result].name + "* ceu_result");
    values_.copy(out_, "(*ceu_result)", here.variable(code.result), result);
  }
  for (const VarId variable : variables) values_.end(out_, here.storage(variable), variable);
  if (returns) out_.line("return ceu_result;");
  function.body = std::move(out_);
}

void Routine::define_attached(Function& function) {
  const StmtId owner = plan_.structure[body_].parent;
  const bool is_interrupt = as<stmt::Interrupt>(program_, owner) != nullptr;
  if (as<stmt::Finalize>(program_, owner)) {
    function.parameters = {unit_.self_parameter(code_)};
  } else {
    function.parameters = {"void* ceu_frame", is_interrupt ? "" : "ceu_thread* ceu_this_thread"};
    if (code_ != Program::root)
      out_.line("{} = ({}*)ceu_frame;", unit_.self_parameter(code_), unit_.types.frame_name(code_));
  }
  if (starts_scope_chain(plan_, body_)) {
    out_.line("{} ceu_outermost;", unit_.types.scope().name);
    out_.line("ceu_scope_open(&ceu_outermost, {}, NULL, NULL, -1);", bare(scope_around(unit_, owner)));
    out_.line("ceu_outermost.up = NULL;");
  }
  // An `atomic` in what the routine calls must not enable interrupts.
  if (is_interrupt) out_.line("CEU_APP.atomics++;");
  statement(body_);
  out_.label("ceu_left");
  out_.label("ceu_halt");
  if (is_interrupt) out_.line("CEU_APP.atomics--;");
  function.body = std::move(out_);
}

void Routine::statement(StmtId id) {
  if (unit_.operand_steps.contains(id)) return keep_operand_steps(id);
  const core::Stmt& node = program_[id];
  const bool is_simple =
      !as<stmt::Block>(program_, id) && !as<stmt::If>(program_, id) && !as<stmt::Loop>(program_, id);
  if (in_thread_ && is_simple && plan_.structure.has(id, may_block)) thread_checkpoint();
  if (!as<stmt::Block>(program_, id) && !as<stmt::Check>(program_, id)) mark_line(node.span);
  if (in_thread_) evaluate_native_operands(id);
  std::visit([&](const auto& alternative) { write(id, alternative); }, node.node);
  unit_.limit_size(out_, node.span);
}

void Routine::mark_line(Span span, bool always) {
  if (!plan_.options.line_directives || in_operand_) return;
  Place place = program_.source->locate(span);
  if (place.line < 1 || (!always && place.line == line_.line && place.file == line_.file)) return;
  out_.verbatim(place.file == line_.file
                    ? fmt::format("#line {}", place.line)
                    : fmt::format("#line {} {}", place.line, string_literal(place.file)));
  line_ = std::move(place);
}

void Routine::declare(Writer& out, VarId variable) {
  if (has_unknown_type(program_, variable)) return;
  out.line("{} {};", unit_.frames.storage(variable).name, unit_.names.of(variable));
}

void Routine::clean_up_to(int depth) {
  for (auto last = cleanups_.rbegin(); last != cleanups_.rend() && last->depth > depth; ++last) last->write();
}

void Routine::with_cleanup(StmtId id, const std::function<void()>& cleanup,
                           const std::function<void()>& body) {
  cleanups_.push_back({plan_.structure[id].depth, cleanup});
  body();
  cleanups_.pop_back();
  cleanup();
}

void Routine::leave_if(const std::string& condition, const std::string& label) {
  if (cleanups_.empty()) return out_.line("if ({}) goto {};", condition, out_.use(label));
  out_.open("if ({})", condition);
  clean_up_to(-1);
  jump(label);
  out_.close();
}

}  // namespace ceu::codegen
