// A program's text after preprocessing, and the way back from it to the files that the user wrote.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ceu {

// A range of bytes in `Source::text()`.
struct Span {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;

  friend auto operator<=>(Span, Span) = default;
};

// A position in a file of the user's. Lines and columns count from 1, columns in characters.
struct Place {
  std::string file;
  int line = 0;
  int column = 0;

  friend auto operator<=>(const Place&, const Place&) = default;
};

class Source {
 public:
  // Text that was not preprocessed.
  static Source plain(std::string name, std::string text);
  // The output of `cpp`, whose line markers name the files. `originals` holds their texts.
  static Source preprocessed(std::string name, std::string_view output,
                             std::map<std::string, std::string> originals);

  // Adds the text of another source after this one's, and gives the offset at which its spans now start.
  std::uint32_t append(const Source& other);

  const std::string& name() const { return name_; }
  const std::string& text() const { return text_; }
  std::string_view text(Span span) const {
    return std::string_view(text_).substr(span.begin, span.end - span.begin);
  }

  // Those of the user's that it was made from.
  std::vector<std::string> files() const;
  std::string_view text_of_file(const std::string& file) const;  // As the user wrote it; empty if unknown.

  Place locate(Span span) const;
  const std::string& file_of(Span span) const { return file_names_[line_of(span).file]; }
  // The line where the span starts, as the user wrote it: what comes before the span, and the rest.
  std::pair<std::string_view, std::string_view> line_around(Span span) const;

 private:
  struct File {
    std::string text;
    std::vector<std::uint32_t> line_starts;
    std::vector<int>
        characters;  // Before each `stride` bytes, so that a column in a long line is quick to find.

    int characters_before(std::size_t offset) const;
  };
  struct Line {
    std::uint32_t begin;  // In `text_`.
    std::uint32_t file;   // In `file_names_`.
    int number;
  };

  const Line& line_of(Span span) const;
  std::string_view original_of(const Line& line) const;
  void add_file(const std::string& name, std::string text);

  std::string name_;
  std::string text_;
  std::vector<Line> lines_;
  std::vector<std::string> file_names_;
  std::map<std::string, File> files_;
};

}  // namespace ceu
