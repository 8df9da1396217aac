// The messages of the Language Server Protocol, on standard input and output: a header, then JSON.
#pragma once

#include <mutex>
#include <optional>
#include <string>

#include "reports/json.hpp"

namespace ceu::lsp {

using reports::Json;

class Channel {
 public:
  // The body of the next message; absent at the end of the input. Throws a UserError for a bad header.
  std::optional<std::string> receive();
  // Whether more has come already, so that work on what came before may be stale.
  bool has_more() const;
  // Any thread may call it.
  void send(Json message);

 private:
  bool read_more();

  std::string pending_;
  std::mutex sending_;
};

}  // namespace ceu::lsp
