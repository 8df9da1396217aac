// Replaces the native names of a program by what is known of them: an environment's contract or, failing
// that, the C compiler's facts. The machine and the verifier run the result; the generator never sees it.
#pragma once

#include <deque>
#include <optional>
#include <set>
#include <span>
#include <string>

#include "semantics/lowering/builder.hpp"
#include "semantics/lowering/importer.hpp"
#include "semantics/native/facts.hpp"

namespace ceu::lowering {

// What a program is linked with.
struct Linkage {
  std::span<const Environment> environments;  // A later one's contracts hide an earlier one's.
  native::Facts& facts;
  Diagnostics& diagnostics;
  std::set<std::string>
      own_names;  // The program's C may define these, so no shipped contract describes them.
};

class Linker {
 public:
  Linker(const Linkage& linkage, core::Program& program, Builder& builder)
      : linkage_(linkage), program_(program), build_(builder) {}

  // At the start of the program's body, and after its end.
  void start();
  void finish();

  // The value of a native name, field, element, text or `sizeof`, with a Céu type if that is known.
  core::ExprId read(core::ExprId native, Span use);
  // Tells whether a contract has taken the place of the assignment.
  bool write(core::ExprId place, core::ExprId value, Span use);
  // Of a `NativeCall` or `NativeText`. Absent if nothing is left to evaluate. Lowering its operands has made
  // the program's statements from `first` on.
  core::ExprId call(core::ExprId native, core::StmtId first, Span use, bool wants_value);
  // Whether the inline C is one call of a function that an environment describes.
  bool has_contract(const core::Spliced& text, Span use);
  std::optional<std::uint64_t> length_of(core::ExprId array);
  void enter_interrupt(const std::string& vector, Span use);
  // The events by which environments hear the output.
  std::vector<core::VarId> observers_of(core::ExternalId output) const;
  // C that has no contract is about to run.
  void havoc(Span use);

 private:
  using Arguments = std::vector<core::ExprId>;
  struct Overloads {
    Importer* importer = nullptr;
    std::vector<core::CodeId> codes;
  };

  // linker.cpp
  void measure_native_types();
  std::string path_of(core::ExprId native) const;
  bool is_indexed(core::ExprId native) const;
  std::string contract_name(core::ExprId native) const;
  const native::Fact* fact_about(core::ExprId native);
  core::ExprId look_up(std::span<const std::int64_t> table, std::size_t first, core::ExprId index,
                       core::TypeId type);
  core::ExprId call_without_contract(core::ExprId native, Span use, bool wants_value);
  const native::Fact& fact_about_call(const std::string& callee, std::size_t arguments);
  std::optional<std::pair<std::string, Arguments>> as_call(const core::Spliced& text, Span use);

  // linker_macros.cpp
  std::optional<core::ExprId> apply_call(const std::string& callee, const Arguments& given,
                                         core::StmtId first, Span use, bool wants_value);

  // linker_contracts.cpp
  Overloads find(std::string_view role, const std::string& native);
  std::optional<core::ExprId> apply(std::string_view role, const std::string& native, const Arguments& given,
                                    Span use, bool wants_value);
  bool accepts(const Environment& environment, core::CodeId contract, const std::vector<core::CodeId>& rivals,
               const Arguments& given) const;
  bool takes_exactly(core::TypeId type, const Arguments& generic) const;
  core::ExprId pass(Parameter kind, core::TypeId type, core::ExprId argument);
  core::ExprId buffer(core::TypeId type, core::ExprId argument);
  core::ExprId without_casts(core::ExprId pointer) const;
  const core::expr::Element* addressed_byte(core::ExprId pointer) const;

  const Linkage& linkage_;
  core::Program& program_;
  Builder& build_;
  std::deque<Importer> importers_;
};

}  // namespace ceu::lowering
