#include "semantics/support/process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <sstream>
#include <thread>

#include "semantics/support/error.hpp"
#include "semantics/support/files.hpp"

namespace ceu {
namespace {

namespace fs = std::filesystem;
using Clock = std::chrono::steady_clock;

class Pipe {
 public:
  Pipe() {
    if (pipe2(ends_.data(), O_CLOEXEC) != 0) {
      throw UserError(fmt::format("cannot open a pipe: {}", std::strerror(errno)));
    }
  }
  ~Pipe() {
    close(ends_[0]);
    close_writer();
  }
  Pipe(const Pipe&) = delete;
  Pipe& operator=(const Pipe&) = delete;

  int reader() const { return ends_[0]; }
  int writer() const { return ends_[1]; }
  void close_writer() {
    if (ends_[1] >= 0) close(ends_[1]);
    ends_[1] = -1;
  }

 private:
  std::array<int, 2> ends_{};
};

std::vector<char*> as_c_strings(const std::vector<std::string>& strings) {
  std::vector<char*> pointers;
  pointers.reserve(strings.size() + 1);
  for (const std::string& each : strings) pointers.push_back(const_cast<char*>(each.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

std::vector<std::string> environment_with(std::vector<std::string> settings) {
  const auto given = std::ssize(settings);
  for (char** ours = environ; *ours != nullptr; ++ours) {
    const std::string_view name(*ours, std::strcspn(*ours, "=") + 1);
    if (std::none_of(settings.begin(), settings.begin() + given,
                     [&](const std::string& setting) { return setting.starts_with(name); }))
      settings.emplace_back(*ours);
  }
  return settings;
}

// The child leads a process group, so that a limit can end its children too, and dies with us.
pid_t start(const Command& command, const fs::path& program, const fs::path& scratch, const Pipe& output,
            const Pipe& errors) {
  std::vector<std::string> settings = command.environment;
  settings.push_back("TMPDIR=" + scratch.string());
  settings = environment_with(std::move(settings));
  const std::vector<char*> arguments = as_c_strings(command.arguments);
  const std::vector<char*> environment = as_c_strings(settings);
  rlimit memory{};
  getrlimit(RLIMIT_AS, &memory);
  memory.rlim_cur = std::min<rlim_t>(memory.rlim_cur, command.memory_limit.value_or(RLIM_INFINITY));
  // `fork` would copy this process's page tables, which takes longer than tcc does. The child only makes
  // system calls, one of which `posix_spawn` cannot.
  volatile int failure = 0;     // The child shares our memory until it runs the program.
  const pid_t child = vfork();  // NOLINT(bugprone-unsafe-functions)
  if (child < 0) failure = errno;
  if (child > 0 && failure == 0) return child;
  if (child != 0) {
    if (child > 0) waitpid(child, nullptr, 0);
    throw UserError(fmt::format(
        "cannot start `{}`: {}{}", program.string(), std::strerror(failure),
        failure == ENOEXEC || failure == ENOENT ? "; if it is a script, check its `#!` line" : ""));
  }
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  setrlimit(RLIMIT_AS, &memory);
  const bool ready = dup2(open(command.input.c_str(), O_RDONLY), STDIN_FILENO) >= 0 &&
                     dup2(output.writer(), STDOUT_FILENO) >= 0 && dup2(errors.writer(), STDERR_FILENO) >= 0 &&
                     (command.folder.empty() || chdir(command.folder.c_str()) == 0);
  if (ready) execve(program.c_str(), arguments.data(), environment.data());
  failure = errno;
  _exit(127);
}

// Without reaping it: the group's id stays reserved until the group has been killed.
bool has_exited(pid_t child) {
  siginfo_t info{};
  waitid(P_PID, child, &info, WEXITED | WNOHANG | WNOWAIT);
  return info.si_pid == child;
}

Completion::End collect(const Command& command, pid_t child, Clock::time_point deadline,
                        std::array<pollfd, 2> streams, Completion& completion) {
  const std::array<std::string*, 2> texts{&completion.output, &completion.errors};
  while (streams[0].fd >= 0 || streams[1].fd >= 0) {
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now()).count();
    if (left <= 0) return Completion::End::timed_out;
    // What the child has left running may hold the pipes open.
    const bool is_over = has_exited(child);
    const int ready =
        poll(streams.data(), streams.size(), is_over ? 0 : static_cast<int>(std::min<long>(left, 100)));
    if (ready == 0 && is_over) break;
    if (ready <= 0) continue;
    for (std::size_t i = 0; i < streams.size(); ++i) {
      if (streams[i].revents == 0) continue;
      char chunk[1 << 14];
      const ssize_t count = read(streams[i].fd, chunk, sizeof chunk);
      if (count <= 0) {
        streams[i].fd = -1;
      } else if (texts[i]->append(chunk, count).size() > command.output_limit) {
        return Completion::End::flooded;
      }
    }
  }
  return Completion::End::exited;
}

bool wait_until(pid_t child, Clock::time_point deadline) {
  for (auto pause = std::chrono::microseconds(50); Clock::now() < deadline;) {
    if (has_exited(child)) return true;
    std::this_thread::sleep_for(pause);
    pause = std::min(pause * 2, std::chrono::microseconds(20'000));
  }
  return false;
}

// Gives the leader's status.
int end_group(pid_t leader) {
  kill(-leader, SIGKILL);
  int status = 0;
  while (waitpid(leader, &status, 0) < 0 && errno == EINTR) {
  }
  return status;
}

}  // namespace

std::optional<fs::path> find_program(const std::string& name) {
  const auto runnable = [](const fs::path& path) {
    std::error_code ignored;
    return access(path.c_str(), X_OK) == 0 && !fs::is_directory(path, ignored);
  };
  if (name.find('/') != std::string::npos) {
    return runnable(name) ? std::optional(fs::absolute(name)) : std::nullopt;
  }
  const char* path = std::getenv("PATH");
  std::istringstream folders(path != nullptr ? path : "/usr/bin:/bin");
  for (std::string folder; std::getline(folders, folder, ':');) {
    if (!folder.empty() && runnable(fs::path(folder) / name)) return fs::absolute(fs::path(folder) / name);
  }
  return std::nullopt;
}

void require_program(const std::string& name, const std::string& package) {
  if (!find_program(name)) {
    throw UserError(
        fmt::format("`{}` is not installed; on Debian it comes with the package {}", name, package));
  }
}

Completion run_command(const Command& command) {
  const std::optional<fs::path> program = find_program(command.arguments.at(0));
  if (!program) throw UserError(fmt::format("cannot run `{}`: no such program", command.arguments[0]));
  const Clock::time_point deadline = Clock::now() + command.time_limit;
  Pipe output;
  Pipe errors;
  const TemporaryFolder scratch;
  Completion completion;
  int status = 0;
  {
    pid_t child = 0;
    const Cleanup ending([&] { child = start(command, *program, scratch.path(), output, errors); },
                         [&] { status = end_group(child); });
    output.close_writer();
    errors.close_writer();
    completion.end = collect(command, child, deadline,
                             {{{output.reader(), POLLIN, 0}, {errors.reader(), POLLIN, 0}}}, completion);
    if (completion.end == Completion::End::exited && !wait_until(child, deadline))
      completion.end = Completion::End::timed_out;
  }
  if (completion.end == Completion::End::exited && WIFSIGNALED(status)) {
    completion.end = Completion::End::signalled;
  }
  completion.code = WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status);
  return completion;
}

}  // namespace ceu
