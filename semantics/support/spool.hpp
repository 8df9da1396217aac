// Text of any length that is written first and read later, in little memory.
#pragma once

#include <cstdio>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace ceu {

// A short text stays in memory. A long one goes to a temporary file without a name, so nothing is left of it
// however the process ends.
class Spool {
 public:
  void append(std::string_view text);
  bool empty() const { return buffer_.empty() && file_ == nullptr; }

  // With its line end, if it has one, and good until the next call. The first call ends the writing.
  std::optional<std::string_view> next_line();

 private:
  struct Closer {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  void write_buffer();
  bool read_more();

  std::string buffer_;
  std::unique_ptr<std::FILE, Closer> file_;
  std::optional<std::size_t> consumed_;  // Of the buffer, once the reading has begun.
};

}  // namespace ceu
