#include "semantics/run/moves.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "semantics/run/line.hpp"
#include "semantics/support/match.hpp"
#include "semantics/support/text.hpp"

namespace ceu::run {
namespace {

namespace stmt = core::stmt;

std::string_view spelling(move::Mode mode) {
  return mode == move::Mode::skip_native ? "skip native" : "manual turns";
}

// The first statement of the text on that line, and at that column unless it is 0.
std::optional<Span> statement_at(const core::Program& program, const Place& wanted) {
  const Source& source = *program.source;
  std::optional<Span> first;
  for (const core::Stmt& statement : program.stmts) {
    if (!statement.begins || (first && *first <= *statement.begins)) continue;
    const std::string& file = source.file_of(*statement.begins);
    if (wanted.file.empty() ? file != source.name()
                            : file != wanted.file && !file.ends_with("/" + wanted.file))
      continue;
    const Place place = source.locate(*statement.begins);
    if (place.line == wanted.line && (wanted.column == 0 || place.column == wanted.column))
      first = statement.begins;
  }
  return first;
}

// "line 12", "line 12:5" or "line 12 in driver.ceu": the shortest that means the statement.
std::string place_text(const core::Program& program, Span statement) {
  Place place = program.source->locate(statement);
  place.file = place.file == program.source->name() ? "" : place.file.substr(place.file.rfind('/') + 1);
  const bool is_first = statement_at(program, {place.file, place.line, 0}) == statement;
  return fmt::format("line {}{}{}{}", place.line, is_first ? "" : fmt::format(":{}", place.column),
                     place.file.empty() ? "" : " in ", place.file);
}

// Reads the forms that are not inputs.
class MoveReader {
 public:
  MoveReader(const core::Program& program, const Line& line)
      : program_(program), line_(line), rest_(line.content()) {}

  move::Values values(const std::map<std::string, core::TypeId>& natives) const {
    // Inline C may have a `=` of its own.
    std::size_t equals = std::string_view::npos;
    for (std::size_t next = 0;
         (next = find_unquoted(rest_.substr(equals + 1), "=")) != std::string_view::npos;)
      equals += next + 1;
    if (equals == std::string_view::npos)
      line_.fail(rest_, fmt::format("give it a value, as in {}", quoted_text(std::string(rest_) + " = 0")));
    move::Values stated{std::string(rest_.substr(0, equals))};
    std::erase_if(stated.native, [](char c) { return c == ' ' || c == '\t'; });
    if (!natives.contains(stated.native)) {
      std::vector<std::string_view> names;
      names.reserve(natives.size());
      for (const auto& [name, type] : natives) names.emplace_back(name);
      const std::string help = did_you_mean(stated.native, names);
      line_.fail(rest_, fmt::format("the program takes no value from {}{}{}", quoted_text(stated.native),
                                    help.empty() ? "" : "; ", help));
    }
    for (const std::string_view item : items_of(rest_.substr(equals + 1))) {
      const std::optional<std::string> bytes = read_quoted(line_, item);
      if (!bytes) stated.values.push_back(number(item));
      for (const unsigned char byte : bytes.value_or("")) stated.values.emplace_back(std::int64_t{byte});
    }
    if (stated.values.empty()) line_.fail(rest_.substr(equals), "expected a value after `=`");
    return stated;
  }

  // interrupt NAME [at PLACE [visit N]], or thread LINE [for N] [at PLACE [visit N]]
  move::Routine routine() {
    move::Routine routine{.is_thread = word() == "thread"};
    const std::string_view name = word();
    routine.name = name;
    require_routine(routine, name);
    if (routine.is_thread && takes("for")) routine.statements = count(word());
    if (takes("at")) routine.at = place();
    if (routine.at && takes("visit")) routine.visit = count(word());
    if (!rest_.empty())
      line_.fail(rest_, fmt::format("expected the end of the line, or a place such as `at line 12`, found {}",
                                    quoted_text(rest_)));
    return routine;
  }

 private:
  std::string_view word() {
    const std::string_view first = rest_.substr(0, rest_.find_first_of(" \t"));
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t", first.size()), rest_.size()));
    return first;
  }

  bool takes(std::string_view keyword) {
    const bool is_next = rest_.substr(0, rest_.find_first_of(" \t")) == keyword;
    if (is_next) word();
    return is_next;
  }

  int count(std::string_view text) const {
    const std::optional<int> value = whole<int>(text);
    if (value < 1)
      line_.fail(text, fmt::format("expected a whole number from 1, found {}", quoted_text(text)));
    return *value;
  }

  Datum number(std::string_view text) const {
    if (text == "true" || text == "false") return text == "true";
    const bool is_negative = text.starts_with('-');
    const std::string_view digits = text.substr(is_negative || text.starts_with('+') ? 1 : 0);
    const bool is_hexadecimal = digits.starts_with("0x") || digits.starts_with("0X");
    const std::optional<std::uint64_t> magnitude =
        whole<std::uint64_t>(digits.substr(is_hexadecimal ? 2 : 0), is_hexadecimal ? 16 : 10);
    if (magnitude && !is_negative)
      return *magnitude > INT64_MAX ? Datum(*magnitude) : Datum(static_cast<std::int64_t>(*magnitude));
    if (magnitude && *magnitude <= std::uint64_t{1} << 63) return static_cast<std::int64_t>(0 - *magnitude);
    if (const auto value = whole<double>(is_negative ? text : digits)) return *value;
    line_.fail(text, fmt::format("expected a number, `true` or `false`, found {}", quoted_text(text)));
  }

  void require_routine(const move::Routine& routine, std::string_view name) const {
    std::set<std::string> names;
    for (const core::StmtId id : program_.stmts.ids()) {
      const core::Stmt::Node& node = program_[id].node;
      if (routine.is_thread ? std::holds_alternative<stmt::Thread>(node)
                            : std::holds_alternative<stmt::Interrupt>(node))
        names.insert(routine_name(program_, id));
    }
    if (names.contains(routine.name)) return;
    const std::string known = names.empty() ? "none" : fmt::format("{}", fmt::join(names, ", "));
    if (name.empty())
      line_.fail(name, fmt::format("expected {}; the program has {}",
                                   routine.is_thread ? "a thread's line" : "a vector", known));
    line_.fail(name, fmt::format("the program has no {} {}; it has {}",
                                 routine.is_thread ? "thread on line" : "interrupt routine",
                                 quoted_text(name), known));
  }

  Span place() {
    const std::string_view whole_place = rest_;
    if (!takes("line")) line_.fail(rest_, "expected a place, as in `at line 12`");
    const std::string_view position = word();
    const std::size_t colon = position.find(':');
    Place wanted{"", count(position.substr(0, colon)),
                 colon == std::string_view::npos ? 0 : count(position.substr(colon + 1))};
    if (takes("in")) {
      // A file's name may have spaces.
      wanted.file = trim(rest_.substr(0, rest_.rfind(" visit ")));
      rest_ = trim(rest_.substr(wanted.file.size()));
    }
    const std::optional<Span> statement = statement_at(program_, wanted);
    if (!statement) line_.fail(whole_place, "no statement that does anything starts there");
    return *statement;
  }

  const core::Program& program_;
  const Line& line_;
  std::string_view rest_;
};

// Otherwise the line would be refused as an input that the program does not have.
void refuse_misspelt_move(const Line& line, std::string_view first_word) {
  if (first_word[0] < 'a' || first_word[0] > 'z') return;
  for (const std::string_view form :
       {"interrupt VECTOR", "thread LINE", "turn", "skip native", "manual turns", "expect OUTPUT"}) {
    const std::string_view word = form.substr(0, form.find(' '));
    if (!did_you_mean(first_word, {word}).empty())
      line.fail(first_word,
                fmt::format("{} is no move; did you mean `{}`?", quoted_text(line.content()), form));
  }
}

}  // namespace

bool starts_reaction(const Move& move) {
  const auto* routine = std::get_if<move::Routine>(&move);
  return routine != nullptr ? !routine->at
                            : std::holds_alternative<Input>(move) || std::holds_alternative<move::Turn>(move);
}

int number_of(const Move& move) {
  return std::visit(
      [](const auto& one) {
        if constexpr (requires { one.number; }) return one.number;
        return 0;
      },
      move);
}

std::string routine_name(const core::Program& program, core::StmtId routine) {
  const auto* interrupt = std::get_if<stmt::Interrupt>(&program[routine].node);
  return interrupt != nullptr ? interrupt->vector
                              : std::to_string(program.source->locate(program[routine].span).line);
}

std::map<std::string, core::TypeId> natives_with_values(const core::Program& program) {
  std::map<std::string, core::TypeId> natives;
  const auto add_read = [&](core::ExprId operand, core::TypeId type) {
    const std::string name = core::native_name(program, operand);
    if (!name.empty())
      natives.emplace(name, core::Types::is_scalar(type) ? type : core::Types::of(core::Primitive::s64));
  };
  for (const core::ExprId id : program.exprs.ids()) {
    const core::Expr& whole = program[id];
    if (std::holds_alternative<core::expr::Unary>(whole.node) ||
        std::holds_alternative<core::expr::Binary>(whole.node))
      core::for_each_operand(whole, [&](core::ExprId operand) { add_read(operand, whole.type); });
    const auto* call = std::get_if<core::expr::NativeCall>(&whole.node);
    for (std::size_t i = 0; call != nullptr && !call->pure && i < call->arguments.size(); ++i) {
      const core::Expr& argument = program[call->arguments[i]];
      if (program.types.as<core::type::Pointer>(argument.type) != nullptr &&
          !std::holds_alternative<core::expr::Text>(argument.node))
        natives.emplace(fmt::format("{}.arg{}", core::native_name(program, id), i + 1),
                        core::Types::of(core::Primitive::s64));
    }
  }
  for (const core::Stmt& statement : program.stmts) {
    if (const auto* choose = std::get_if<stmt::Choose>(&statement.node))
      natives.emplace(choose->native, program[choose->result].type);
    if (const auto* assign = std::get_if<stmt::Assign>(&statement.node))
      add_read(assign->value, program[assign->place].type);
  }
  return natives;
}

bool is_open(const core::Program& program) {
  const auto waits_for_moves = [](const core::Stmt& statement) {
    const auto* await = std::get_if<stmt::Await>(&statement.node);
    return (await != nullptr && std::holds_alternative<core::trigger::Turn>(await->trigger)) ||
           std::holds_alternative<stmt::Interrupt>(statement.node) ||
           std::holds_alternative<stmt::Thread>(statement.node) ||
           std::holds_alternative<stmt::Lua>(statement.node) ||
           std::holds_alternative<stmt::Choose>(statement.node);
  };
  const auto is_c = [&](core::ExprId id) {
    const std::string name = core::native_name(program, id);
    return !name.empty() && name != "_printf";
  };
  return std::ranges::any_of(program.stmts, waits_for_moves) ||
         std::ranges::any_of(program.exprs.ids(), is_c);
}

std::string to_string(const core::Program& program, const Move& move) {
  return match(
      move, [&](const Input& input) { return to_string(program, input); },
      [](const move::Values& stated) {
        std::string text = stated.native + " =";
        for (const Datum& value : stated.values)
          text += (&value == stated.values.data() ? " " : ", ") + to_string(value);
        return text;
      },
      [&](const move::Routine& routine) {
        std::string text = (routine.is_thread ? "thread " : "interrupt ") + routine.name;
        if (routine.statements > 1) text += fmt::format(" for {}", routine.statements);
        if (routine.at) text += " at " + place_text(program, *routine.at);
        return routine.visit > 1 ? fmt::format("{} visit {}", text, routine.visit) : text;
      },
      [](move::Turn) { return std::string("turn"); },
      [](move::Mode mode) { return std::string(spelling(mode)); });
}

// An input's name is in capitals, so none of the other forms can be one.
void MovesReader::read(std::string_view text, std::vector<Move>& moves) {
  const Line line{file_, ++line_number_, text};
  const std::string_view content = line.content();
  if (content.empty() || is_expectation(line)) return;
  const std::string_view first = content.substr(0, content.find_first_of(" \t"));
  const auto is = [&](move::Mode mode) { return words_of(content) == words_of(spelling(mode)); };
  if (content[0] == '_' || content[0] == '{') {
    if (!natives_) natives_ = natives_with_values(program_);
    moves.emplace_back(MoveReader(program_, line).values(*natives_));
  } else if (first == "interrupt" || first == "thread") {
    move::Routine routine = MoveReader(program_, line).routine();
    if (!routine.at) routine.number = ++position_;
    moves.emplace_back(std::move(routine));
  } else if (content == "turn") {
    moves.emplace_back(move::Turn{++position_});
  } else if (first == "skip" && is(move::Mode::skip_native)) {
    moves.emplace_back(move::Mode::skip_native);
  } else if (first == "manual" && is(move::Mode::manual_turns)) {
    moves.emplace_back(move::Mode::manual_turns);
  } else {
    refuse_misspelt_move(line, first);
    std::vector<Input> inputs;
    read_input(program_, line, position_ + 1, inputs);
    position_ = inputs.back().number;
    std::ranges::move(inputs, std::back_inserter(moves));
  }
}

std::vector<Move> parse_moves(const core::Program& program, std::string_view text, const std::string& file) {
  std::vector<Move> moves;
  MovesReader reader(program, file);
  for (const std::string_view line : split_lines(text)) reader.read(line, moves);
  return moves;
}

}  // namespace ceu::run
