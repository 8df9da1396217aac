// What the target's C compiler says about the C that a program names. Nothing here parses C: each fact is
// the answer to a question that was compiled, and never run.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "semantics/core/program.hpp"

namespace ceu::native {

// A C expression: a name, a path of fields and `[0]`s from one, inline C, or a call with zeros for arguments.
struct Subject {
  std::string text;
  std::string function;  // That it calls, if it is a call.
  friend auto operator<=>(const Subject&, const Subject&) = default;
};

struct Fact {
  std::optional<core::Primitive> type;  // If it is a number.
  std::optional<std::int64_t> value;    // If it is an integer constant.
  std::optional<std::uint64_t> length;  // If it is an array.
  std::vector<std::int64_t> elements;   // If that is a `const` table of integers.
  bool is_function = false;  // Of a call: the callee is no macro, and takes its arguments by value.
  // Of a call: whether a macro puts one of the arguments in more than one place.
  std::optional<bool> repeats_an_argument;
};

// The C that stands before the questions.
struct Context {
  core::Target target;
  bool is_cpp = false;
  std::vector<std::string> options;       // For the compiler.
  std::string prelude;                    // The environments' native blocks.
  std::string packages;                   // Debian's, for the headers of the prelude.
  std::vector<core::NativeBlock> blocks;  // The program's.
  std::vector<std::string> inline_texts;  // The program's inline C, which may define macros too.
};

// Lowering runs twice: first to collect the subjects, and after `settle` to use the facts.
class Facts {
 public:
  const Fact& about(const Subject& subject) { return facts_[subject]; }
  bool has_subjects() const { return !facts_.empty(); }

  // Asks the compiler about each subject so far. Gives what is missing for it to know them all, or "".
  std::string settle(const Context& context);
  // Whether the compiler knew anything.
  bool is_informed() const;

 private:
  std::map<Subject, Fact> facts_;
};

}  // namespace ceu::native
