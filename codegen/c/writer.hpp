// Builds indented C text.
#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace ceu::codegen {

class Writer {
 public:
  template <class... Arguments>
  void line(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    add(fmt::format(format, std::forward<Arguments>(arguments)...));
  }
  // A line that ends in an opening brace.
  template <class... Arguments>
  void open(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    open_with(fmt::format(format, std::forward<Arguments>(arguments)...));
  }
  void open() { open_with({}); }
  void close(std::string_view tail = {});
  void otherwise(const std::string& condition = {});  // `} else {`, or `} else if (condition) {`
  // Text that is not indented: a directive, or what the user wrote.
  void verbatim(std::string text);

  // C compilers warn of unused labels and variables, so these lines appear only if their name gets used.
  void label(const std::string& name);
  void line_if_used(const std::string& name, std::string text);
  const std::string& use(const std::string& name) { return *used_.insert(name).first; }
  void use_all_of(const Writer& other) { used_.insert(other.used_.begin(), other.used_.end()); }
  bool is_used(const std::string& name) const { return used_.contains(name); }

  // Adds the lines of another writer, at the present indentation.
  void append(const Writer& other);
  std::string text() const;
  // The bytes so far, without indentation.
  std::size_t size() const { return size_; }
  // Without the directives, so that `#line` makes no difference.
  std::size_t line_count() const {
    return std::ranges::count_if(lines_, [](const Line& line) { return !line.text.starts_with('#'); });
  }

 private:
  struct Line {
    int depth;  // Negative if verbatim.
    std::string text;
    std::string only_for;
  };

  void add(Line line);
  void add(std::string text) { add(Line{depth_, std::move(text), {}}); }
  void open_with(const std::string& head);

  std::vector<Line> lines_;
  std::set<std::string> used_;
  int depth_ = 0;
  std::size_t size_ = 0;
};

// The expression without the parentheses that enclose all of it.
std::string bare(std::string expression);
// `&lvalue`, `*pointer`, `lvalue.name` and `!condition`, in their shortest spelling.
std::string address(const std::string& lvalue);
std::string pointee(const std::string& pointer);
std::string member(const std::string& lvalue, std::string_view name);
std::string negation(const std::string& condition);

std::string comma_separated(const std::vector<std::string>& parts);
// `text` inside a C comment that it cannot end.
std::string comment(std::string_view text);

}  // namespace ceu::codegen
