#include "checker/verify/scheduler.hpp"

#include <condition_variable>

#include "semantics/support/parallel.hpp"

namespace ceu::verify {
namespace {

double share_of(EngineKind kind) {
  switch (kind) {
    case EngineKind::houdini:
    case EngineKind::pdr: return budgets::proving_share;
    case EngineKind::coverage_guided: return budgets::searching_share;
    default: return 1;
  }
}

class Scheduler {
 public:
  Scheduler(Workspace& workspace, std::span<Task* const> tasks, std::atomic<bool>& stop)
      : workspace_(workspace), tasks_(tasks), stop_(stop) {}

  void work() {
    std::unique_lock lock(mutex_);
    while (!workspace_.context.deadline.passed()) {
      Task* task = next();
      if (task == nullptr) {
        if (std::ranges::none_of(tasks_, &Task::is_running)) break;
        finished_.wait(lock);
        continue;
      }
      task->is_running = true;
      lock.unlock();
      const auto start = std::chrono::steady_clock::now();
      std::exception_ptr failure;
      try {
        take_turn(*task);
      } catch (...) {
        failure = std::current_exception();
      }
      lock.lock();
      task->is_running = false;
      task->seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
      if (failure || !workspace_.wants_any()) stop_ = true;
      finished_.notify_all();
      if (failure) std::rethrow_exception(failure);
    }
  }

 private:
  // The tasks of one kind of engine have one share between them.
  Task* next() const {
    std::map<EngineKind, double> seconds;
    for (const Task* task : tasks_) seconds[task->kind] += task->seconds;
    const auto priority = [&](const Task* task) {
      return std::pair(seconds[task->kind] / share_of(task->kind), task->seconds);
    };
    std::vector<Task*> waiting(tasks_.begin(), tasks_.end());
    std::ranges::stable_sort(waiting, {}, priority);
    const auto found = std::ranges::find_if(waiting, [](const Task* task) {
      return !task->is_running && !task->has_failed && task->engine->has_work();
    });
    return found == waiting.end() ? nullptr : *found;
  }

  void take_turn(Task& task) {
    const int level = budgets::quick_levels + task.turns++;
    smt::Session session(workspace_.context.deadline, workspace_.log);
    session.limit_turn(budgets::turn(level));
    workspace_.ledger.report_progress(name(task.kind));
    const std::optional<std::string> reason =
        smt::within_limits([&] { task.engine->advance(level, session); });
    task.has_failed = reason && !session.is_over();
    if (task.problem != nullptr) task.problem->report_other_faults();
  }

  Workspace& workspace_;
  std::span<Task* const> tasks_;
  std::atomic<bool>& stop_;
  std::mutex mutex_;
  std::condition_variable finished_;
};

}  // namespace

void take_turns(Workspace& workspace, std::span<Task* const> tasks, std::atomic<bool>& stop) {
  Scheduler scheduler(workspace, tasks, stop);
  const int threads = workspace.options.threads;
  in_parallel(threads, [&](std::uint64_t) {
    scheduler.work();
    return false;
  });
}

}  // namespace ceu::verify
