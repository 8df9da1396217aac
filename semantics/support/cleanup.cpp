#include "semantics/support/cleanup.hpp"

#include <semaphore.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <map>
#include <mutex>
#include <thread>

namespace ceu {
namespace {

// A handler may do almost nothing, so it only wakes the thread that cleans up.
sem_t signal_came;
std::atomic<int> fatal_signal;

void on_fatal_signal(int number) {
  fatal_signal = number;
  sem_post(&signal_came);
  if (number != SIGPIPE) return;
  // The writer would otherwise go on to report its failed write as an error.
  for (;;) pause();
}

struct Promises {
  std::recursive_mutex mutex;  // An `undo` may run out of memory, and so call `clean_up_and_exit`.
  std::uint64_t tickets = 0;
  std::map<std::uint64_t, std::function<void()>, std::greater<>> undos;  // The newest first.

  Promises() {
    sem_init(&signal_came, 0, 0);
    std::thread([this] { keep_and_die(); }).detach();
    for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE}) {
      struct sigaction action{};
      sigaction(number, nullptr, &action);
      if (action.sa_handler != SIG_DFL) continue;  // As under `nohup`.
      action.sa_handler = on_fatal_signal;
      action.sa_flags = SA_RESTART;
      sigaction(number, &action, nullptr);
    }
  }

  void keep() {
    mutex.lock();  // For good: no thread makes anything more.
    while (!undos.empty()) undos.extract(undos.begin()).mapped()();
  }

  void keep_and_die() {
    while (sem_wait(&signal_came) != 0) {
    }
    keep();
    const int number = fatal_signal;
    std::signal(number, SIG_DFL);
    std::raise(number);
    _exit(128 + number);  // A container's first process is not ended by its own signal.
  }
};

// Never destroyed, since its thread lives as long as the process.
Promises& promises() {
  static auto* const all = new Promises;
  return *all;
}

}  // namespace

Cleanup::Cleanup(const std::function<void()>& make, std::function<void()> undo) {
  const std::scoped_lock lock(promises().mutex);
  make();
  ticket_ = promises().tickets++;
  promises().undos.emplace(ticket_, std::move(undo));
}

Cleanup::~Cleanup() {
  const std::scoped_lock lock(promises().mutex);
  promises().undos.extract(ticket_).mapped()();
}

void clean_up_and_exit(int status) {
  promises().keep();
  _exit(status);
}

}  // namespace ceu
