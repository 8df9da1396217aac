#include "semantics/support/files.hpp"

#include <fmt/format.h>
#include <iconv.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <memory>

#include "semantics/support/error.hpp"
#include "semantics/support/text.hpp"

namespace ceu {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t max_file_bytes = std::size_t{64} << 20;

using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

[[noreturn]] void fail(std::string_view verb, const fs::path& path, int error) {
  throw UserError(fmt::format("cannot {} `{}`: {}", verb, path.string(), std::strerror(error)));
}

// The encoding of text that is not UTF-8, by its byte-order mark or by the zeros around its first letter.
const char* wide_encoding(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32";
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) return "UTF-16";
  if (bytes.size() < 4 || bytes.size() % 2 != 0) return nullptr;
  if (bytes[0] != 0 && bytes[1] == 0 && bytes[2] != 0 && bytes[3] == 0) return "UTF-16LE";
  if (bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0 && bytes[3] != 0) return "UTF-16BE";
  return nullptr;
}

// Text that does not decode is returned as it is, and its reader reports the first stray byte.
std::string to_utf8(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return bytes;
  std::string text(bytes.size() * 2, '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  text.resize(text.size() - out_left);
  return in_left == 0 ? text : bytes;
}

bool write_all(const fs::path& path, std::string_view contents) {
  std::FILE* file = std::fopen(path.c_str(), "wb");
  if (file == nullptr) return false;
  const bool written = std::fwrite(contents.data(), 1, contents.size(), file) == contents.size();
  return std::fclose(file) == 0 && written;
}

}  // namespace

std::string read_file(const fs::path& path) {
  const File file(std::fopen(path.c_str(), "rb"), &std::fclose);
  if (!file) fail("read", path, errno);
  std::string bytes;
  char chunk[1 << 16];
  while (const std::size_t count = std::fread(chunk, 1, sizeof chunk, file.get())) {
    bytes.append(chunk, count);
    if (bytes.size() > max_file_bytes) {
      throw UserError(fmt::format("`{}` is past the limit of {} MiB", path.string(), max_file_bytes >> 20));
    }
  }
  if (std::ferror(file.get()) != 0) fail("read", path, errno);
  return bytes;
}

std::string normalize_text(std::string bytes) {
  if (const char* encoding = wide_encoding(bytes)) bytes = to_utf8(std::move(bytes), encoding);
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.erase(0, 3);
  if (bytes.ends_with('\x1A')) bytes.pop_back();  // The end-of-file mark of DOS editors.
  std::string text;
  text.reserve(bytes.size());
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    if (bytes[i] != '\r') {
      text += bytes[i];
    } else if (bytes[i + 1] != '\n') {
      text += '\n';
    }
  }
  return text;
}

std::string read_text(const fs::path& path) { return normalize_text(read_file(path)); }

void for_each_line(const fs::path& path, const std::function<void(std::string_view)>& visit) {
  const auto visit_all = [&](const std::string& text) {
    for (const std::string_view line : split_lines(text)) visit(line);
  };
  std::error_code ignored;
  std::ifstream stream;
  if (fs::is_regular_file(path, ignored)) stream.open(path, std::ios::binary);
  std::string line(4, '\0');
  if (!stream.read(line.data(), std::ssize(line)) || wide_encoding(line) != nullptr)
    return visit_all(read_text(path));
  for (stream.seekg(0); std::getline(stream, line);)
    visit_all(normalize_text(stream.eof() ? line : line + '\n'));
  if (stream.bad()) fail("read", path, errno);
}

void write_file(const fs::path& path, std::string_view contents) {
  std::error_code ignored;
  if (fs::exists(path, ignored) && !fs::is_regular_file(path, ignored)) {  // A pipe or a device stays one.
    if (!write_all(path, contents)) fail("write", path, errno);
    return;
  }
  const fs::path target = fs::is_symlink(path, ignored) ? fs::weakly_canonical(path, ignored) : path;
  const fs::path draft = fmt::format("{}.{}.part", target.string(), gettid());
  if (!write_all(draft, contents) || std::rename(draft.c_str(), target.c_str()) != 0) {
    const int error = errno;
    fs::remove(draft, ignored);
    fail("write", path, error);
  }
}

TemporaryFolder::TemporaryFolder() {
  const char* base = std::getenv("TMPDIR");
  std::string name = fmt::format("{}/ceu-check-XXXXXX", base != nullptr && *base != '\0' ? base : "/tmp");
  if (mkdtemp(name.data()) == nullptr) fail("create", name, errno);
  path_ = name;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

}  // namespace ceu
