#include "checker/witness/shrink.hpp"

#include <algorithm>
#include <numeric>
#include <span>

namespace ceu::verify {
namespace {

class Shrinker {
 public:
  using Moves = std::vector<run::Move>;
  using Shows = std::function<bool(const Moves&, std::int64_t&)>;

  Shrinker(Moves& moves, const Shows& shows) : moves_(moves), shows_(shows) {}

  void run() {
    drop_moves();
    join_times();
    for (std::size_t i = 0; i < moves_.size() && steps_ > 0; ++i) lessen_move(i);
    drop_moves();
    join_values();
  }

 private:
  bool take(Moves other) {
    steps_ -= 20;
    const bool works = steps_ > 0 && shows_(other, steps_);
    if (works) moves_ = std::move(other);
    return works;
  }

  void drop_moves() {
    for (std::size_t size = (moves_.size() + 1) / 2; size > 0; size /= 2) {
      for (std::size_t at = 0; at + size <= moves_.size() && steps_ > 0;) {
        Moves fewer = moves_;
        const auto first = fewer.begin() + static_cast<std::ptrdiff_t>(at);
        fewer.erase(first, first + static_cast<std::ptrdiff_t>(size));
        if (!take(std::move(fewer))) at += size;
      }
    }
  }

  // `absorb` adds a move to the one before it, if it can.
  void join(const std::function<bool(run::Move&, const run::Move&)>& absorb) {
    Moves joined;
    for (const run::Move& move : moves_) {
      if (joined.empty() || !absorb(joined.back(), move)) joined.push_back(move);
    }
    if (joined.size() < moves_.size()) take(std::move(joined));
  }

  void join_times() {
    join([](run::Move& before, const run::Move& move) {
      auto* sum = std::get_if<run::Input>(&before);
      const auto* time = std::get_if<run::Input>(&move);
      if (sum == nullptr || time == nullptr || sum->event || time->event ||
          sum->microseconds > core::longest_time - time->microseconds)
        return false;
      sum->microseconds += time->microseconds;
      return true;
    });
  }

  void join_values() {
    join([](run::Move& before, const run::Move& move) {
      auto* list = std::get_if<run::move::Values>(&before);
      const auto* more = std::get_if<run::move::Values>(&move);
      if (list == nullptr || more == nullptr || list->native != more->native) return false;
      list->values.insert(list->values.end(), more->values.begin(), more->values.end());
      return true;
    });
  }

  // Halves the distance to zero, so it finds the least value where all greater ones work too.
  template <class Kind>
  void lessen(std::size_t index, std::int64_t value, const std::function<bool(Kind&, std::int64_t)>& put) {
    const auto works = [&](std::int64_t less) {
      Moves other = moves_;
      return put(std::get<Kind>(other[index]), less) && take(std::move(other));
    };
    if (value == 0 || works(0)) return;
    for (std::int64_t failing = 0; std::max(value, failing) - 1 > std::min(value, failing);) {
      const std::int64_t middle = std::midpoint(failing, value);
      (works(middle) ? value : failing) = middle;
    }
  }

  // `path` leads from the move's values to one of them, or to a part of one.
  template <class Kind>
  void lessen_datum(std::size_t index, std::vector<std::size_t> path) {
    const auto in = [&](Kind& move) -> run::Datum& {
      run::Datum* datum = &move.values[path[0]];
      for (const std::size_t part : std::span(path).subspan(1))
        datum = &std::get<run::Composite>(*datum).parts[part];
      return *datum;
    };
    const auto present = [&] { return &in(std::get<Kind>(moves_[index])); };
    if (const auto* number = std::get_if<std::int64_t>(present())) {
      return lessen<Kind>(index, *number, [&](Kind& move, std::int64_t less) {
        in(move) = less;
        return true;
      });
    }
    const auto* whole = std::get_if<run::Composite>(present());
    if (whole == nullptr) return;
    if (!whole->data) {
      lessen<Kind>(index, std::ssize(whole->parts), [&](Kind& move, std::int64_t less) {
        std::get<run::Composite>(in(move)).parts.resize(less);
        return true;
      });
    }
    const std::size_t parts = std::get<run::Composite>(*present()).parts.size();
    for (path.push_back(0); path.back() < parts && steps_ > 0; ++path.back()) lessen_datum<Kind>(index, path);
  }

  template <class Kind>
  void lessen_values(std::size_t index) {
    for (std::size_t k = 0; k < std::get<Kind>(moves_[index]).values.size(); ++k)
      lessen_datum<Kind>(index, {k});
  }

  template <class Kind, class Count>
  void lessen_count(std::size_t index, Count Kind::* count) {
    lessen<Kind>(index, std::get<Kind>(moves_[index]).*count, [&](Kind& move, std::int64_t less) {
      move.*count = static_cast<Count>(less);
      return less > 0;
    });
  }

  void lessen_move(std::size_t index) {
    if (std::holds_alternative<run::Input>(moves_[index])) {
      lessen_count(index, &run::Input::microseconds);
      lessen_values<run::Input>(index);
    } else if (std::holds_alternative<run::move::Values>(moves_[index])) {
      lessen_values<run::move::Values>(index);
    } else if (std::holds_alternative<run::move::Routine>(moves_[index])) {
      lessen_count(index, &run::move::Routine::statements);
      lessen_count(index, &run::move::Routine::visit);
    }
  }

  Moves& moves_;
  const Shows& shows_;
  std::int64_t steps_ = budgets::shrinking_steps(moves_.size());
};

}  // namespace

void simplify(std::vector<run::Move>& moves,
              const std::function<bool(const std::vector<run::Move>&, std::int64_t&)>& shows) {
  Shrinker(moves, shows).run();
}

}  // namespace ceu::verify
