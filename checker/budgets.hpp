// Every budget and threshold of the verifier, each with its reason.
//
// None bears on soundness: past any of them, an obligation stays unknown. Effort is counted in steps of the
// machine and of Z3, so that verdicts repeat. A million of the first take about 0.15 s, and of the second
// about 0.5 s.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>

namespace ceu::budgets {

// The schedule. An engine's level counts how often it has been at work.

// Leaves room under 2 GB for what is allocated between two looks at the process's size.
constexpr std::uint64_t memory_bytes = std::uint64_t{1'750} << 20;
constexpr std::chrono::milliseconds memory_poll{25};
// The levels that run in a fixed order, so that small programs get the same counterexample every time.
constexpr int quick_levels = 2;
// Before them comes what needs no invariant: the conditions on the way to a check, and a few runs.
constexpr int path_level = -1;
// Of a program that PDR tries first, as measured on dataflow models.
constexpr std::size_t few_obligations = 2;
constexpr std::size_t small_program = 8'000;  // Statements of the core.
// After those, engines take turns. A solver cannot be paused, so its turns grow fast enough that all the work
// which was cut short is a fraction of the turn that succeeds.
constexpr std::chrono::milliseconds turn(int level) {
  return std::chrono::milliseconds(400 << std::clamp(2 * (level - quick_levels), 0, 20));
}
constexpr std::uint64_t solver_steps(int level) {
  return level <= 0 ? 250'000 : std::uint64_t{1'000'000} << std::min(2 * (level - 1), 11);
}
// A search on the machine can be paused, so its turns stay short.
constexpr std::int64_t machine_steps(int level) { return level < 0 ? 30'000 : level == 0 ? 60'000 : 500'000; }
// Of the time, beside a share of 1 for each other engine. Most of what the quick levels leave is safe.
constexpr double proving_share = 4;
constexpr int patient_turns =
    2;  // That the other provers leave to Houdini, whose facts they do far better with.
constexpr double searching_share = 3;
// Looking for contradictory assumptions must leave most of the time to the program.
constexpr int vacuity_time_divisor = 3;

// What a query costs beside Z3's own steps, as measured.
constexpr std::uint64_t query_overhead = 500;
// A wrap to at most so many values is stated exactly over the integers.
constexpr std::int64_t exact_modulus = 1 << 16;
// The choices that one comparison with a constant is moved inside of, since each may be met under many
// constants.
constexpr std::size_t lifted_choices = 200;

// The size of a model. These keep it within `memory_bytes`, and its walks within the stack.

constexpr std::size_t points = 600'000;
constexpr std::size_t locations = 900'000;
constexpr int nesting = 1'500;  // Of points in points, and of locations in locations.
constexpr std::size_t terms = 4'000'000;
constexpr std::size_t guard_results = 3'000'000;
constexpr std::size_t guard_depth = 20'000;
// Bounds the work of symbolic execution even where constants keep the terms few.
constexpr std::size_t executed_statements = 3'000'000;
// Each level of nested emits copies the code that it wakes.
constexpr int broadcast_depth = 24;
// A comparison with a choice among more constants is left to the solver, since distributing it would double
// terms.
constexpr int choice_leaves = 48;

// How much of a program a model spells out. Each is tried on what the one before it has left.
struct Precision {
  std::size_t elements;           // Of a vector of numbers, told apart from the rest.
  std::size_t compound_elements;  // Of any other vector, whose elements cost several locations each.
  int rounds;                     // Of a loop that constants do not drive, before it is summarized.
  std::size_t terms;
  std::size_t instances = 0;  // Of a pool, at most.
  std::size_t spare = 0;      // Slots beyond the instances that a run was seen to hold.
  int recursion = 1;
};
// Trail by trail: summaries alone are linear; then short tables and loops, such as one over five digits.
constexpr Precision trail_models[] = {{0, 0, 0, 6'000'000}, {20, 0, 17, 2'000'000}};
constexpr Precision usual_reactions{16, 6, 8, 400'000, 16, 0, 6};
constexpr Precision fine_reactions{64, 32, 64, 1'000'000, 40, 4, 34};
constexpr Precision coarse_reactions{2, 2, 2, 1'500'000, 2, 0, 2};  // If the usual one is too large.
// Constants make the rounds of such a loop cheap, up to a table of 256 entries and a margin.
constexpr int counted_rounds = 300;
constexpr std::size_t counted_terms = 30'000;
// The queries on a loop that takes more terms to unroll are slower than those on its summary.
constexpr std::size_t unrolled_terms = 4'000;
// The state variables of a slice that goals share, given the fewest that one of them needs.
constexpr std::size_t shared_cone(std::size_t least) { return least + least / 2 + 4; }
// All the slices of one model together.
constexpr std::size_t sliced_terms = 2'500'000;
// Whether a variable is in scope is a disjunction of awaits, which past this costs more than it tells.
constexpr int awaits_in_scope = 48;

// Abstract interpretation.

// Each comparison in a loop, and each pair of its counters, adds a range to find.
constexpr std::size_t loop_tests = 16;
constexpr std::size_t paired_counters = 6;
// A bound that has moved so often is unlikely to stop. One that relates values moves only as others settle.
constexpr int range_widenings = 10;
constexpr int relation_widenings = 4;
// Relations matter near the constants of a program, and bounds near the ends of types only slow the solver.
constexpr std::int64_t relation_bound = 1 << 20;
// A counter that an equality stops is tried against so many of the constants that it is compared with.
constexpr std::size_t equality_thresholds = 8;
// Relations are dear, so the first turn leaves them once it has spent this much for each obligation.
constexpr std::uint64_t steps_per_obligation = 60'000;
constexpr int open_ranges = 100;  // Each takes a frame of the stack.
// The variables that a query may mention: few, so that its cost does not grow with the program.
constexpr std::size_t small_slice = 24;
constexpr std::size_t large_slice = 120;
constexpr std::size_t last_branches = 3;  // That are looked at to show a statement unreachable.
constexpr unsigned range_query_steps = 400'000;
// Ranges at the heads of loops inside a reaction are only a help, so they get a share. A query counts once
// more for each `query_terms` that it has.
constexpr std::size_t loop_queries = 1'500;
constexpr std::size_t query_terms = 100;
// A low-pass filter is three operations deep, and each level may double the work.
constexpr int linearized_depth = 6;
constexpr std::size_t recent_real_operations = 64;
constexpr std::size_t named_variables = 4;  // In a reason, where more would not be read.

// Engines on a transition system.

constexpr unsigned query_steps = 2'000'000;
// Checking a proof must not fail where finding it succeeded.
constexpr unsigned checking_steps = 1'000'000'000;
// A run of the model that the machine does not follow is seldom the only such run.
constexpr int replays = 6;
constexpr std::size_t search_depth(int level) { return level == 0 ? 4 : level == 1 ? 12 : 400; }
constexpr std::size_t induction_depth(int level) { return level == 0 ? 1 : level == 1 ? 4 : 24; }
// Evaluations of a term. Samples past this add few facts that a counterexample to induction would not.
constexpr std::size_t simulated_terms(int level) { return level == 0 ? 1'000'000 : 6'000'000; }
constexpr std::size_t simulated_reactions = 6'000;
constexpr std::size_t samples = 300;
// Houdini's search for unlike states. A walk ends soon after its last one, and the search long after.
constexpr std::size_t explored_terms(int level) { return level == 0 ? 10'000'000 : 30'000'000; }
constexpr std::size_t walk_after_novelty = 16;
constexpr std::size_t longest_walk = 600;
constexpr std::size_t idle_reactions = 600;
constexpr int rounds_between_looks =
    16;  // At whether the facts still exclude any goal, which costs a query each.
constexpr std::size_t three_variable_sums = 32;
// Houdini's candidates are a table of flags by quantities, and these keep it small enough to query.
constexpr std::size_t flags = 140;
constexpr std::size_t tests = 48;
constexpr std::size_t modes = 200;
constexpr std::size_t enumerated_values = 12;  // Of a number that serves as a state, such as a month.
constexpr std::size_t differences = 48;
constexpr std::size_t ordered_elements = 16;
constexpr std::size_t indices = 3;
constexpr std::size_t moduli = 3;
// Equations cost the square of their variables for each sample.
constexpr std::size_t equation_variables = 160;
constexpr std::size_t equation_variables_by_flag = 48;
// A bound moves to the next constant of the system at first, then to the next that its variable meets, then
// to the outermost of those.
constexpr int near_widenings = 2;
constexpr int candidate_widenings = 6;
constexpr std::uint64_t houdini_share =
    8;  // Of `solver_steps`: it proves the most, and loses no work when it is stopped.
constexpr std::size_t steps_after_counterexample = 32;  // In a row that bring nothing new.

// Engines on the machine.

// Most reactions take hundreds of steps. One that takes more than this is set aside as perhaps endless.
constexpr std::int64_t reaction_steps = 400'000;
constexpr std::int64_t boot_steps = 3'000'000;  // A program may do all its work at boot.
constexpr std::int64_t replay_steps = 5'000'000;
// After so many moves in one reaction, each native name repeats its last value, and no routine preempts.
constexpr std::size_t chosen_moves = 2'000;
// Shrinking may replay a counterexample some hundreds of times, but a long one must still be shown.
constexpr std::int64_t shrinking_steps(std::size_t moves) {
  return std::clamp<std::int64_t>(20'000 * static_cast<std::int64_t>(moves), 600'000, 6'000'000);
}
// One input again and again: enough for a 16-bit counter to wrap twice.
constexpr std::size_t repeated_inputs(int level) { return level < quick_levels ? 5'000 : 140'000; }
constexpr std::int64_t long_run_steps = 10'000'000;
constexpr int long_run_period = 32;  // In levels, since such runs take as long as that many short turns.
constexpr int random_runs = 120;     // In one turn, for a program whose runs are all short.
constexpr int burst = 130;           // Of one kind of input, to pass a buffer of 128.
constexpr std::uint64_t drawn_elements = 5'000;
// A model may give a vector any length that its type allows. A run that needs more does not replay.
constexpr std::size_t repeated_elements = 70'000;
// The model knows only that a thread ends, so it is run for long enough to get there.
constexpr int thread_statements = 10'000;
// Coverage-guided search. A run of more moves is too slow to mutate, and to read.
constexpr std::size_t run_moves = 3'000;
constexpr std::int64_t steps_per_pick = 4'000;  // Enough to pay for replaying the entry.
constexpr std::size_t cycle_moves = 8;
constexpr std::size_t cycle_rounds = 300;  // Enough for a byte to wrap.
constexpr std::size_t coverage_features = std::size_t{1} << 16;
// Concolic execution. The inputs that are symbolic cover a frame of a serial protocol.
constexpr std::size_t symbolic_moves = 32;
constexpr std::size_t symbolic_terms = 60'000;
constexpr std::size_t table_entries = 32;  // That a symbolic index may choose among.
constexpr std::size_t flips = 3;           // On one path.
constexpr int generations = 8;             // Of flips in a row, for one test behind another.
constexpr unsigned flip_steps = 300'000;
// In steps of the machine, as measured: one with terms beside it, and setting up a query.
constexpr std::int64_t symbolic_step_cost = 4;
constexpr std::int64_t query_cost = 5'000;
constexpr int idle_turns = 4;  // Without a branch on an input, after which none is likely to come.

// Growth. A cycle is tried for a few rounds first, since confirming that it repeats for ever is dear.

constexpr int growth_rounds = 6;
constexpr std::int64_t growth_stall = 32;  // Rounds without growth, after which a cycle is given up.
constexpr int growth_trials = 300;
constexpr int growth_confirmations = 3;
constexpr std::int64_t growth_trial_steps = 500'000;
constexpr std::int64_t growth_confirming_steps = 1'500'000;

}  // namespace ceu::budgets
