#include <cstdlib>

#include "dropin/phases.hpp"
#include "semantics/support/entry.hpp"

int main(int argc, char** argv) {
  return ceu::run_as_main(EXIT_FAILURE, [&] { return ceu::dropin::run({argv + 1, argv + argc}); });
}
