// Tries many trials, shrinks those that fail, and groups them by cause.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <map>

#include "fuzz/properties.hpp"
#include "fuzz/writer.hpp"

namespace ceu::fuzz {

// A trial depends on the seed and its number alone, not on the jobs or the shards.
struct Plan {
  std::uint64_t seed = 0;
  std::optional<std::uint64_t> count;  // Of all shards together.
  std::optional<std::chrono::milliseconds> time;
  std::uint64_t shard = 0;
  std::uint64_t shards = 1;
  int jobs = 1;
  int loose_percent = 0;
  int verify_percent = 0;
  std::set<Soundness> soundness = all_soundness();
  std::uint64_t max_failures = 1;  // No trial starts after so many have failed.
  std::vector<std::string> without;
};

struct Discovery {
  std::uint64_t number = 0;  // Of the trial that it shrank from.
  std::string cause;
  Failure failure;
  conformance::Case model;
  std::optional<Verifier> verifier;
  std::uint64_t count = 1;  // Of the trials that shrank to this cause.
};

struct Summary {
  std::uint64_t programs = 0;
  std::uint64_t accepted = 0;
  std::uint64_t lived = 0;
  std::uint64_t compared = 0;
  std::uint64_t verified = 0;
  std::uint64_t proved = 0;
  std::uint64_t violated = 0;
  std::map<Soundness, std::uint64_t> tested;
  std::set<machine::Rule> rules;
  std::map<std::string, Discovery> discoveries;  // By cause.
};

// `on_discovery` is called for each new cause, from one thread at a time.
Summary run_campaign(const Plan& plan, const Subject& subject,
                     const std::function<void(const Discovery&)>& on_discovery);

// Tries one trial, and does not shrink it. Unless the subject has a verifier, it tries one with several
// seeds.
Summary replay(const Trial& trial, const Subject& subject);

}  // namespace ceu::fuzz
