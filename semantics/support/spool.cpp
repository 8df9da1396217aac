#include "semantics/support/spool.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "semantics/support/error.hpp"
#include "semantics/support/files.hpp"

namespace ceu {
namespace {

constexpr std::size_t spool_buffer_bytes = std::size_t{1} << 20;

[[noreturn]] void fail_to_spool() {
  throw UserError(fmt::format("cannot keep a long answer in a temporary file: {}; TMPDIR names their folder",
                              std::strerror(errno)));
}

}  // namespace

void Spool::append(std::string_view text) {
  if (buffer_.append(text).size() >= spool_buffer_bytes) write_buffer();
}

void Spool::write_buffer() {
  if (file_ == nullptr) {
    const TemporaryFolder folder;
    file_.reset(std::fopen((folder.path() / "spool").c_str(), "w+be"));
    if (file_ == nullptr) fail_to_spool();
  }
  if (std::fwrite(buffer_.data(), 1, buffer_.size(), file_.get()) != buffer_.size()) fail_to_spool();
  buffer_.clear();
}

bool Spool::read_more() {
  if (file_ == nullptr) return false;
  const std::size_t kept = buffer_.erase(0, *consumed_).size();
  consumed_ = 0;
  buffer_.resize(kept + spool_buffer_bytes);
  buffer_.resize(kept + std::fread(&buffer_[kept], 1, spool_buffer_bytes, file_.get()));
  if (std::ferror(file_.get()) != 0) fail_to_spool();
  return buffer_.size() > kept;
}

std::optional<std::string_view> Spool::next_line() {
  if (!consumed_ && file_ != nullptr) {
    write_buffer();
    if (std::fseek(file_.get(), 0, SEEK_SET) != 0) fail_to_spool();
  }
  consumed_ = consumed_.value_or(0);
  while (buffer_.find('\n', *consumed_) == std::string::npos && read_more()) {
  }
  const std::string_view rest = std::string_view(buffer_).substr(*consumed_);
  if (rest.empty()) return std::nullopt;
  const std::string_view line = rest.substr(0, std::min(rest.find('\n'), rest.size() - 1) + 1);
  *consumed_ += line.size();
  return line;
}

}  // namespace ceu
