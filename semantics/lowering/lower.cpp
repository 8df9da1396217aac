// The program's declarations, and its codes and their invocations.
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "semantics/lowering/lowerer.hpp"
#include "semantics/lowering/macros.hpp"
#include "semantics/syntax/parse.hpp"

namespace ceu::lowering {

using namespace core;
using syntax::Aliasing;
using typing::Entity;

namespace {

bool holds_plain_alias(const Program& program, TypeId id) {
  if (const auto* alias = program.types.as<type::Alias>(id)) return !alias->optional;
  if (const auto* option = program.types.as<type::Option>(id))
    return holds_plain_alias(program, option->payload);
  if (const auto* vector = program.types.as<type::Vector>(id))
    return holds_plain_alias(program, vector->element);
  const auto* record = program.types.as<type::Record>(id);
  return record != nullptr &&
         std::any_of(program[record->data].fields.begin(), program[record->data].fields.end(),
                     [&](const Data::Field& field) { return holds_plain_alias(program, field.type); });
}

}  // namespace

Program lower(std::shared_ptr<const Source> source, const syntax::Tree& tree, const typing::Model& model,
              Options options) {
  Program program{std::move(source), model.types};
  Lowerer(program, tree, model, options).lower_program();
  return program;
}

Lowerer::Lowerer(Program& program, const syntax::Tree& tree, const typing::Model& model, Options options)
    : program_(program), tree_(tree), model_(model), options_(options), build_(program) {
  if (options.linkage == nullptr) return;
  linker_.emplace(*options.linkage, program, build_);
  links_ = true;
  find_native_places();
}

void Lowerer::lower_program() {
  program_.packs_records = options_.packs_records;
  find_hazards();
  find_residual_type();
  declare_datas();
  for (const std::string& name : model_.external_order) {
    const typing::ExternalSymbol& symbol = model_.externals.at(name);
    External external{name, symbol.is_input, {}, symbol.name.span, symbol.body};
    for (const EntityId value : symbol.values) external.payload.push_back(storage_type(value));
    externals_[name] = program_.externals.add(std::move(external));
  }
  declare_codes();
  define(Program::root);
  for (const CodeId family : spawned_families_) define_dispatcher(family);
  for (const CodeId id : program_.codes.ids()) {
    if (!program_[id].body) program_.codes[id].body = build_.block([] {});
  }
  export_macros(tree_, model_, options_.exports_all_macros, program_);
  if (linker_) linker_->finish();
}

std::string Lowerer::text_of(Syntax id) const {
  constexpr std::uint32_t longest = 60;
  return span_of(id).end - span_of(id).begin > longest ? "..." : syntax::print(tree_, id);
}

// Two kinds of check are needed only by the few programs that use what they guard.
void Lowerer::find_hazards() {
  for (const Syntax id : tree_.exprs.ids()) {
    const auto* invocation = tree_.as<syntax::expr::Invocation>(id);
    methods_outlive_ =
        methods_outlive_ || (invocation != nullptr && invocation->receiver && model_[model_[id].code].awaits);
    for (Syntax part = tree_.operand_of(syntax::UnaryOp::alias, id); part && options_.jamming && !jams_;) {
      const auto* index = tree_.as<syntax::expr::Index>(part);
      jams_ = (index != nullptr && model_.is<type::Vector>(model_[index->base].type)) ||
              tree_.operand_of(syntax::UnaryOp::dereference, part);
      Syntax base;
      syntax::for_each_operand(tree_[part], [&](Syntax operand) { base = base ? base : operand; });
      part = base;
    }
  }
}

int Lowerer::number_tags(DataId data, int next) {
  program_.datas[data].tag = next++;
  for (const DataId child : model_[data].children) next = number_tags(child, next);
  program_.datas[data].last_tag = next - 1;
  return next;
}

void Lowerer::declare_datas() {
  for (const typing::DataSymbol& symbol : model_.datas) {
    Data data{symbol.name.text, symbol.parent};
    build_.at(symbol.name.span);
    build_.charge(symbol.fields.size());
    bool defaulted = false;
    for (const EntityId field : symbol.fields) {
      data.fields.push_back({model_[field].name.text, storage_type(field), model_[field].name.span});
      defaulted = defaulted || has_defaults(storage_type(field), field);
    }
    defaulted_.push_back(defaulted);
    program_.datas.add(std::move(data));
  }
  for (const DataId data : model_.datas.ids()) {
    if (!model_[data].parent) number_tags(data, 0);
  }
}

// An instance of a dynamic family owns the public fields, and lends them to the variant that it runs.
void Lowerer::declare_codes() {
  for (const CodeId id : model_.codes.ids()) {
    const typing::CodeSymbol& symbol = model_[id];
    build_.enter_code(id);
    build_.intern(type::Instance{id});  // Every code has one, for its activations.
    Code code{symbol.name.text, symbol.body ? symbol.span : symbol.name.span, symbol.parent, symbol.awaits};
    const auto variable = [&](EntityId entity, TypeId type) {
      return variables_[entity] =
                 build_.variable(model_[entity].name.text.empty() ? "unnamed" : model_[entity].name.text,
                                 type, model_[entity].name.span);
    };
    for (const EntityId parameter : symbol.parameters)
      code.parameters.push_back(variable(parameter, storage_type(parameter)));
    for (const EntityId field : symbol.fields) {
      if (symbol.family) {
        code.parameters.push_back(variable(field, build_.alias_to(storage_type(field))));
      } else {
        code.fields.push_back(variable(field, storage_type(field)));
      }
    }
    // An `emit` gives 0 if the output's body runs, but a callback may answer in its place.
    const auto output = model_.externals.find(symbol.name.text);
    const bool is_output = output != model_.externals.end() && output->second.body == id;
    const TypeId result = is_output ? of(Primitive::integer) : symbol.result;
    if (result != of(Primitive::none))
      code.result = build_.variable("result", result, symbol.name.span, true);
    program_.codes.add(std::move(code));
  }
  // The program's place is its first statement in its own file.
  for (const StmtId first : tree_[tree_.program].statements) {
    if (program_.source->file_of(tree_[first].span) != program_.source->name()) continue;
    program_.codes[Program::root].span = tree_[first].span;
    break;
  }
}

TypeId Lowerer::storage_type(EntityId id) {
  const Entity& entity = model_[id];
  return entity.aliasing == Aliasing::none
             ? entity.type
             : build_.alias_to(entity.type, entity.aliasing == Aliasing::optional);
}

ExprId Lowerer::self(CodeId code, Span use) {
  const ExprId alias = build_.add(build_.alias_to(build_.intern(type::Instance{code})), expr::Self{code});
  if (methods_outlive_ && code != build_.code()) {
    build_.check(Fault::dangling_reference, build_.test(UnaryOp::is_live, alias), use,
                 fmt::format("the enclosing `{}` has ended", program_[code].name));
  }
  return alias;
}

// The entity's own storage: for an alias, not that of its referent.
ExprId Lowerer::storage(EntityId id, Span use) {
  const VarId variable = variables_.at(id);
  const CodeId owner = program_[variable].owner;
  const bool is_near = owner == build_.code() || owner == Program::root;
  const ExprId place = is_near
                           ? build_.local(variable)
                           : build_.add(program_[variable].type, expr::Member{self(owner, use), variable});
  return model_[id].role == Entity::Role::public_field && model_[owner].family ? build_.referent(place)
                                                                               : place;
}

void Lowerer::open_pools(const std::vector<VarId>& variables) {
  for (const VarId variable : variables) {
    if (program_.types.as<type::Pool>(program_[variable].type) != nullptr)
      build_.emit(stmt::OpenPool{variable});
  }
}

void Lowerer::no_escape(Span span, std::string message) {
  if (build_.current().reachable)
    build_.check(Fault::no_escape, build_.boolean(false), span, std::move(message));
}

void Lowerer::define(CodeId id) {
  const typing::CodeSymbol& symbol = model_[id];
  Code& code = program_.codes[id];
  const CodeId outer_code = build_.code();
  const Activation outer = std::exchange(activation_, {build_.label("return"), false, symbol.awaits});
  build_.enter_code(id);
  build_.at(code.span);
  code.body = build_.block(
      [&] {
        if (linker_ && id == Program::root) linker_->start();
        if (id == Program::root) find_awaited_ends();
        open_pools(code.parameters);
        open_pools(code.fields);
        for (const EntityId field : symbol.fields) apply_defaults(storage(field, code.span), field);
        statements(symbol.body);
        if (options_.environment_errors != nullptr && id == Program::root) return;
        if (symbol.never) {
          no_escape(code.span, fmt::format("`{}` reaches its end, but is declared `NEVER`", code.name));
        } else if (symbol.result != of(Primitive::none) && !model_.is<type::Option>(symbol.result)) {
          no_escape(code.span, id == Program::root
                                   ? "the program reaches its end without an `escape`"
                                   : fmt::format("`{}` reaches its end without an `escape`", code.name));
        }
      },
      activation_.leave);
  activation_ = outer;
  build_.enter_code(outer_code);
}

// An alias that is left in a temporary would go on jamming its element.
void Lowerer::releasing_aliases(const Builder::Body& body) {
  const std::size_t before = build_.current().locals.size();
  body();
  if (!jams_) return;
  const std::vector<VarId> made(build_.current().locals.begin() + static_cast<std::ptrdiff_t>(before),
                                build_.current().locals.end());
  for (const VarId temporary : made) {
    if (holds_plain_alias(program_, program_[temporary].type))
      build_.assign(build_.local(temporary), build_.zero(program_[temporary].type));
  }
}

std::vector<ExprId> Lowerer::arguments(const std::vector<EntityId>& slots, const std::vector<Syntax>& given) {
  return in_order(given, [&](std::size_t i) { return source(storage_type(slots[i]), given[i], slots[i]); });
}

// An argument that is cast to a supertype dispatches on that type.
Lowerer::Selector Lowerer::selector(Syntax argument, ExprId value, bool dynamic) {
  const Syntax aliased = tree_.operand_of(syntax::UnaryOp::alias, argument);
  const Syntax given = aliased ? aliased : argument;
  const auto* alias = build_.typed<type::Alias>(value);
  const DataId general = model_.dispatched(alias != nullptr ? alias->target : build_.type(value));
  const DataId known =
      model_.dispatched(model_[given].type) ? model_.dispatched(model_[given].type) : general;
  const auto* cast = tree_.as<syntax::expr::As>(given);
  if (!dynamic || model_[known].children.empty() ||
      (cast != nullptr && model_.is_subtype(model_.dispatched(model_[cast->operand].type), known))) {
    return {known};
  }
  if (build_.typed<type::Pointer>(value) != nullptr)
    return {known, build_.tag(dereference(value, span_of(argument), text_of(argument)))};
  return {known, build_.tag(alias != nullptr ? build_.referent(value) : value)};
}

Lowerer::Prepared Lowerer::prepare(Syntax id) {
  const auto& node = *tree_.as<syntax::expr::Invocation>(id);
  const CodeId code = model_[id].code;
  const typing::CodeSymbol& symbol = model_[code];
  Prepared prepared{{code}};
  if (node.receiver) {
    const ExprId receiver = instance_alias(node.receiver);
    prepared.invocation.outer = has_effects(id) && !node.arguments.empty() ? build_.hold(receiver) : receiver;
  } else if (symbol.parent != Program::root) {
    prepared.invocation.outer = self(symbol.parent, span_of(id));
  }
  std::vector<ExprId>& values = prepared.invocation.arguments;
  values = arguments(symbol.parameters, node.arguments);
  if (!symbol.is_family) return prepared;
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] =
        build_.typed<type::Record>(values[i]) != nullptr && build_.as<expr::Zero>(values[i]) != nullptr
            ? build_.local(build_.temporary(build_.type(values[i])))
            : build_.hold(values[i]);
  }
  for (std::size_t i = 0; i < values.size(); ++i) {
    const bool dynamic = node.dispatch == syntax::Dispatch::dynamic;
    prepared.selectors.push_back(
        model_[symbol.parameters[i]].dynamic ? selector(node.arguments[i], values[i], dynamic) : Selector{});
  }
  return prepared;
}

// Gives the result, if there is one.
ExprId Lowerer::call(Syntax id) {
  const Code& code = program_[model_[id].code];
  const VarId result = code.result ? build_.temporary(program_[code.result].type, "result") : VarId{};
  releasing_aliases([&] {
    const Prepared prepared = prepare(id);
    build_.at(span_of(id));
    if (!model_[model_[id].code].is_family) return build_.emit(stmt::Call{prepared.invocation, result});
    build_.scope([&] {
      std::vector<VarId> fields;
      fields.reserve(code.fields.size());
      for (const VarId field : code.fields)
        fields.push_back(build_.temporary(program_[field].type, program_[field].name));
      open_pools(fields);
      with_exports(tree_.as<syntax::expr::Invocation>(id)->exports, fields,
                   [&] { dispatch(prepared, fields, result); });
    });
  });
  return result ? build_.local(result) : ExprId{};
}

void Lowerer::call_variant(CodeId variant, const Prepared& prepared, const std::vector<VarId>& fields,
                           VarId result) {
  Invocation invocation{variant, {}, prepared.invocation.outer};
  const std::vector<VarId>& parameters = program_[variant].parameters;
  const auto next_type = [&] { return program_[parameters[invocation.arguments.size()]].type; };
  for (const ExprId argument : prepared.invocation.arguments)
    invocation.arguments.push_back(build_.convert(next_type(), argument));
  for (const VarId field : fields)
    invocation.arguments.push_back(build_.address(next_type(), build_.local(field)));
  // The variant's parameters may be what it exports.
  announcing_ends(!fields.empty(), [&] { build_.emit(stmt::Call{invocation, result}); });
}

// Tries the variants from the most specific, by the first dynamic parameter and then by the next.
void Lowerer::dispatch(const Prepared& prepared, const std::vector<VarId>& fields, VarId result) {
  std::vector<std::tuple<std::vector<int>, CodeId, ExprId>> candidates;
  for (const CodeId variant : model_[prepared.invocation.code].variants) {
    std::vector<int> specificity;
    ExprId matches = build_.boolean(true);
    for (std::size_t i = 0; i < prepared.selectors.size(); ++i) {
      const auto& [known, tag] = prepared.selectors[i];
      if (!known) continue;
      const Entity& parameter = model_[model_[variant].parameters[i]];
      const DataId wanted = model_.dispatched(parameter.type);
      specificity.push_back(-program_[wanted].tag);  // On one line of descent, a subtype has the greater tag.
      const auto* copied = build_.typed<type::Record>(prepared.invocation.arguments[i]);
      const bool fits =
          copied == nullptr || program_[copied->data].fields.size() == program_[wanted].fields.size();
      if (fits && model_.is_subtype(known, wanted)) continue;
      matches = fits && tag && model_.is_subtype(wanted, known)
                    ? build_.binary(BinaryOp::logical_and, matches, build_.within(tag, wanted))
                    : build_.boolean(false);
    }
    if (build_.constant(matches) != 0) candidates.emplace_back(specificity, variant, matches);
  }
  std::sort(candidates.begin(), candidates.end());
  const std::function<void(std::size_t)> attempt = [&](std::size_t i) {
    const auto run = [&] { call_variant(std::get<CodeId>(candidates[i]), prepared, fields, result); };
    if (build_.constant(std::get<ExprId>(candidates[i]))) return run();
    build_.when(std::get<ExprId>(candidates[i]), run, [&] { attempt(i + 1); });
  };
  attempt(0);
}

// What a pool of a dynamic family holds. It takes a tag for each dynamic parameter, after the others.
void Lowerer::define_dispatcher(CodeId family) {
  Code& code = program_.codes[family];
  if (code.body) return;
  build_.enter_code(family);
  build_.at(code.span);
  code.body = build_.block([&] {
    Prepared prepared{{family, {}, code.parent == Program::root ? ExprId{} : self(code.parent, code.span)}};
    for (const EntityId parameter : model_[family].parameters) {
      prepared.invocation.arguments.push_back(build_.local(variables_.at(parameter)));
      prepared.selectors.emplace_back();
      if (!model_[parameter].dynamic) continue;
      code.parameters.push_back(build_.variable("tag", of(Primitive::integer), code.span));
      prepared.selectors.back() = {model_.dispatched(model_[parameter].type),
                                   build_.local(code.parameters.back())};
    }
    open_pools(code.fields);
    dispatch(prepared, code.fields, code.result);
  });
}

}  // namespace ceu::lowering
