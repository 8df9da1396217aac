// Everything that the generators may write, and how likely it is.
#pragma once

#include <span>
#include <string_view>

namespace ceu::fuzz {

// Each program uses a random subset of the features ("swarm testing"), so that a few can meet each other
// often.
struct Feature {
  std::string_view name;
  int percent;           // Of the programs that use it.
  bool portable = true;  // The 0.30 manual says what it does.
  bool is_open = false;  // Only the verifier can say what it does without running C.
};

std::span<const Feature> features();

// A typed grammar. A line is `RULE WEIGHT SORT...: TEXT`, and goes on in the indented lines after it.
// ` | ` parts alternatives of the same weight.
//
// The writer keeps a scope of symbols, each of a sort. A variable is a symbol of a sort such as `int`; a
// feature, or a permission such as `await`, is a symbol without a name. A production applies where every
// sort that it names has a symbol, and no sort after a `!` has. In its text:
//
//   {rule}          expands a rule;  {rule*} does so a few times;  {block} is a scope of statements
//   {rule -s +t}    does so with the sort `s` hidden and the permission `t` given
//   {rule ^}        does so inside a code: variables are reached through `outer`, and permissions are gone
//   {a:sort}        writes a symbol of the sort, and calls it `a`;  {a} writes it again
//   {a@rule}        expands a rule, and calls the text `a`.  A rule sees what its caller has named.
//   {a+x}           writes a new name that starts with `x`, and calls it `a`
//   {a=sort}        puts `a` in scope, and {a.field=sort} a field of it
//   {a=sort b}      also remembers `b`, which {a.} writes, and {a:sort.} writes instead of the symbol
//   {mark}          writes a number that nothing else in the program has
//   « » ¶           write the braces of C, and a new line
std::string_view grammar();

struct Sizes {
  int statements = 60;  // At RapidCheck's greatest size; after so many, no statement holds a block.
  int block_length = 4;
  int block_depth = 5;
  int expression_depth = 3;
  int repetitions = 3;
  int inputs = 40;
  int edits = 3;  // That make a valid program a nearly valid one.
};

constexpr Sizes sizes;

}  // namespace ceu::fuzz
