// C identifiers for the program's names, clear of keywords and of what its native code uses.
#pragma once

#include <map>
#include <set>
#include <string>
#include <string_view>

#include "codegen/plan/plan.hpp"

namespace ceu::codegen {

class Names {
 public:
  explicit Names(const Plan& plan);

  // Whether native code has an identifier that starts so.
  bool mentions(const std::string& prefix) const;
  // Whether it uses that very name, and has no `#define` of it.
  bool expects(std::string_view name) const { return native_.contains(name) && !defined_.contains(name); }
  bool defines(std::string_view name) const { return defined_.contains(name); }
  bool has_native_code() const { return !native_.empty(); }

  // Global variables and fields keep their names, unless C forbids it.
  const std::string& of(VarId variable) const { return variables_[variable.index]; }
  std::string field(std::string_view name) const;
  const std::string& of(CodeId code) const { return codes_[code.index]; }        // "ROOT"
  const std::string& of(core::DataId data) const { return datas_[data.index]; }  // "Shape__dot__Circle"

 private:
  void scan(std::string_view text);
  void scan(const Program& program, ExprId expression);

  std::set<std::string, std::less<>> native_;
  std::set<std::string, std::less<>> defined_;
  std::set<std::string, std::less<>> macros_;  // Those of the defined that take no arguments.
  std::vector<std::string> variables_;
  std::vector<std::string> codes_;
  std::vector<std::string> datas_;
};

}  // namespace ceu::codegen
