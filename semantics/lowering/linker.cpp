// Native names, and what the C compiler knows of them.
#include "semantics/lowering/linker.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "semantics/lowering/observers.hpp"
#include "semantics/support/c_text.hpp"
#include "semantics/support/text.hpp"

namespace ceu::lowering {

using namespace core;

namespace {

// Inline C as tokens, without blanks and comments, and with its Céu expressions among them.
Spliced tokens_of(const Spliced& text) {
  Spliced tokens;
  for (const auto& piece : text) {
    const auto* code = std::get_if<std::string>(&piece);
    if (code == nullptr) tokens.push_back(piece);
    for (std::size_t at = 0; code != nullptr && at < code->size();) {
      const std::string_view token = c_token(*code, at);
      if (skip_c_comment(*code, at) == at && !trim(token).empty() && token != "\n")
        tokens.emplace_back(std::string(token));
      at += token.size();
    }
  }
  return tokens;
}

}  // namespace

void Linker::start() {
  for (const Environment& environment : linkage_.environments)
    importers_.emplace_back(environment, program_, build_, linkage_.diagnostics);
}

std::vector<VarId> Linker::observers_of(ExternalId output) const {
  std::vector<VarId> events;
  for (const Importer& importer : importers_) {
    if (const VarId event = importer.event_of(output)) events.push_back(event);
  }
  return events;
}

void Linker::finish() {
  settle_observed_outputs(program_, linkage_.diagnostics);
  program_.types.fix_extents([&](const std::string& text) -> std::optional<std::uint64_t> {
    const std::optional<std::int64_t> size = linkage_.facts.about({text}).value;
    if (size >= 0) program_.native_sizes[text] = static_cast<std::uint64_t>(*size);
    return size >= 0 ? size : std::nullopt;
  });
  if (program_.types.target().ram_bytes) measure_native_types();
  for (const Importer& importer : importers_)
    std::ranges::move(importer.assumptions(), std::back_inserter(program_.assumptions));
}

// Only those that take room, since the others may be incomplete.
void Linker::measure_native_types() {
  const std::function<void(TypeId)> measure = [&](TypeId id) {
    const Types& types = program_.types;
    if (const auto* option = types.as<type::Option>(id)) measure(option->payload);
    if (const auto* vector = types.as<type::Vector>(id)) measure(vector->element);
    if (const auto* array = types.as<type::Array>(id)) measure(array->element);
    const auto* native = types.as<type::Native>(id);
    if (native == nullptr || native->name.empty()) return;
    if (const std::optional<std::int64_t> size = linkage_.facts.about({"sizeof(" + native->name + ")"}).value)
      program_.native_sizes[native->name] = static_cast<std::uint64_t>(*size);
  };
  for (const Variable& variable : program_.variables) measure(variable.type);
  for (const Data& data : program_.datas) {
    for (const Data::Field& field : data.fields) measure(field.type);
  }
}

// As C spells it, with `[0]` for each index. Empty if it does not start at a name.
std::string Linker::path_of(ExprId native) const {
  const auto part_of = [&](ExprId whole, const std::string& suffix) {
    const std::string path = path_of(whole);
    return path.empty() ? path : path + suffix;
  };
  if (const auto* name = build_.as<expr::NativeName>(native)) return name->name;
  if (const auto* field = build_.as<expr::NativeField>(native))
    return part_of(field->record, "." + field->name);
  const auto* element = build_.as<expr::NativeElement>(native);
  return element != nullptr ? part_of(element->array, "[0]") : "";
}

// If so, the path's value is that of the first element, which need not be the one meant.
bool Linker::is_indexed(ExprId native) const { return path_of(native).find('[') != std::string::npos; }

// What a contract for it would be called after. `{SPDR}` is `_SPDR`.
std::string Linker::contract_name(ExprId native) const {
  const auto* text = build_.as<expr::NativeText>(native);
  if (text == nullptr) return is_indexed(native) ? "" : path_of(native);
  const Spliced tokens = tokens_of(text->text);
  return tokens.size() == 1 && tokens[0].index() == 0 ? std::get<std::string>(tokens[0]) : "";
}

const native::Fact* Linker::fact_about(ExprId native) {
  std::string text = path_of(native);
  if (const auto* c = build_.as<expr::NativeText>(native);
      c != nullptr && c->text.size() == 1 && c->text[0].index() == 0)
    text = trim(std::get<std::string>(c->text[0]));
  if (const auto* size = build_.as<expr::SizeOf>(native)) {
    const auto* type = std::get_if<TypeId>(&size->operand);
    const auto* named = type != nullptr ? program_.types.as<type::Native>(*type) : nullptr;
    const std::string operand = type == nullptr    ? path_of(std::get<ExprId>(size->operand))
                                : named != nullptr ? named->name
                                                   : "";
    if (!operand.empty()) text = "sizeof(" + operand + ")";
  }
  return text.empty() ? nullptr : &linkage_.facts.about({text});
}

// A balanced tree of choices, from the element at `first` on.
ExprId Linker::look_up(std::span<const std::int64_t> table, std::size_t first, ExprId index, TypeId type) {
  if (std::ranges::count(table, table.front()) == std::ssize(table))
    return build_.integer(type, table.front());
  const std::size_t half = table.size() / 2;
  return build_.select(build_.binary(BinaryOp::less, index, build_.size(first + half)),
                       look_up(table.first(half), first, index, type),
                       look_up(table.subspan(half), first + half, index, type));
}

ExprId Linker::read(ExprId native, Span use) {
  if (const std::optional<ExprId> value = apply(role::read, contract_name(native), {}, use, true))
    return *value;
  const native::Fact* fact = fact_about(native);
  if (fact == nullptr || !fact->type) return native;
  const TypeId type =
      build_.as<expr::SizeOf>(native) != nullptr ? build_.type(native) : Types::of(*fact->type);
  if (fact->value && !is_indexed(native)) return build_.integer(type, *fact->value);

  const auto* element = build_.as<expr::NativeElement>(native);
  if (element != nullptr && !is_indexed(element->array)) {
    if (const std::vector<std::int64_t>& table = fact_about(element->array)->elements; !table.empty())
      return look_up(table, 0, build_.hold(build_.convert(Types::of(Primitive::usize), element->index, true)),
                     type);
  }
  // C takes a function that is not declared to return `int`, so the type of a text with a call is not
  // trusted.
  return build_.as<expr::NativeText>(native) != nullptr && build_.runs_c(native)
             ? native
             : build_.convert(type, native, true);
}

bool Linker::write(ExprId place, ExprId value, Span use) {
  if (!build_.is_native(place) || build_.as<expr::Local>(place) != nullptr) return false;
  // The value has been converted to the type of the place, which only the contract knows.
  const auto* coerced = build_.as<expr::Unary>(value);
  if (coerced != nullptr && coerced->op == UnaryOp::coerce) value = coerced->operand;
  if (apply(role::write, contract_name(place), {value}, use, false)) return true;
  // Any other name may be a macro for something that an environment keeps track of.
  const auto* element = build_.as<expr::NativeElement>(place);
  if (element == nullptr || !length_of(element->array)) havoc(use);
  return false;
}

std::optional<std::uint64_t> Linker::length_of(ExprId array) {
  const native::Fact* fact = fact_about(array);
  return fact != nullptr ? fact->length : std::nullopt;
}

ExprId Linker::call(ExprId native, StmtId first, Span use, bool wants_value) {
  if (const auto* call = build_.as<expr::NativeCall>(native)) {
    const std::string callee = contract_name(call->callee);
    const std::optional<ExprId> value =
        apply_call(callee, Arguments(call->arguments), first, use, wants_value);
    return value ? *value : call_without_contract(native, use, wants_value);
  }
  if (const auto call = as_call(build_.as<expr::NativeText>(native)->text, use)) {
    if (const std::optional<ExprId> value = apply_call(call->first, call->second, first, use, wants_value))
      return *value;
  }
  const ExprId value = wants_value ? read(native, use) : native;
  if (!wants_value || build_.runs_c(value)) havoc(use);
  return value;
}

const native::Fact& Linker::fact_about_call(const std::string& callee, std::size_t arguments) {
  const std::vector<char> zeros(arguments, '0');
  return linkage_.facts.about({fmt::format("{}({})", callee, fmt::join(zeros, ", ")), callee});
}

ExprId Linker::call_without_contract(ExprId native, Span use, bool wants_value) {
  expr::NativeCall call = *build_.as<expr::NativeCall>(native);
  const auto* callee = build_.as<expr::NativeName>(call.callee);
  if (callee != nullptr && callee->name == "printf") return native;
  if (!call.pure) havoc(use);
  const auto is_variable = [&](ExprId argument) { return !build_.constant(argument); };
  if (callee == nullptr || !(wants_value || std::ranges::any_of(call.arguments, is_variable))) return native;

  const native::Fact& fact = fact_about_call(callee->name, call.arguments.size());
  call.may_be_macro = call.may_be_macro && !fact.is_function;
  native = build_.add(build_.type(native), std::move(call));
  return wants_value && fact.type ? build_.convert(Types::of(*fact.type), native, true) : native;
}

// Inline C that is one call, of a name with a contract, on Céu expressions and on names or numbers of C.
std::optional<std::pair<std::string, Linker::Arguments>> Linker::as_call(const Spliced& text, Span use) {
  Spliced tokens = tokens_of(text);
  const auto is = [&](std::size_t at, const char* mark) { return tokens[at] == Spliced::value_type(mark); };
  if (!tokens.empty() && is(tokens.size() - 1, ";")) tokens.pop_back();
  if (tokens.size() < 3 || tokens[0].index() != 0 || !is(1, "(") || !is(tokens.size() - 1, ")"))
    return std::nullopt;
  const std::string& callee = std::get<std::string>(tokens[0]);
  if (find(role::call, callee).codes.empty()) return std::nullopt;

  Arguments given;
  for (std::size_t at = 2; at + 1 < tokens.size(); at += 2) {
    if (at + 2 < tokens.size() && !is(at + 1, ",")) return std::nullopt;
    const auto* word = std::get_if<std::string>(&tokens[at]);
    given.push_back(word == nullptr
                        ? std::get<ExprId>(tokens[at])
                        : read(build_.add(build_.intern(type::Native{}), expr::NativeText{{*word}}), use));
    if (word != nullptr && !build_.constant(given.back())) return std::nullopt;
  }
  return std::pair(callee, std::move(given));
}

bool Linker::has_contract(const Spliced& text, Span use) {
  bool found = false;
  build_.capture([&] { found = as_call(text, use).has_value(); });
  return found;
}

void Linker::enter_interrupt(const std::string& vector, Span use) {
  if (vector.starts_with('_')) apply(role::interrupt, vector.substr(1), {}, use, false);
}

// Each environment has state of its own, so each one's hook runs.
void Linker::havoc(Span use) {
  for (Importer& importer : importers_) {
    for (const CodeId hook : importer.environment().contracts(role::havoc, ""))
      build_.emit(stmt::Call{{importer.instantiate(hook, "_any", use)}}, use);
  }
}

}  // namespace ceu::lowering
