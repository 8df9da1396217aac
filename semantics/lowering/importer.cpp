#include "semantics/lowering/importer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "semantics/core/members.hpp"
#include "semantics/core/print.hpp"
#include "semantics/lowering/observers.hpp"
#include "semantics/support/text.hpp"

namespace ceu::lowering {

using namespace core;

// Maps the environment's ids to the program's, copying what they name when it is first asked for.
class Importer::Copy {
 public:
  struct Use {
    std::string native;
    Span span;
  };

  Copy(Importer& importer, std::optional<Use> use)
      : importer_(importer), from_(importer.from_), program_(importer.program_), use_(std::move(use)) {}

  template <class Node>
  Node renamed(Node node) {
    rewrite_ids(node, [&](auto& id) {
      if (id) id = (*this)(id);
    });
    return node;
  }

  DataId operator()(DataId id) const { return importer_.datas_[id.index]; }
  ExternalId operator()(ExternalId id) const { return importer_.externals_[id.index]; }
  TypeId operator()(TypeId id) {
    return Types::is_scalar(id) ? id : program_.types.intern(renamed(from_[id].node));
  }

  LabelId operator()(LabelId id) {
    return once(labels_, id, [&] { return program_.labels.add(from_.labels[id]); });
  }

  ExprId operator()(ExprId id) {
    return once(exprs_, id,
                [&] { return importer_.build_.add((*this)(from_[id].type), renamed(from_[id].node)); });
  }

  VarId operator()(VarId id) {
    if (is_shared(from_[id].owner)) return (*importer_.shared_)(id);
    const CodeId owner = (*this)(from_[id].owner);
    return once(variables_, id, [&] {
      const Variable& own = from_[id];
      return program_.variables.add(
          {own.name, (*this)(own.type), owner, span(own.span), own.temporary, true});
    });
  }

  CodeId operator()(CodeId id) {
    if (id == Program::root) return id;
    if (is_shared(id)) return (*importer_.shared_)(id);
    if (codes_.contains(id)) return codes_.at(id);
    // Its variables and body refer to the code, so it gets its id first.
    Code code = from_[id];
    const CodeId copy = codes_[id] = program_.codes.add({});
    program_.types.intern(type::Instance{copy});
    code.span = span(code.span);
    code.of_environment = true;
    program_.codes[copy] = renamed(std::move(code));
    return copy;
  }

  StmtId operator()(StmtId id) {
    Stmt::Node node = renamed(from_[id].node);
    if (std::holds_alternative<stmt::Assume>(node)) importer_.assumed_.insert(from_[id].span);
    if (auto* await = std::get_if<stmt::Await>(&node)) redirect(await->trigger);
    if (auto* pause = std::get_if<stmt::PauseIf>(&node)) redirect(pause->trigger);
    if (auto* choose = std::get_if<stmt::Choose>(&node); choose != nullptr && use_)
      choose->native = use_->native;
    if (auto* check = std::get_if<stmt::Check>(&node); check != nullptr && use_)
      check->message = fmt::format("in `{}`, {}", use_->native, check->message);
    return importer_.build_.statement(span(from_[id].span), std::move(node));
  }

 private:
  // What is an input to the environment may be an output of the program.
  void redirect(Trigger& trigger) const {
    const auto* input = std::get_if<trigger::Input>(&trigger);
    if (const VarId event = input != nullptr ? importer_.event_of(input->input) : VarId{})
      trigger = trigger::Event{importer_.build_.local(event)};
  }

  // A code that awaits has one copy, since its type may stand in the environment's variables.
  bool is_shared(CodeId code) const { return use_ && from_[code].awaits; }
  Span span(Span own) const { return use_ ? use_->span : importer_.environment_.place_of(own); }

  template <class Key>
  static Key once(std::map<Key, Key>& copies, Key id, const auto& copy) {
    if (const auto found = copies.find(id); found != copies.end()) return found->second;
    const Key made = copy();
    return copies.emplace(id, made).first->second;
  }

  Importer& importer_;
  const Program& from_;
  Program& program_;
  std::optional<Use> use_;
  std::map<LabelId, LabelId> labels_;
  std::map<ExprId, ExprId> exprs_;
  std::map<VarId, VarId> variables_;
  std::map<CodeId, CodeId> codes_;
};

Importer::Importer(const Environment& environment, Program& program, Builder& builder,
                   Diagnostics& diagnostics)
    : environment_(environment),
      from_(environment.program),
      program_(program),
      build_(builder),
      shared_(std::make_unique<Copy>(*this, std::nullopt)) {
  import_datas();
  import_externals(diagnostics);
  start();
  start_requirements();
}

Importer::~Importer() = default;

// A `data` that both declare alike, outside any hierarchy, is one type, so an input may carry it.
void Importer::import_datas() {
  const auto described = [](const Program& owner, DataId id) {
    std::string text = owner[id].name;
    for (const Data::Field& field : owner[id].fields)
      text += fmt::format(" {} {}", field.name, to_string(owner, field.type));
    return text;
  };
  const std::vector<DataId> own = program_.datas.ids();
  std::vector<DataId> added;
  for (const DataId id : from_.datas.ids()) {
    const auto twin = std::ranges::find_if(own, [&](DataId other) {
      return program_[other].name == from_[id].name && !from_[id].in_hierarchy() &&
             !program_[other].in_hierarchy() && described(program_, other) == described(from_, id);
    });
    datas_.push_back(twin != own.end() ? *twin : program_.datas.add({from_[id].name}));
    if (twin == own.end()) added.push_back(id);
  }
  for (const DataId id : added) {
    Data data = shared_->renamed(from_[id]);
    for (Data::Field& field : data.fields) field.span = environment_.place_of(field.span);
    program_.datas[datas_[id.index]] = std::move(data);
  }
}

void Importer::import_externals(Diagnostics& diagnostics) {
  for (const External& declared : from_.externals) {
    External external = shared_->renamed(declared);
    external.span = environment_.place_of(external.span);
    const std::vector<ExternalId> ids = program_.externals.ids();
    const auto twin = std::ranges::find(ids, external.name, [&](ExternalId id) { return program_[id].name; });
    if (twin == ids.end() && external.is_input) {
      diagnostics.report(DiagnosticKind::unused, external.span,
                         fmt::format("the program has no input or output `{}`", external.name));
    } else if (twin != ids.end() && ((program_[*twin].is_input && !external.is_input) ||
                                     program_[*twin].payload != external.payload)) {
      diagnostics
          .report(DiagnosticKind::type_mismatch, external.span,
                  fmt::format("the program declares `{}` otherwise", external.name))
          .note(program_[*twin].span, "it is declared here");
    } else if (twin != ids.end() && external.is_input && !program_[*twin].is_input) {
      const VarId event = heard_[*twin] =
          build_.declare(external.name, build_.intern(type::Event{external.payload}), external.span, true);
      program_.variables[event].of_environment = true;
    }
    externals_.push_back(twin != ids.end() ? *twin : program_.externals.add(std::move(external)));
  }
}

// Its trail comes first in lexical order, so it sees each input before the program does.
void Importer::start() {
  const Code& root = from_[Program::root];
  auto top = std::get<stmt::Block>(from_[root.body].node);
  if (top.body.empty() && top.locals.empty()) return;
  top = shared_->renamed(std::move(top));
  build_.adopt((*shared_)(root.result));
  for (const VarId variable : std::exchange(top.locals, {})) build_.adopt(variable);

  const bool outlasts_boot = std::ranges::any_of(from_.stmts, [](const Stmt& statement) {
    return std::holds_alternative<stmt::Await>(statement.node) ||
           std::holds_alternative<stmt::Finalize>(statement.node) ||
           std::holds_alternative<stmt::OpenPool>(statement.node);
  });
  if (!outlasts_boot) return build_.emit(std::move(top));
  const Span span = environment_.place_of(root.span);
  top.body.push_back(build_.statement(span, stmt::Await{trigger::Forever{}}));
  build_.emit(stmt::Fork{build_.statement(span, std::move(top))});
}

void Importer::start_requirements() {
  for (const CodeId own : from_.codes.ids()) {
    if (!is_requirement(from_[own])) continue;
    const CodeId code = (*shared_)(own);
    const Span span = program_[code].span;
    const std::function<void(StmtId)> name_assertions = [&](StmtId id) {
      for_each_body(program_[id], name_assertions);
      auto* check = std::get_if<stmt::Check>(&program_.stmts[id].node);
      if (check == nullptr || check->kind != FaultKind::assertion) return;
      const bool says_more = check->message != "`false` is false";
      check->message =
          fmt::format("the requirement `{}` is broken{}", from_[own].name.substr(requirement_prefix.size()),
                      says_more ? ": " + check->message : "");
    };
    name_assertions(program_[code].body);
    build_.emit(
        stmt::Fork{build_.statement(span, stmt::Block{.body = {build_.statement(span, stmt::Call{{code}})}})},
        span);
  }
}

VarId Importer::event_of(ExternalId output) const {
  return heard_.contains(output) ? heard_.at(output) : VarId{};
}

CodeId Importer::instantiate(CodeId contract, const std::string& native, Span use) {
  if (from_[contract].name != role::havoc) natives_.insert(native);
  return Copy(*this, Copy::Use{native, use})(contract);
}

std::vector<std::string> Importer::assumptions() const {
  std::vector<std::string> sentences;
  if (!natives_.empty()) {
    sentences.push_back(fmt::format("`{}` {} as the environment `{}` says", fmt::join(natives_, "`, `"),
                                    natives_.size() == 1 ? "behaves" : "behave", environment_.name));
  }
  if (environment_.is_shipped) return sentences;
  for (const Span span : assumed_) {
    const Place place = from_.source->locate(span);
    sentences.push_back(fmt::format("`{}` holds at {}:{}", fmt::join(words_of(from_.source->text(span)), " "),
                                    place.file, place.line));
  }
  return sentences;
}

}  // namespace ceu::lowering
