// The moves of the environment: its inputs, and all else that the machine cannot compute.
// Each is one line of an events file. docs/events.md describes them.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "semantics/run/events.hpp"

namespace ceu::run {
namespace move {

// What the next reads or calls of a native name give. The last one stays.
struct Values {
  std::string
      native;  // As `core::native_name` spells it; "_read.arg1" is what `_read` writes through a pointer.
  std::vector<Datum> values;
  friend bool operator==(const Values&, const Values&) = default;
};

// An interrupt routine runs, or a thread runs some statements.
struct Routine {
  int number = 0;  // As of an input, unless it has a place.
  bool is_thread = false;
  std::string name;        // See `routine_name`.
  std::optional<Span> at;  // Before this statement of a reaction to come. Without one, between reactions.
  int visit = 1;           // Which time that the statement is reached where the routine can preempt it.
  int statements = 1;      // Of a thread.
  friend bool operator==(const Routine&, const Routine&) = default;
};

// The `async` blocks get one turn.
struct Turn {
  int number = 0;
  friend bool operator==(const Turn&, const Turn&) = default;
};

// From now on:
enum class Mode {
  skip_native,   // Native statements return, and write only what the moves say.
  manual_turns,  // `async` blocks and threads run only when the moves say so.
};

}  // namespace move

using Move = std::variant<Input, move::Values, move::Routine, move::Turn, move::Mode>;

// The others prepare for the reactions that follow, the boot among them.
bool starts_reaction(const Move& move);

// Of a move that starts a reaction; else 0.
int number_of(const Move& move);

// Of an `Interrupt`, its vector; of a `Thread`, its line.
std::string routine_name(const core::Program& program, core::StmtId routine);

// The names that `Values` can have. The type is the contract's, or the one that the program converts the
// value to.
std::map<std::string, core::TypeId> natives_with_values(const core::Program& program);

// Whether any move but an input can make a difference to the program's boot.
bool is_open(const core::Program& program);

// One line of an events file.
std::string to_string(const core::Program& program, const Move& move);

// Reads an events file line by line.
class MovesReader {
 public:
  MovesReader(const core::Program& program, std::string file) : program_(program), file_(std::move(file)) {}

  // Adds the moves of the next line. Throws a UserError with the file, line and column of a bad one.
  void read(std::string_view line, std::vector<Move>& moves);

 private:
  const core::Program& program_;
  std::string file_;
  int line_number_ = 0;
  int position_ = 0;
  std::optional<std::map<std::string, core::TypeId>> natives_;
};

std::vector<Move> parse_moves(const core::Program& program, std::string_view text, const std::string& file);

}  // namespace ceu::run
