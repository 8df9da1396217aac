// The dialects, as one table of switches.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace ceu {

struct Dialect {
  std::string_view name;

  // Spellings.
  bool early_spellings;     // `vector[9]`, `void`, `float`, `=>`, `FOREVER` as a result, `var int a, b`
  bool late_spellings;      // `var[9]`, `none`, `real`, `on/off`, `NEVER`, `kill`, `throw` and their like
  bool code_tight;          // `code/tight`
  bool code_call;           // `code/call`
  bool high_low;            // `high/low`, `high`, `low`
  bool implicit_control;    // A numeric loop may declare its control variable.
  bool implicit_resources;  // `finalize` need not list the variables that it guards.

  bool early_initialization;  // A variable, and an option alias too, has its value before the next yield.

  // References.
  bool loose_aliases;      // An alias may be bound again, or after a yield, with a warning.
  bool tracking_aliases;   // `var&?` may name a variable of an inner scope, and is unset when that ends.
  bool writable_options;   // What a `var&?` names may be assigned.
  bool plain_resources;    // A `var&` may name what a native call returns, which must then not be null.
  bool element_aliases;    // An alias may name an element of a vector, and jams it.
  bool pointer_indexing;   // `p[i]` applies to any pointer, as in C, not only to one of a native type.
  bool vector_pointers;    // `&&` applies to a whole vector, for the C API.
  bool instance_pointers;  // `&&` applies to an instance, and gives a `none&&`.
  bool option_arguments;   // An option alias may be passed for a plain one, and must then be set.

  // Codes and data.
  bool exported_aliases;   // `-> (&x)` and `loop (x) in pool` take the aliases that a code exports.
  bool instances;          // An alias may name an instance, whose public fields need not be aliases.
  bool tight_vectors;      // A tight code may declare a vector.
  bool recursive_callers;  // A tight code that calls a `/recursive` one must be `/recursive` itself.
  bool packed_records;     // Wherever C or `sizeof` can see a `data`, it has no padding.

  // What the official compilers refuse, although it has a meaning: a dot in a code's name, a statement after
  // `throw`, a tight code that takes a whole vector, a native array after a yield, an `as` on a subtype
  // alone.
  bool official_restrictions;

  bool environment;  // The file is an environment, so `_any`, `_assume` and `Buffer` are built in.
};

std::span<const Dialect> dialects();
const Dialect& default_dialect();
// Null for an unknown name.
const Dialect* find_dialect(std::string_view name);

// For an error that a switch caused: "`--dialect 0.30` accepts this".
std::string dialects_that_accept(bool Dialect::* feature);

}  // namespace ceu
