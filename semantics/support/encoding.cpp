#include "semantics/support/encoding.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

namespace ceu {
namespace {

// By its byte-order mark, or by the zeros around its first letters.
const char* wide_encoding(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32";
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) return "UTF-16";
  if (bytes.size() < 4) return nullptr;
  if (bytes[0] != 0 && bytes[1] == 0 && bytes[2] != 0 && bytes[3] == 0) return "UTF-16LE";
  if (bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0 && bytes[3] != 0) return "UTF-16BE";
  return nullptr;
}

std::optional<std::string> decode(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(bytes.size() * 3, '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  text.resize(text.size() - out_left);
  return in_left == 0 ? std::optional(text) : std::nullopt;
}

const std::string& legacy_character(unsigned char byte) {
  static const auto upper_half = [] {
    std::array<std::string, 128> characters;
    for (int code = 128; code < 256; ++code) {
      const std::string latin1{static_cast<char>(0xC0 | code >> 6), static_cast<char>(0x80 | (code & 0x3F))};
      characters[code - 128] = decode({static_cast<char>(code)}, "WINDOWS-1252").value_or(latin1);
    }
    return characters;
  }();
  return upper_half[byte - 128];
}

// Of the character that `bytes` starts with; 0 if they start with none. The ranges are those of RFC 3629.
std::size_t utf8_length(std::string_view bytes) {
  const auto within = [&](std::size_t at, int least, int most) {
    return at < bytes.size() && (bytes[at] & 0xFF) >= least && (bytes[at] & 0xFF) <= most;
  };
  const int first = bytes[0] & 0xFF;
  if (first < 0x80) return 1;
  const int least = first == 0xE0 ? 0xA0 : first == 0xF0 ? 0x90 : 0x80;
  const int most = first == 0xED ? 0x9F : first == 0xF4 ? 0x8F : 0xBF;
  if (!within(0, 0xC2, 0xF4) || !within(1, least, most)) return 0;
  const std::size_t length = first < 0xE0 ? 2 : first < 0xF0 ? 3 : 4;
  for (std::size_t at = 2; at < length; ++at) {
    if (!within(at, 0x80, 0xBF)) return 0;
  }
  return length;
}

}  // namespace

bool is_wide(std::string_view bytes) { return wide_encoding(bytes) != nullptr; }

std::string as_utf8(std::string_view bytes) {
  std::string text;
  std::size_t copied = 0;
  for (std::size_t at = 0; at < bytes.size();) {
    if (const std::size_t length = utf8_length(bytes.substr(at))) {
      at += length;
    } else {
      text.append(bytes, copied, at - copied).append(legacy_character(bytes[at]));
      copied = ++at;
    }
  }
  return text.append(bytes, copied);
}

std::string normalize_text(std::string bytes) {
  // What does not decode stays as it is, and its reader reports the first stray character.
  if (const char* encoding = wide_encoding(bytes)) bytes = decode(bytes, encoding).value_or(bytes);
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.erase(0, 3);
  if (bytes.ends_with('\x1A')) bytes.pop_back();  // The end-of-file mark of DOS editors.
  std::size_t kept = 0;
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    if (bytes[at] != '\r' || bytes[at + 1] != '\n') bytes[kept++] = bytes[at] == '\r' ? '\n' : bytes[at];
  }
  return as_utf8(std::string_view(bytes).substr(0, kept));
}

int count_characters(std::string_view utf8) {
  return static_cast<int>(std::count_if(utf8.begin(), utf8.end(), [](char c) { return (c & 0xC0) != 0x80; }));
}

}  // namespace ceu
