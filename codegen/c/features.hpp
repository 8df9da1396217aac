// The parts of runtime/ that a program turns out to need. Each is asked for where its use is written.
#pragma once

#include <cstdint>

namespace ceu::codegen {

enum class Feature {
  native_arithmetic,
  heap,
  guards,
  refs,
  vectors,
  pools,
  scopes,
  timers,
  residuals,  // Some timer's await takes the payload of its broadcast.
  long_times,
  time_inputs,
  deadline,  // `CEU_APP.wclk_min_set`
  asyncs,
  pauses,
  atomics,
  threads,
  lua,
  arguments
};

class Features {
 public:
  void add(Feature feature) { bits_ |= 1U << static_cast<unsigned>(feature); }
  bool has(Feature feature) const { return (bits_ >> static_cast<unsigned>(feature) & 1U) != 0; }

 private:
  std::uint32_t bits_ = 0;
};

}  // namespace ceu::codegen
