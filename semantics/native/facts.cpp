#include "semantics/native/facts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "semantics/native/declared_names.hpp"
#include "semantics/native/questions.hpp"
#include "semantics/support/c_text.hpp"
#include "semantics/support/process.hpp"
#include "semantics/support/text.hpp"

namespace ceu::native {
namespace {

using core::Primitive;

// Of a `const` table whose elements are read.
constexpr std::uint64_t max_elements = 1024;

// What generated C declares before the native blocks, and the operators that the questions use.
constexpr std::string_view preamble = R"(
#include <limits.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
typedef void none; typedef unsigned char byte; typedef unsigned int uint; typedef size_t usize;
typedef ptrdiff_t ssize; typedef int8_t s8; typedef int16_t s16; typedef int32_t s32; typedef int64_t s64;
typedef uint8_t u8; typedef unsigned short u16; typedef uint32_t u32; typedef uint64_t u64;
typedef float real; typedef float r32; typedef double r64;
#define CEU_QUOTED(...) #__VA_ARGS__
#define CEU_EXPANDED_LENGTH(...) sizeof(CEU_QUOTED(__VA_ARGS__))
#ifdef __cplusplus
template <class T, size_t n> char (&ceu_length(T (&)[n]))[n];
char (&ceu_constness(const void*))[2];
char ceu_constness(void*);
#define CEU_LENGTH(a) sizeof(ceu_length(a))
#define CEU_IS_CONST(x) (sizeof(ceu_constness(&(x))) == 2)
#else
#ifndef bool
typedef unsigned char bool;
#endif
#define CEU_LENGTH(a) (__builtin_types_compatible_p(__typeof__(a), __typeof__(&(a)[0])) ? 0 : sizeof(a) / sizeof((a)[0]))
#define CEU_IS_CONST(x) __builtin_types_compatible_p(__typeof__(&(x)), const __typeof__(x)*)
#endif
)";

// As `__builtin_classify_type` gives them.
enum TypeClass { integer_class = 1, char_class = 2, boolean_class = 4, real_class = 8 };

Question about_type(const std::string& text) {
  return {{fmt::format("__builtin_classify_type({})", text), fmt::format("sizeof({})", text),
           fmt::format("(__typeof__({}))-1 < 0", text)}};
}

Question about_value(const std::string& text) {
  return {{fmt::format("__builtin_constant_p({})", text),
           fmt::format("__builtin_constant_p({0}) ? ({0}) : 0", text)}};
}

// How many times the expansion of a call has each argument: one more digit makes it longer by that many.
Question about_repeats(const Subject& call) {
  Question question;
  for (std::size_t at = call.function.size(); (at = call.text.find('0', at)) != std::string::npos; ++at) {
    question.expressions.push_back(fmt::format("CEU_EXPANDED_LENGTH({}) - CEU_EXPANDED_LENGTH({})",
                                               std::string(call.text).insert(at, "0"), call.text));
  }
  return question;
}

std::optional<Primitive> type_from(const Question& question, const core::Target& target) {
  if (question.answers.empty()) return std::nullopt;
  const std::int64_t kind = question.answers[0];
  const std::int64_t bits = 8 * question.answers[1];
  const bool is_signed = question.answers[2] != 0;
  if (kind == real_class && (bits == 32 || bits == target.double_bits))
    return bits == 32 ? Primitive::r32 : Primitive::r64;
  if (kind != integer_class && kind != char_class && kind != boolean_class) return std::nullopt;
  if (bits == target.int_bits) return is_signed ? Primitive::integer : Primitive::uint;
  switch (bits) {
    case 8: return is_signed ? Primitive::s8 : Primitive::u8;
    case 16: return is_signed ? Primitive::s16 : Primitive::u16;
    case 32: return is_signed ? Primitive::s32 : Primitive::u32;
    case 64: return is_signed ? Primitive::s64 : Primitive::u64;
    default: return std::nullopt;
  }
}

std::optional<std::int64_t> value_from(const Question& question) {
  return question.answers.empty() || question.answers[0] == 0 ? std::nullopt
                                                              : std::optional(question.answers[1]);
}

bool is_integer(std::optional<Primitive> type) {
  return type && core::Types::is_integer(core::Types::of(*type));
}
bool is_true(const Question& question) { return !question.answers.empty() && question.answers[0] != 0; }

// A subject's value would be that of the questions' file if it mentioned a place, or of no use if it
// mentioned a name whose declaration the compiler does not see.
bool can_ask(const Subject& subject, const std::set<std::string>& unseen) {
  for (std::size_t at = 0; at < subject.text.size();) {
    const std::string token(c_token(subject.text, at));
    if (unseen.contains(token) || token == "__LINE__" || token == "__COUNTER__" || token == "\n" ||
        token == "#" || token == ";" || token.starts_with("//"))
      return false;
    at += token.size();
  }
  return true;
}

// One try, with some of the program's native blocks.
class Inquiry {
 public:
  Inquiry(const Context& context, bool with_pre, bool with_pos)
      : target_(context.target), command_(words_of(context.target.compiler)) {
    command_.insert(command_.end(), {"-x", context.is_cpp ? "c++" : "c"});
    command_.insert(command_.end(), context.options.begin(), context.options.end());
    text_ = context.prelude + std::string(preamble);
    for (const bool before : {true, false}) {
      for (const core::NativeBlock& block : context.blocks) {
        if (block.before != before) continue;
        if (before ? with_pre : with_pos) {
          text_ += block.text + "\n";
        } else {
          unseen_.merge(names_declared_in(block.text));
        }
      }
    }
    for (const std::string& text : context.inline_texts) unseen_.merge(macros_in(text));
  }

  // Gives the compiler's complaint if the blocks do not compile.
  std::optional<std::string> answer(std::map<Subject, Fact>& facts) {
    std::vector<Question> questions;
    std::vector<std::pair<const Subject*, Fact*>> asked;
    for (auto& [subject, fact] : facts) {
      if (!can_ask(subject, unseen_)) continue;
      asked.emplace_back(&subject, &fact);
      add_questions(subject, questions);
    }
    // Optimisation would fold a variable that nothing in the blocks assigns to.
    if (std::optional<std::string> complaint = ask(optimized("-O0"), text_, questions)) return complaint;

    const Question* next = questions.data();
    for (const auto& [subject, fact] : asked) next = take_answers(*subject, *fact, next);
    if (!reads_.empty() && !ask(optimized("-O1"), text_, reads_)) take_contents();
    return std::nullopt;
  }

 private:
  std::vector<std::string> optimized(std::string level) const {
    std::vector<std::string> command = command_;
    command.push_back(std::move(level));
    return command;
  }

  static void add_questions(const Subject& subject, std::vector<Question>& questions) {
    const std::string text = "(" + subject.text + ")";
    questions.push_back(about_type(text));
    if (!subject.function.empty()) {
      // Only a declared function without overloads has an address, and a reference does not bind to a zero.
      questions.push_back(
          {{fmt::format("sizeof(&{}) + sizeof({}, 0)", subject.function, text)}, subject.function});
      questions.push_back(about_repeats(subject));
      return;
    }
    questions.insert(questions.end(), {about_value(text),
                                       {{"CEU_IS_CONST(" + text + ")"}},
                                       {{"CEU_LENGTH(" + text + ")"}},
                                       about_type(text + "[0]"),
                                       {{"CEU_IS_CONST(" + text + "[0])"}}});
  }

  // In the order of `add_questions`. Gives the first question of the next subject.
  const Question* take_answers(const Subject& subject, Fact& fact, const Question* next) {
    const std::optional<Primitive> type = type_from(*next++, target_);
    if (!subject.function.empty()) {
      fact.is_function = is_true(*next++);
      if (fact.is_function) fact.type = type;
      if (const std::vector<std::int64_t>& repeats = next++->answers; !repeats.empty())
        fact.repeats_an_argument = std::ranges::max(repeats) > 1;
      return next;
    }
    fact.type = type;
    if (const std::optional<std::int64_t> value = value_from(*next++); is_integer(type)) fact.value = value;
    if (is_true(*next++) && is_integer(type) && !fact.value) read(fact, subject.text);
    if (const Question& length = *next++; is_true(length)) fact.length = length.answers[0];
    const bool holds_integers = is_integer(type_from(*next++, target_));
    if (is_true(*next++) && holds_integers && fact.length && *fact.length <= max_elements) {
      for (std::uint64_t i = 0; i < *fact.length; ++i) read(fact, fmt::format("({})[{}]", subject.text, i));
    }
    return next;
  }

  // Only the optimiser reads `const` objects.
  void read(Fact& fact, const std::string& text) {
    reads_.push_back(about_value("(" + text + ")"));
    readers_.push_back(&fact);
  }

  void take_contents() {
    for (std::size_t i = 0; i < reads_.size(); ++i) {
      const std::optional<std::int64_t> value = value_from(reads_[i]);
      if (!readers_[i]->length) readers_[i]->value = value;
      if (readers_[i]->length && value) readers_[i]->elements.push_back(*value);
    }
    for (Fact* fact : readers_) {
      if (fact->elements.size() != fact->length) fact->elements.clear();
    }
  }

  core::Target target_;
  std::vector<std::string> command_;
  std::string text_;
  std::set<std::string> unseen_;
  std::vector<Question> reads_;
  std::vector<Fact*> readers_;  // Of each of the reads.
};

}  // namespace

bool Facts::is_informed() const {
  return std::ranges::any_of(facts_, [](const auto& entry) {
    return entry.second.type || entry.second.length || entry.second.is_function;
  });
}

std::string Facts::settle(const Context& context) {
  const std::string compiler = words_of(context.target.compiler).front();
  if (!find_program(compiler))
    return fmt::format("the C compiler `{}` is missing (on Debian, install {})", compiler,
                       context.target.packages);

  // A `native/pos` block may use the program's own declarations, and any block a header that is not there.
  const auto has_blocks = [&](bool before) {
    return std::ranges::count(context.blocks, before, &core::NativeBlock::before) > 0;
  };
  std::optional<std::string> complaint = Inquiry(context, true, true).answer(facts_);
  bool compiles = !complaint;
  if (!compiles && has_blocks(false)) compiles = !Inquiry(context, true, false).answer(facts_);
  if (!compiles && has_blocks(true) && !context.prelude.empty())
    compiles = !Inquiry(context, false, false).answer(facts_);
  if (!complaint) return "";

  constexpr std::string_view absent = ": No such file or directory";
  if (!complaint->ends_with(absent))
    return fmt::format("`{}` cannot compile the native blocks alone ({})", compiler, *complaint);
  complaint->resize(complaint->size() - absent.size());
  return fmt::format("the header `{}` is missing ({}name its folder with `-I`)", *complaint,
                     compiles || context.packages.empty()
                         ? ""
                         : fmt::format("on Debian, install {}; or ", context.packages));
}

}  // namespace ceu::native
