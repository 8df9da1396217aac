#include "semantics/support/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "semantics/support/encoding.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/text.hpp"

namespace ceu {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t max_file_bytes = std::size_t{64} << 20;

[[noreturn]] void fail(std::string_view verb, const fs::path& path, int error) {
  throw UserError(fmt::format("cannot {} `{}`: {}", verb, path.string(), std::strerror(error)));
}

class InputFile {
 public:
  explicit InputFile(const fs::path& path)
      : name_(input_name(path)),
        descriptor_(path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                : open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
    if (descriptor_ < 0) fail("read", name_, errno);
  }
  ~InputFile() { close(descriptor_); }
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;

  // Appends what is there, or waits for some. False at the end.
  bool read_more(std::string& bytes) {
    char chunk[1 << 16];
    const ssize_t count = has_ended_ ? 0 : read(descriptor_, chunk, sizeof chunk);
    if (count < 0) fail("read", name_, errno);
    if (bytes.append(chunk, count).size() > max_file_bytes)
      throw UserError(fmt::format("`{}` is past the limit of {} MiB", name_, max_file_bytes >> 20));
    has_ended_ = count == 0;
    return !has_ended_;
  }

  std::string read_rest(std::string bytes) {
    while (read_more(bytes)) {
    }
    return bytes;
  }

 private:
  std::string name_;
  int descriptor_;
  bool has_ended_ = false;  // A terminal would let us read on.
};

fs::path make_temporary_folder() {
  const char* base = std::getenv("TMPDIR");
  std::string name = fs::absolute(base != nullptr && *base != '\0' ? base : "/tmp") / "ceu-check-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) fail("create", name, errno);
  return name;
}

bool is_open_as(const fs::path& path, int descriptor) {
  struct stat named{};
  struct stat opened{};
  return stat(path.c_str(), &named) == 0 && fstat(descriptor, &opened) == 0 &&
         named.st_dev == opened.st_dev && named.st_ino == opened.st_ino;
}

// Also where the last link leads to nothing yet.
fs::path behind_links(const fs::path& path) {
  constexpr int most_links = 40;
  fs::path target = path;
  std::error_code ignored;
  for (int links = 0; fs::is_symlink(target, ignored); ++links) {
    if (links == most_links) fail("write", path, ELOOP);
    target = target.parent_path() / fs::read_symlink(target);
  }
  return target;
}

void remove_quietly(const fs::path& path) {
  std::error_code ignored;
  fs::remove_all(path, ignored);
}

}  // namespace

std::string input_name(const fs::path& path) { return path == "-" ? "<stdin>" : path.string(); }

std::string read_file(const fs::path& path) { return InputFile(path).read_rest(""); }

std::string decode_file(const std::string& name, std::string bytes) {
  const bool was_wide = is_wide(bytes);
  std::string text = normalize_text(std::move(bytes));
  if (was_wide && text.find('\0') != std::string::npos)
    throw UserError(fmt::format("`{}` starts as UTF-16 does, but is cut short or is not text", name));
  return text;
}

std::string read_text(const fs::path& path) { return decode_file(input_name(path), read_file(path)); }

void for_each_line(const fs::path& path, const std::function<bool(std::string_view)>& visit) {
  const std::string name = input_name(path);
  const auto visit_all = [&](std::string bytes) {
    const std::string text = decode_file(name, std::move(bytes));
    return std::ranges::all_of(split_lines(text), std::cref(visit));
  };
  InputFile file(path);
  std::string pending;
  // Four bytes show whether the text is wide, and a whole short line shows that it is not.
  while (pending.size() < 4 && !pending.ends_with('\n') && file.read_more(pending)) {
  }
  if (is_wide(pending)) {
    visit_all(file.read_rest(std::move(pending)));
    return;
  }
  std::size_t searched = 0;
  do {
    std::size_t start = 0;
    for (std::size_t end = 0; (end = pending.find('\n', searched)) != std::string::npos; start = searched) {
      searched = end + 1;
      if (!visit_all(pending.substr(start, searched - start))) return;
    }
    searched = pending.erase(0, start).size();
  } while (file.read_more(pending));
  visit_all(std::move(pending));
}

OutputFile::OutputFile(fs::path path) : path_(std::move(path)) {
  std::error_code ignored;
  const fs::file_status old = fs::status(path_, ignored);
  const auto open = [&](const fs::path& file) {
    stream_ = std::fopen(file.c_str(), "wbe");
    if (stream_ == nullptr) fail("write", path_, errno);
  };
  for (const int ours : {STDOUT_FILENO, STDERR_FILENO}) {
    if (!is_open_as(path_, ours)) continue;
    stream_ = fdopen(fcntl(ours, F_DUPFD_CLOEXEC, 0), "wb");
    if (stream_ == nullptr) fail("write", path_, errno);
    return;
  }
  if (fs::exists(old) && !fs::is_regular_file(old)) {
    open(path_);
    return;
  }
  // Renaming asks only for the folder's permission, and root may write anything.
  constexpr fs::perms writable = fs::perms::owner_write | fs::perms::group_write | fs::perms::others_write;
  if (fs::exists(old) &&
      ((old.permissions() & writable) == fs::perms::none || access(path_.c_str(), W_OK) != 0))
    throw UserError(fmt::format("cannot write `{}`: the file is read-only", path_.string()));
  static std::atomic<unsigned> drafts = 0;
  target_ = behind_links(path_);
  draft_ = target_.parent_path() / fmt::format(".ceu-check-{}-{}.part", getpid(), drafts++);
  removal_.emplace([&] { open(draft_); }, [this] { remove_quietly(draft_); });
  if (fs::exists(old)) fs::permissions(draft_, old.permissions(), ignored);
}

OutputFile::~OutputFile() {
  if (stream_ != nullptr) std::fclose(stream_);
}

void OutputFile::write(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stream_) != text.size()) fail("write", path_, errno);
}

void OutputFile::commit() {
  if (std::fclose(std::exchange(stream_, nullptr)) != 0 ||
      (removal_ && std::rename(draft_.c_str(), target_.c_str()) != 0))
    fail("write", path_, errno);
}

void write_file(const fs::path& path, std::string_view contents) {
  OutputFile file(path);
  file.write(contents);
  file.commit();
}

void refuse_to_replace(const fs::path& input, const fs::path& output) {
  std::error_code missing;
  if (fs::equivalent(input, output, missing))
    throw UserError(fmt::format("the output would replace the input, `{}`", input.string()));
}

std::vector<fs::path> files_under(const fs::path& folder, std::string_view extension) {
  std::vector<fs::path> files;
  std::error_code error;
  for (fs::recursive_directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    const fs::path& path = entry->path();
    std::error_code ignored;
    if (path.filename().string().starts_with('.')) {
      entry.disable_recursion_pending();
    } else if (strcasecmp(path.extension().c_str(), std::string(extension).c_str()) == 0 &&
               !entry->is_directory(ignored)) {
      files.push_back(path);
    }
  }
  if (error) fail("read", folder, error.value());
  std::ranges::sort(files);
  return files;
}

void create_folder(const fs::path& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error) fail("create", path, error.value());
}

TemporaryFolder::TemporaryFolder()
    : removal_([this] { path_ = make_temporary_folder(); }, [this] { remove_quietly(path_); }) {}

}  // namespace ceu
