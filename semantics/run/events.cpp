#include "semantics/run/events.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "semantics/core/arithmetic.hpp"
#include "semantics/core/print.hpp"
#include "semantics/run/line.hpp"
#include "semantics/support/encoding.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/text.hpp"
#include "semantics/syntax/lexer.hpp"

namespace ceu::run {
namespace {

using namespace core;

class LineReader {
 public:
  LineReader(const Program& program, const Line& line) : program_(program), line_(line) {}

  void read(std::string_view text, int position, std::vector<Input>& inputs) const {
    if (text[0] == '(' || (text[0] >= '0' && text[0] <= '9')) {
      inputs.push_back({position, {}, {}, read_time(line_, text)});
      return;
    }
    const auto [event, given] = occurrence(text, true);
    const std::vector<TypeId>& payload = program_[event].payload;
    if (given.size() == 1 && given[0].starts_with('"') && Types::is_integer(payload[0])) {
      const std::string bytes = *read_quoted(line_, given[0]);
      if (bytes.empty()) fail(given[0], "an empty string brings no input");
      for (const char byte : bytes) inputs.push_back({position++, event, {character(byte, payload[0])}});
      return;
    }
    inputs.push_back({position, event, values(event, given)});
  }

  Output output(std::string_view text) {
    reads_output_ = true;
    const auto [event, given] = occurrence(text, false);
    return {0, program_[event].name, values(event, given)};
  }

 private:
  [[noreturn]] void fail(std::string_view at, const std::string& message) const { line_.fail(at, message); }

  // "`MOVE(int, bool)`"
  std::string form_of(const External& input) const {
    std::vector<std::string> types;
    types.reserve(input.payload.size());
    for (const TypeId type : input.payload) types.push_back(core::to_string(program_, type));
    return types.empty() ? fmt::format("`{}`", input.name)
                         : fmt::format("`{}({})`", input.name, fmt::join(types, ", "));
  }

  // "`Point(x, y)`"
  static std::string form_of(const Data& data) {
    std::vector<std::string_view> names;
    names.reserve(data.fields.size());
    for (const Data::Field& field : data.fields) names.emplace_back(field.name);
    return fmt::format("`{}({})`", data.name, fmt::join(names, ", "));
  }

  // The event, and the text of each of its values.
  std::pair<ExternalId, std::vector<std::string_view>> occurrence(std::string_view text,
                                                                  bool is_input) const {
    const std::string_view name = text.substr(0, text.find_first_of("( \t"));
    const std::string_view list = trim(text.substr(name.size()));
    if (name == "emit" && !list.empty())
      fail(text, fmt::format("leave out `emit`; did you mean {}?", quoted_text(list)));
    const ExternalId event = find_event(name, is_input);
    const External& external = program_[event];
    if (!list.empty() && (!list.starts_with('(') || !list.ends_with(')')))
      fail(list, fmt::format("expected {} and then the end of the line, found {}", form_of(external),
                             quoted_text(text)));
    const std::vector<std::string_view> given =
        items_of(list.empty() ? list : list.substr(1, list.size() - 2));
    if (given.size() != external.payload.size()) {
      fail(text, fmt::format("`{}` carries {}, not {}; write it as {}", name,
                             counted(external.payload.size(), "value"), given.size(), form_of(external)));
    }
    return {event, given};
  }

  std::vector<Datum> values(ExternalId event, const std::vector<std::string_view>& given) const {
    std::vector<Datum> read;
    read.reserve(given.size());
    for (const TypeId type : program_[event].payload) read.push_back(datum(given[read.size()], type));
    return read;
  }

  ExternalId find_event(std::string_view name, bool is_input) const {
    std::vector<std::string_view> names;
    for (const ExternalId id : program_.externals.ids()) {
      const External& external = program_[id];
      if (external.name == name && external.is_input == is_input) return id;
      if (external.name == name)
        fail(name,
             fmt::format("`{}` is an {}", name, is_input ? "output, not an input" : "input, not an output"));
      if (external.is_input == is_input) names.emplace_back(external.name);
    }
    std::string help = did_you_mean(name, names);
    if (help.empty()) {
      constexpr std::size_t most_listed = 12;
      if (names.size() > most_listed) {
        names.resize(most_listed);
        names.back() = "...";
      }
      help = names.empty() ? "it declares none" : fmt::format("it has {}", fmt::join(names, ", "));
    }
    fail(name,
         fmt::format("the program has no {} {}; {}", is_input ? "input" : "output", quoted_text(name), help));
  }

  Datum character(char byte, TypeId type) const {
    const std::int64_t code = static_cast<unsigned char>(byte);
    return Types::is_integer(type) ? format_of(program_.types, type).wrap(code) : code;
  }

  Datum integer(std::string_view text, TypeId type) const {
    if (text.starts_with('\'')) return character(read_quoted(line_, text)->front(), type);
    const IntegerFormat format =
        Types::is_integer(type) ? format_of(program_.types, type) : IntegerFormat{64, true};
    const bool negative = text.starts_with('-');
    const std::string_view digits = trim(text.substr(negative || text.starts_with('+') ? 1 : 0));
    const bool hexadecimal = digits.starts_with("0x") || digits.starts_with("0X");
    const std::optional<std::uint64_t> magnitude =
        whole<std::uint64_t>(digits.substr(hexadecimal ? 2 : 0), hexadecimal ? 16 : 10);
    const auto most = static_cast<std::uint64_t>(format.greatest());
    if (!magnitude || *magnitude > (negative ? 0 - static_cast<std::uint64_t>(format.least()) : most)) {
      fail(text, fmt::format("expected `{}`, from {} to {}, found {}", core::to_string(program_, type),
                             format.least(), most, quoted_text(text)));
    }
    if (!negative && *magnitude > INT64_MAX) return *magnitude;
    return static_cast<std::int64_t>(negative ? 0 - *magnitude : *magnitude);
  }

  // The declared type, or a subtype that adds no fields: an input has no room for more.
  DataId find_data(std::string_view name, DataId declared) const {
    std::vector<std::string_view> names;
    for (int tag = program_[declared].tag; tag <= program_[declared].last_tag; ++tag) {
      const DataId id = sliced_data(program_, declared, tag);
      if (program_[id].name == name) return id;
      names.emplace_back(program_[id].name);
    }
    const std::string help = did_you_mean(name, names);
    fail(name, fmt::format("expected {}{}, found {}{}{}", form_of(program_[declared]),
                           names.size() > 1 ? " or a subtype that adds no fields" : "", quoted_text(name),
                           help.empty() ? "" : "; ", help));
  }

  Datum record(std::string_view text, TypeId type) const {
    if (text == "_") return zero_datum(program_, type);
    const std::string_view name = text.substr(0, text.find_first_of("( \t"));
    const DataId id = find_data(name, program_.types.as<type::Record>(type)->data);
    const Data& data = program_[id];
    const std::string_view list = trim(text.substr(name.size()));
    if (!list.starts_with('(') || !list.ends_with(')')) fail(text, "expected " + form_of(data));
    const std::vector<std::string_view> given = items_of(list.substr(1, list.size() - 2));
    if (given.size() != data.fields.size()) {
      fail(text, fmt::format("`{}` has {}, not {}; write it as {}", name,
                             counted(data.fields.size(), "field"), given.size(), form_of(data)));
    }
    Composite whole{id, data.name};
    for (std::size_t i = 0; i < given.size(); ++i) whole.parts.push_back(part(given[i], data.fields[i].type));
    return whole;
  }

  Datum elements(std::string_view text, const type::Vector& vector) const {
    if (text == "_") return Composite{};
    const std::optional<std::string> bytes =
        text.starts_with('"') && Types::is_integer(vector.element) ? read_quoted(line_, text) : std::nullopt;
    if (!bytes && (!text.starts_with('[') || !text.ends_with(']')))
      fail(text, fmt::format("expected a vector, as in `[1, 2]` or `[]`, found {}", quoted_text(text)));
    Composite whole;
    if (bytes) {
      for (const char byte : *bytes) whole.parts.push_back(character(byte, vector.element));
    } else {
      for (const std::string_view item : items_of(text.substr(1, text.size() - 2)))
        whole.parts.push_back(part(item, vector.element));
    }
    if (!reads_output_ && whole.parts.size() > input_capacity(vector)) {
      fail(text, fmt::format("this vector holds at most {}, not {}",
                             counted(input_capacity(vector), "element"), whole.parts.size()));
    }
    return whole;
  }

  // A field or an element. There `_` also stands for a null pointer, as it is printed, and for a native
  // value.
  Datum part(std::string_view text, TypeId type) const {
    const bool is_native = program_.types.as<type::Native>(type) != nullptr;
    if (text == "_" && (is_native || program_.types.as<type::Pointer>(type) != nullptr)) return {};
    return datum(text, type);
  }

  Datum datum(std::string_view text, TypeId type) const {
    if (reads_output_) {
      if (text == "<pointer>" || text == "<alias>" || text == "<native>") return std::string(text);
      if (text == "_" && program_.types.as<type::Pointer>(type) != nullptr) return {};
      if (const auto* alias = program_.types.as<type::Alias>(type)) return datum(text, alias->target);
    }
    if (program_.types.as<type::Record>(type) != nullptr) return record(text, type);
    if (const auto* vector = program_.types.as<type::Vector>(type)) return elements(text, *vector);
    if (const auto* option = program_.types.as<type::Option>(type))
      return text == "_" ? Datum() : datum(text, option->payload);
    if (Types::is_integer(type) || program_.types.as<type::Native>(type) != nullptr)
      return integer(text, type);
    if (type == Types::of(Primitive::boolean)) {
      if (text == "true" || text == "on" || text == "yes" || text == "high") return true;
      if (text == "false" || text == "off" || text == "no" || text == "low") return false;
      const std::string help = did_you_mean(text, {"true", "false", "on", "off", "yes", "no", "high", "low"});
      fail(text, fmt::format("expected `true` or `false`, found {}{}{}", quoted_text(text),
                             help.empty() ? "" : "; ", help));
    }
    if (Types::is_real(type)) {
      if (const std::optional<double> real = whole<double>(text.substr(text.starts_with('+') ? 1 : 0)))
        return round_to(program_.types.bits(type), *real);
      fail(text, fmt::format("expected a real, found {}", quoted_text(text)));
    }
    const std::string_view only = program_.types.as<type::Pointer>(type) != nullptr ? "null" : "_";
    if (text != only)
      fail(text, fmt::format("the only `{}` that an events file can give is `{}`",
                             core::to_string(program_, type), only));
    return {};
  }

  const Program& program_;
  const Line& line_;
  bool reads_output_ = false;
};

// Just past the character at `at`, or past the literal that it opens.
std::size_t skip_quoted(std::string_view text, std::size_t at) {
  const char quote = text[at++];
  if (quote != '"' && quote != '\'') return at;
  for (std::size_t end = at; end < text.size(); end += text[end] == '\\' ? 2 : 1) {
    if (text[end] == quote) return end + 1;
  }
  return at;
}

}  // namespace

std::string_view Line::content() const {
  const std::string_view bare = trim(text.substr(0, find_unquoted(text, "//")));
  return bare.ends_with(';') ? trim(bare.substr(0, bare.size() - 1)) : bare;
}

void Line::fail(std::string_view at, const std::string& message) const {
  throw UserError(fmt::format("{}:{}:{}: {}", file, number,
                              count_characters(text.substr(0, at.data() - text.data())) + 1, message));
}

void read_input(const Program& program, const Line& line, int position, std::vector<Input>& inputs) {
  LineReader(program, line).read(line.content(), position, inputs);
}

Output read_output(const Program& program, const Line& line, std::string_view text) {
  return LineReader(program, line).output(text);
}

Microseconds read_time(const Line& line, std::string_view text) {
  std::string bare(text);
  if (text.starts_with('(')) std::erase_if(bare, [](char c) { return c == '(' || c == ')'; });
  std::string_view rest = trim(bare);
  const std::optional<std::uint64_t> microseconds = syntax::take_time(rest);
  if (!microseconds || !rest.empty())
    line.fail(text, fmt::format("{} is not a time; write whole units, as in `1s500ms`", quoted_text(text)));
  if (*microseconds > longest_time) line.fail(text, "a time is at most " + syntax::format_time(longest_time));
  return static_cast<Microseconds>(*microseconds);
}

std::optional<std::string> read_quoted(const Line& line, std::string_view text) {
  if (!text.starts_with('"') && !text.starts_with('\'')) return std::nullopt;
  if (text.size() < 2 || skip_quoted(text, 0) != text.size())
    line.fail(text, fmt::format("expected {} to end with its quote", quoted_text(text)));
  std::string bytes = syntax::decode_string({syntax::TokenKind::string, text});
  if (text[0] == '\'' && bytes.size() != 1) {
    line.fail(text, fmt::format("{} has {}, and a character has one; a string goes in double quotes",
                                quoted_text(text), counted(bytes.size(), "byte")));
  }
  return bytes;
}

bool is_expectation(const Line& line) {
  const std::string_view content = line.content();
  return content.substr(0, content.find_first_of(" \t")) == "expect";
}

std::size_t find_unquoted(std::string_view text, std::string_view wanted) {
  for (std::size_t at = 0; at < text.size(); at = skip_quoted(text, at)) {
    if (text[at] == wanted[0] && text.substr(at).starts_with(wanted)) return at;
  }
  return std::string_view::npos;
}

std::vector<std::string_view> items_of(std::string_view list) {
  std::vector<std::string_view> items;
  for (list = trim(list); !list.empty();) {
    std::size_t comma = 0;
    for (int depth = 0; comma < list.size() && (depth > 0 || list[comma] != ',');
         comma = skip_quoted(list, comma)) {
      if (list[comma] == '(' || list[comma] == '[') ++depth;
      if (list[comma] == ')' || list[comma] == ']') --depth;
    }
    items.push_back(trim(list.substr(0, comma)));
    list = trim(list.substr(std::min(comma + 1, list.size())));
  }
  return items;
}

std::vector<Input> parse_events(const Program& program, std::string_view text, const std::string& file) {
  std::vector<Input> inputs;
  int number = 0;
  for (const std::string_view each : split_lines(text)) {
    if (const Line line{file, ++number, each}; !line.content().empty())
      read_input(program, line, static_cast<int>(inputs.size()) + 1, inputs);
  }
  return inputs;
}

std::string to_string(const Program& program, const Input& input) {
  if (!input.event) return syntax::format_time(input.microseconds);
  const External& external = program[input.event];
  std::vector<std::string> values;
  for (std::size_t i = 0; i < input.values.size(); ++i) {
    const bool is_null =
        input.values[i].index() == 0 && program.types.as<type::Pointer>(external.payload[i]) != nullptr;
    values.push_back(is_null ? "null" : to_string(input.values[i]));
  }
  return values.empty() ? external.name : fmt::format("{}({})", external.name, fmt::join(values, ", "));
}

}  // namespace ceu::run
