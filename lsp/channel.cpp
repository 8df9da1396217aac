#include "lsp/channel.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <strings.h>
#include <unistd.h>

#include <cstdio>

#include "semantics/run/line.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/text.hpp"

namespace ceu::lsp {
namespace {

constexpr std::size_t max_header_bytes = 4096;
constexpr std::size_t max_message_bytes = std::size_t{256} << 20;

std::size_t content_length(std::string_view header) {
  constexpr std::string_view field = "Content-Length:";
  for (const std::string_view line : split_lines(header)) {
    if (line.size() < field.size() || strncasecmp(&line[0], &field[0], field.size()) != 0) continue;
    const std::optional<std::size_t> length = run::whole<std::size_t>(trim(line.substr(field.size())));
    if (length > max_message_bytes)
      throw UserError(fmt::format("a message is past the limit of {} MiB", max_message_bytes >> 20));
    if (length) return *length;
  }
  throw UserError(fmt::format("expected a `Content-Length` from an editor, found {}", quoted_text(header)));
}

}  // namespace

bool Channel::read_more() {
  char chunk[1 << 16];
  const ssize_t count = read(STDIN_FILENO, chunk, sizeof chunk);
  if (count > 0) pending_.append(chunk, count);
  return count > 0;
}

std::optional<std::string> Channel::receive() {
  constexpr std::string_view blank_line = "\r\n\r\n";
  std::size_t end = 0;
  while ((end = pending_.find(blank_line)) == std::string::npos) {
    if (pending_.size() > max_header_bytes)
      throw UserError(fmt::format("a header is past the limit of {} bytes", max_header_bytes));
    if (!read_more()) return std::nullopt;
  }
  const std::size_t length = content_length(std::string_view(pending_).substr(0, end));
  const std::size_t start = end + blank_line.size();
  while (pending_.size() < start + length) {
    if (!read_more()) return std::nullopt;
  }
  std::string body = pending_.substr(start, length);
  pending_.erase(0, start + length);
  return body;
}

bool Channel::has_more() const {
  pollfd input{STDIN_FILENO, POLLIN, 0};
  return !pending_.empty() || (poll(&input, 1, 0) > 0 && (input.revents & POLLIN) != 0);
}

void Channel::send(Json message) {
  message["jsonrpc"] = "2.0";
  const std::string body = reports::dump(std::move(message), -1);
  const std::string whole = fmt::format("Content-Length: {}\r\n\r\n{}", body.size(), body);
  const std::scoped_lock lock(sending_);
  std::fwrite(whole.data(), 1, whole.size(), stdout);
  std::fflush(stdout);
}

}  // namespace ceu::lsp
