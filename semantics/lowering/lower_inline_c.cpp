// Inline C. An `@(...)` is evaluated where it stands, with its checks, as often as the C around it says.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "semantics/lowering/lowerer.hpp"
#include "semantics/support/c_text.hpp"

namespace ceu::lowering {

using namespace core;

// An `@(...)` that needs statements.
struct Lowerer::Operand {
  std::size_t position;  // In the text.
  ExprId value;
  Builder::OpenBlock steps;
};

namespace {

// Whether the C is one expression that is sure to evaluate each operand once, before it stores anything. A
// word before a parenthesis may be a macro that does otherwise.
bool is_straight(const syntax::Spliced& text) {
  std::string whole;
  for (const auto& piece : text) whole += piece.index() == 0 ? std::get<std::string>(piece) : " @ ";
  std::string_view previous = " ";
  for (std::size_t at = 0; at < whole.size();) {
    const std::string_view token = c_token(whole, at);
    const bool is_blank =
        skip_c_comment(whole, at) > at || std::isspace(static_cast<unsigned char>(token[0])) != 0;
    const bool is_logical = (token == "&" || token == "|") && previous == token;
    at += token.size();
    if (is_blank) continue;
    const bool follows_word =
        is_word_character(previous[0]) && (token == "(" || token == "@" || is_word_character(token[0]));
    if (previous == ";" || follows_word || is_logical || token.find_first_of("?:,#{") == 0) return false;
    previous = token;
  }
  return true;
}

}  // namespace

// Inline C may follow a pointer that it mentions, or only assign to it. So whether it uses a dead one is a
// guess.
void Lowerer::mention(ExprId operand, Syntax id) {
  const ExprId pointer = stored_pointer(operand);
  if (!pointer) return;
  build_.when(build_.test(UnaryOp::has_ended, pointer), [&] {
    const VarId used = build_.temporary(of(Primitive::boolean), "chosen");
    build_.emit(stmt::Choose{.result = used, .native = "{@used}", .is_guess = true, .is_control = true},
                span_of(id));
    build_.when(build_.local(used), [&] { hand_over(operand, id); });
  });
}

ExprId Lowerer::inline_c(Syntax id) {
  const syntax::Spliced& source = tree_.as<syntax::expr::NativeText>(id)->text;
  Spliced text;
  std::vector<Operand> operands;
  for (const auto& piece : source) {
    if (const auto* code = std::get_if<std::string>(&piece)) {
      text.emplace_back(*code);
      continue;
    }
    Operand operand{text.size()};
    operand.steps = build_.capture([&] { operand.value = expression(std::get<Syntax>(piece)); });
    if (!operand.value) operand.value = build_.zero(of(Primitive::integer));  // A call without a result.
    text.emplace_back(operand.value);
    if (!operand.steps.body.empty() || !operand.steps.locals.empty()) {
      if (links_)
        operand.steps = build_.capture([&] {
          build_.append(std::move(operand.steps));
          mention(operand.value, std::get<Syntax>(piece));
        });
      operands.push_back(std::move(operand));
    } else if (links_) {
      mention(operand.value, std::get<Syntax>(piece));
    }
  }

  if (operands.empty() || is_straight(source) || (links_ && linker_->has_contract(text, span_of(id)))) {
    for (Operand& operand : operands) build_.append(std::move(operand.steps));
  } else if (links_) {
    for (const Operand& operand : operands) text[operand.position] = build_.zero(of(Primitive::integer));
    evaluate_at_will(text, operands, id);
  } else {
    for (Operand& operand : operands)
      text[operand.position] = build_.defer(std::move(operand.steps), operand.value);
  }
  return build_.add(model_[id].type, expr::NativeText{std::move(text)});
}

// The machine and the verifier do not read C. So the environment chooses how often each operand is evaluated,
// and in what order, and the C may act before and after each.
void Lowerer::evaluate_at_will(const Spliced& text, std::vector<Operand>& operands, Syntax id) {
  const Span span = span_of(id);
  const TypeId count = of(Primitive::u32);
  const auto choose = [&](TypeId type, std::string name) {
    const VarId chosen = build_.temporary(type, "chosen");
    build_.emit(
        stmt::Choose{.result = chosen, .native = std::move(name), .is_guess = true, .is_control = true},
        span);
    return build_.local(chosen);
  };
  const auto run_c = [&](Spliced mentioning) {
    linker_->havoc(span);
    build_.emit(stmt::Evaluate{build_.add(model_[id].type, expr::NativeText{std::move(mentioning)})}, span);
  };
  const LabelId done = build_.label("evaluated");
  build_.at(span);
  build_.scope(
      [&] {
        const ExprId rounds = choose(count, "{@rounds}");
        forever([&] {
          build_.when(build_.binary(BinaryOp::equal, rounds, build_.zero(count)),
                      [&] { build_.escape(done); });
          build_.assign(rounds, build_.binary(BinaryOp::subtract, rounds, build_.integer(count, 1)));
          run_c(text);
          for (Operand& operand : operands) {
            build_.when(choose(of(Primitive::boolean), "{@evaluated}"), [&] {
              build_.resume(std::move(operand.steps));
              Spliced with_operand = text;
              with_operand[operand.position] = operand.value;
              run_c(std::move(with_operand));
            });
          }
        });
      },
      done);
}

}  // namespace ceu::lowering
