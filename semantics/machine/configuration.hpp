// A configuration of the machine: a store, a tree of trails and an agenda. It is a plain value.
#pragma once

#include <map>
#include <variant>
#include <vector>

#include "semantics/machine/script.hpp"
#include "semantics/machine/store.hpp"

namespace ceu::machine {

struct Trail;
using TrailId = Id<Trail>;

// What can be broadcast.
struct Signal {
  enum class Kind { none, input, event, end, timer, pause, resume, turn };
  Kind kind = Kind::none;
  core::ExternalId input;
  CellId cell;  // The event, or the instance that ends.

  friend bool operator==(const Signal&, const Signal&) = default;
};

// A forked trail, an armed finalizer, an open pool or an interrupt routine: one of the four is present.
struct Attachment {
  TrailId trail;
  core::StmtId finalizer;
  CellId pool;
  core::StmtId interrupt;

  friend bool operator==(const Attachment&, const Attachment&) = default;
};

// A statement that a trail is in the middle of.
struct Frame {
  enum class Kind { block, loop, par, pause, call, spawn, instance, each, catcher, finalizer, routine };
  Kind kind;
  core::StmtId statement;
  CellId activation;  // Whose variables are in scope. A `call` or `instance` owns its own.
  // The next statement of a block or branch of a par; an `each`'s cursor in its pool; how many more
  // statements a thread's `routine` may begin.
  std::uint32_t next = 0;
  std::vector<Attachment> attachments;  // Of a block, oldest first; the branches of a par.
  Signal signal;       // The event of a `pause`; as `cell`, the pool or instance of the other kinds.
  bool flag = false;   // A `pause` is paused; an `instance` was killed without a result; a block's next
                       // statement has been preempted already.
  bool dying = false;  // It has been aborted, and waits to be cleared.

  friend bool operator==(const Frame&, const Frame&) = default;
};

struct Trail {
  static constexpr std::uint32_t unlisted = UINT32_MAX;

  std::vector<Frame> frames;  // Innermost last.
  TrailId parent;
  std::uint32_t parent_frame = 0;  // The parent's block or par that it stands in.
  std::uint32_t depth = 0;         // How many frames enclose its first.
  Signal awaited;
  core::StmtId halted_at;              // Its `Await`, until it has woken.
  std::int64_t remaining = 0;          // Of a timer, in microseconds.
  std::uint32_t listed_at = unlisted;  // In the agenda.

  friend bool operator==(const Trail&, const Trail&) = default;
};

struct Pool {
  static constexpr std::uint32_t no_cursor = UINT32_MAX;

  TrailId trail;  // Where it is attached.
  std::uint32_t frame = 0;
  bool open = true;
  std::vector<TrailId> instances;      // Oldest first.
  std::vector<std::uint32_t> cursors;  // For each iteration under way, the next instance.

  friend bool operator==(const Pool&, const Pool&) = default;
};

// An entry of the agenda.
struct Task {
  enum class Kind {
    run,     // A trail that is ready; none, if it was aborted meanwhile.
    pop,     // The end of a broadcast.
    elapse,  // Time that is still to pass.
  };
  Kind kind;
  TrailId trail;
  std::int64_t microseconds = 0;
  bool simulated = false;  // The task below is the trail that emitted the time.

  friend bool operator==(const Task&, const Task&) = default;
};

// An interrupt routine that is attached, or a thread that has started.
struct Routine {
  core::StmtId statement;
  TrailId trail;  // The block that it stands in.
  std::uint32_t frame = 0;
  TrailId thread;
  friend bool operator==(const Routine&, const Routine&) = default;
};

struct Configuration {
  std::vector<Task> agenda;  // The last is being done. Empty, the program is idle.
  Slab<Trail> trails;
  std::map<CellId, Pool> pools;
  Store store;
  std::vector<Routine> routines;  // Oldest first.
  std::deque<run::Input> queue;   // What interrupt routines have emitted.
  Script script;
  int level = 0;           // The number of `pop` tasks.
  std::size_t frames = 0;  // Of all trails.

  // The root's activation and trail are the first.
  static constexpr CellId root{0};
  static constexpr TrailId main{0};

  friend bool operator==(const Configuration&, const Configuration&) = default;
};

}  // namespace ceu::machine
