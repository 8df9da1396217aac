// A dependency file, as `cc -MD -MP` writes one for make and ninja.
#pragma once

#include <string>
#include <vector>

namespace ceu::cli {

std::string make_rule(const std::string& target, const std::vector<std::string>& inputs);

}  // namespace ceu::cli
