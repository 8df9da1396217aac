#include "fuzz/generators.hpp"

#include <rapidcheck.h>

#include <memory>

#include "fuzz/edits.hpp"
#include "fuzz/policy.hpp"
#include "semantics/syntax/parse.hpp"

namespace ceu::fuzz {
namespace {

// RapidCheck starts over after each shrink that still fails. Starting where that one was found spares
// trying all the earlier edits again each time.
struct Candidate {
  Trial trial;
  std::size_t position = 0;
};

rc::Seq<Candidate> shrinks(const Candidate& from, const Dialect& dialect) {
  const auto tree =
      std::make_shared<const std::optional<syntax::Tree>>(parse_text(from.trial.program, dialect));
  const auto edits =
      std::make_shared<const std::vector<Edit>>(*tree ? shrinking_edits(**tree) : std::vector<Edit>());
  const std::size_t count = edits->size() + from.trial.inputs.size();
  return rc::seq::map(rc::seq::range<std::size_t>(0, count), [=](std::size_t offset) {
    Candidate next{from.trial, (from.position + offset) % count};
    if (next.position >= edits->size()) {
      next.trial.inputs.erase(next.trial.inputs.begin() +
                              static_cast<std::ptrdiff_t>(next.position - edits->size()));
    } else if (std::optional<syntax::Tree> edited = *tree) {
      (*edits)[next.position](*edited);
      next.trial.program = syntax::print(*edited, dialect);
    }
    return next;
  });
}

Trial write_trial(Dice& dice, int size, const Language& language) {
  Trial trial{write_program(dice, size, language)};
  trial.inputs = write_inputs(dice, size);
  return trial;
}

}  // namespace

rc::Shrinkable<Trial> shrinkable(Trial trial, const Language& language) {
  const Dialect* dialect = find_dialect(language.dialect);
  const auto step = [dialect](const Candidate& from) {
    // An edit that the printer undoes is no shrink, and would be tried for ever.
    return rc::seq::filter(shrinks(from, *dialect), [from](const Candidate& next) {
      return next.trial.program != from.trial.program || next.trial.inputs != from.trial.inputs;
    });
  };
  return rc::shrinkable::map(rc::shrinkable::shrinkRecur(Candidate{std::move(trial)}, step),
                             [](const Candidate& candidate) { return candidate.trial; });
}

rc::Gen<Trial> typed_trials(const Language& language) {
  return [language](const rc::Random& random, int size) {
    Dice dice(random);
    return shrinkable(write_trial(dice, size, language), language);
  };
}

rc::Gen<Trial> loose_trials(const Language& language) {
  return [language](const rc::Random& random, int size) {
    Dice dice(random);
    Trial trial = write_trial(dice, size, language);
    const Dialect& dialect = *find_dialect(language.dialect);
    if (std::optional<syntax::Tree> tree = parse_text(trial.program, dialect)) {
      for (int count = dice.between(1, sizes.edits); count > 0; --count) mutate(*tree, dice);
      trial.program = syntax::print(*tree, dialect);
    }
    return shrinkable(std::move(trial), language);
  };
}

std::ostream& operator<<(std::ostream& stream, const Trial& trial) {
  stream << trial.program;
  for (const std::string& input : trial.inputs) stream << "//@ input " << input << '\n';
  return stream;
}

}  // namespace ceu::fuzz
