// Copies an environment's core into a program's. A contract is copied anew for each use, with the span of
// that use, so that a broken precondition is a fault at the user's call, and each call has obligations of its
// own.
#pragma once

#include <map>
#include <memory>
#include <set>
#include <string>

#include "semantics/lowering/builder.hpp"
#include "semantics/lowering/environment.hpp"

namespace ceu::lowering {

class Importer {
 public:
  // Declares the environment's variables in the block under construction, and starts its trail there.
  Importer(const Environment& environment, core::Program& program, Builder& builder,
           Diagnostics& diagnostics);
  ~Importer();
  Importer(const Importer&) = delete;
  Importer& operator=(const Importer&) = delete;

  const Environment& environment() const { return environment_; }

  // `native` is the name by which events files and messages know the use.
  core::CodeId instantiate(core::CodeId contract, const std::string& native, Span use);

  // The event by which the environment hears that output; absent if it does not.
  core::VarId event_of(core::ExternalId output) const;

  // What has been imported, as sentences for an answer.
  std::vector<std::string> assumptions() const;

 private:
  class Copy;

  void import_datas();
  void import_externals(Diagnostics& diagnostics);
  void start();
  void start_requirements();

  const Environment& environment_;
  const core::Program& from_;
  core::Program& program_;
  Builder& build_;
  std::unique_ptr<Copy> shared_;  // Of all but the tight codes that contracts call.
  std::vector<core::DataId> datas_;
  std::vector<core::ExternalId> externals_;
  std::map<core::ExternalId, core::VarId> heard_;
  std::set<std::string> natives_;
  std::set<Span> assumed_;
};

}  // namespace ceu::lowering
