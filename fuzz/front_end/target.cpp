// libFuzzer's target: any bytes are accepted and printed, or refused with messages, without a crash.
#include <cstdint>
#include <string>

#include "checker/rules/load.hpp"
#include "semantics/support/encoding.hpp"
#include "semantics/support/error.hpp"
#include "semantics/syntax/parse.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): the name is libFuzzer's.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  using namespace ceu;
  // `cpp` is another program, and would read whatever file the bytes include.
  const LoadOptions options{.preprocessor = {.enabled = false},
                            .dialect = dialects()[size % dialects().size()]};
  try {
    const Loaded loaded = load_text("fuzz.ceu", normalize_text({bytes, bytes + size}), options);
    for (const Diagnostic& diagnostic : loaded.diagnostics) render(*loaded.source, diagnostic);
    if (!loaded.accepted) return 0;
    Diagnostics ignored;
    syntax::print(syntax::parse(*loaded.source, options.dialect, ignored), options.dialect);
  } catch (const UserError&) {
    return 0;  // Past a stated limit.
  }
  return 0;
}
