// Between our places and the protocol's, which has URIs, counts from 0 and measures columns in UTF-16.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "lsp/channel.hpp"
#include "reports/finding.hpp"

namespace ceu::lsp {

// Any other kind of URI, such as that of a buffer without a file, stands for itself.
std::string path_of(const std::string& uri);

// The place of a position in that text.
Place place_of(const std::string& file, std::string_view text, const Json& position);

class Locator {
 public:
  explicit Locator(const Source& source) : source_(source) {}

  Json range(const reports::Remark& remark);
  // {"uri", "range"}; null in a shipped environment, which is no file.
  Json location(const reports::Remark& remark);

 private:
  Json position(const Place& place);

  const Source& source_;
  std::map<std::string, std::vector<std::string_view>> lines_;  // By file.
};

}  // namespace ceu::lsp
