#pragma once

#include "solver/auto/halpern.hpp"
#include "solver/auto/set/stage.hpp"

namespace jadmm {

// The stage that never gives up: the convergent iteration, on the columns that can move. Those are
// the support and the columns whose slopes are nearest to leaving the subdifferential. Each time
// the set proves to have been too small it widens for good, until it is all of A.
class IterationRounds final : public Stage {
 public:
  IterationRounds(WorkingSet& set, double weight) : set_(set), halpern_(set, weight) {}

  Offer advance(Point& point) override;
  void transfer(const Archive& archive) override;

  void widen() { width_ *= 1.5; }

  [[nodiscard]] Index iterations() const { return halpern_.iterations(); }

 private:
  void review_last_set(const Point& point);
  void select(const Point& point);

  WorkingSet& set_;
  Halpern halpern_;
  double width_ = 1;
  Indices chosen_;        // for the last round
  Vector slopes_before_;  // the last round
  bool first_round_ = true;
};

}  // namespace jadmm
