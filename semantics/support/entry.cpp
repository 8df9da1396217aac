#include "semantics/support/entry.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/resource.h>
#include <sysexits.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <exception>
#include <system_error>

#include "semantics/support/cleanup.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/terminal.hpp"

namespace ceu {
namespace {

// The passes recurse as deep as a program nests, and a generated program may nest deeply.
void widen_stack() {
  constexpr rlim_t wanted = rlim_t{256} << 20;
  rlimit stack{};
  if (getrlimit(RLIMIT_STACK, &stack) != 0 || stack.rlim_cur >= wanted) return;
  stack.rlim_cur = std::min(wanted, stack.rlim_max);
  setrlimit(RLIMIT_STACK, &stack);
}

// Otherwise the next file or pipe would take the number of a closed stream, and be mistaken for it.
void open_closed_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDWR);
  }
}

// Memory can run out where nothing catches it: in a destructor, or at the top of a thread.
void report_uncaught_exhaustion(int status) {
  static const int exit_status = status;
  static const std::terminate_handler usual = std::set_terminate([] {
    try {
      if (const std::exception_ptr cause = std::current_exception()) std::rethrow_exception(cause);
    } catch (const std::bad_alloc&) {
      std::fputs("error: out of memory\n", stderr);
      clean_up_and_exit(exit_status);
    } catch (...) {
      usual();
    }
    usual();
  });
}

int end_with_error(int status, std::string_view message) {
  std::fflush(stdout);
  print_report(stderr, fmt::format("error: {}\n", message));
  return status;
}

}  // namespace

int run_as_main(int refusal_status, const std::function<int()>& body) {
  widen_stack();
  open_closed_streams();
  report_uncaught_exhaustion(refusal_status);
  std::signal(SIGCHLD, SIG_DFL);  // While it is ignored, children vanish without a status.
  std::signal(SIGXFSZ, SIG_IGN);  // A write past the limit on file size then fails like any other.
  try {
    const int status = body();
    return std::fflush(stdout) == 0 && std::ferror(stdout) == 0
               ? status
               : end_with_error(refusal_status, "cannot write to standard output");
  } catch (const UserError& error) {
    return end_with_error(refusal_status, error.what());
  } catch (const std::system_error& refusal) {
    // This is all that the library says when it cannot start a thread.
    const bool lacks_thread = refusal.code() == std::errc::resource_unavailable_try_again;
    return end_with_error(
        refusal_status, lacks_thread ? "cannot start a thread: out of memory, or past the limit on processes"
                                     : refusal.what());
  } catch (const std::bad_alloc&) {
    return end_with_error(refusal_status, "out of memory");
  } catch (const std::exception& error) {
    return end_with_error(EX_SOFTWARE, fmt::format("a bug in ceu-check, please report it: {}", error.what()));
  }
}

}  // namespace ceu
