#include "reports/explanations.hpp"

namespace ceu::reports {

std::span<const VerdictExplanation> explanations_of_verdicts() {
  static constexpr VerdictExplanation table[]{
      {"accepted",
       "The program passes the syntax, the types and the static rules. It may still fail as it runs."},
      {"rejected", "The program has an error, or under `--warnings-as-errors` a warning."},
      {"safe", "Every obligation is proved, under the assumptions that the answer lists."},
      {"unsafe", "At least one obligation is violated."},
      {"proved", "The fault never happens at that place, on any inputs, in a run of any length."},
      {"violated", "The fault happens on the inputs shown. `run --events` replays them."},
      {"unknown",
       R"(The verifier found neither a proof nor a run that fails. The program may be right or wrong.

The line under the excerpt gives the reason. If it is that:

  - the fault needs a value from C: say what that C does, in a file for `--environment`.
    The answer has a contract to start from.
  - the time ran out: give it more, with `--timeout`.
  - no proof was found: test the value just before its use, or give the loop a limit, as in `loop/100`.

If you know that it cannot happen, waive it with a comment on its line:

    // ceu-check: allow KIND: the reason)"},
      {"vacuous", R"(A requirement holds only because its situation never arises.

The verifier has proved that its observer never comes to one of its assertions. Either the observer waits for the
wrong thing, or the program never does what the requirement is about.)"},
      {"exited", "The run reached an `escape` of the program."},
      {"idle", "The inputs ended before the program did."},
      {"trapped", "The run met a fault."},
      {"unsupported",
       "This engine cannot run the program. The reason names one that can, or the move that is missing."},
      {"refused", "A limit or an error stopped the run. The reason names it."},
      {"covered",
       "Each statement and branch is met by one of the tests that were written, or is proved dead."},
      {"incomplete",
       "Some code is neither met by a test that was written nor proved dead. `--timeout` gives more time."},
      {"passed", "Every test did what was expected."},
      {"failed", "A test did not do what was expected, or too few were run."},
  };
  return table;
}

}  // namespace ceu::reports
