// What each point of an outline may do to its storage, in any run and in any order.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "checker/graph/storage.hpp"

namespace ceu::graph {

struct Access {
  PointId point;
  bool writes = false;
  bool ambiguous = false;  // It may be to the copy of the location in another activation.
  bool initial = false;    // The location comes into being.
  // The point may make the access through a cast or an escaped address, but is not known to. So such an
  // access can keep a proof from succeeding, and is never evidence of a fault.
  bool indirect = false;

  friend auto operator<=>(const Access&, const Access&) = default;
};

struct Usage {
  std::set<Access> accesses;
  std::set<Int> targets;            // Its points-to set: the live references that it may hold.
  std::set<LocationId> holders;     // The locations that may refer to it.
  std::set<PointId> invalidations;  // The resizes that may end or move what it refers to.
  bool escaped = false;             // Its address has escaped, so it may change whenever C runs.
};

struct Effects {
  explicit Effects(const Outline& outline, const Storage& storage)
      : usages(storage.size()), subjects(outline.size()) {}

  Usage& operator[](LocationId location) { return usages[location.index]; }
  const Usage& operator[](LocationId location) const { return usages[location.index]; }
  std::set<LocationId>& operator[](PointId point) { return subjects[point.index]; }
  const std::set<LocationId>& operator[](PointId point) const { return subjects[point.index]; }

  std::vector<Usage> usages;
  // The events, pools or frames that each point awaits, emits, spawns into, iterates over or kills.
  std::vector<std::set<LocationId>> subjects;
  // The inputs that the program emits with pointers to its own memory, and those pointers.
  std::map<core::ExternalId, std::set<Int>> emitted_pointers;
  // The locations whose addresses have escaped, so that a foreign reference may name them.
  std::set<LocationId>
      escaped_data;  // Those that C may read and write: see `Usage::escaped`; and native ones.
  std::set<LocationId>
      escaped_structures;  // Those that are more than a number: records, vectors, pools and so on.
  // The program casts an address of its own to a number, or accesses a stored pointer as another type. No
  // points-to set follows such an address, so a pointer that may be made from one may be dead.
  bool disguises_addresses = false;
  bool overwrites_foreign = false;  // The program copies tags or aliases through a pointer from C.
  bool simulates_time = false;      // So a timer may be left overdue, and its residual time may wrap.
  bool is_preemptive = false;       // There are threads or interrupts, so C may run at any time.
  std::set<std::string> assumptions;
};

}  // namespace ceu::graph
