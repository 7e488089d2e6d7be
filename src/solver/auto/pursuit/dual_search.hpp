#pragma once

#include <limits>
#include <utility>

#include "solver/auto/set/stage.hpp"
#include "solver/auto/set/working_set.hpp"

namespace jadmm {

// Given an x with Ax = b, looks for the y that proves it optimal: the one nearest to a guess whose
// slopes lie in the subdifferential of f at x. Slopes on the support are pinned. Any other that
// strays is pinned a little inside its interval, and is let go once it pulls inwards.
class DualSearch final : public Stage {
 public:
  DualSearch(WorkingSet& set, Vector guess)
      : set_(set), guess_(std::move(guess)), pulls_(set.problem().column_scales().size()) {}

  Offer advance(Point& point) override;
  void transfer(const Archive& archive) override;

 private:
  struct Pins {
    Indices columns;
    Vector targets;     // for each own column
    double strays = 0;  // slopes outside their intervals, on all ranks
  };

  Pins choose_pins(const Point& point, bool first_round);

  WorkingSet& set_;
  Vector guess_;
  Vector pulls_;  // y = guess + A pulls
  int rounds_ = 0;
  double least_strays_ = std::numeric_limits<double>::infinity();
  int setbacks_ = 0;
};

}  // namespace jadmm
