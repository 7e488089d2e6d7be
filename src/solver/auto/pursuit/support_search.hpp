#pragma once

#include <limits>

#include "solver/auto/set/stage.hpp"
#include "solver/auto/systems/conjugate_gradients.hpp"

namespace jadmm {

// Looks for a sparse x with Ax = b, as the first phase of column generation does: fit b on the
// support by least squares, offer the residual as y, and take in the columns that it prices
// highest. Entries that the fit cannot tell from zero leave again.
class SupportSearch final : public Stage {
 public:
  explicit SupportSearch(WorkingSet& set)
      : set_(set), sampling_(set.context().options.accelerations.sampling) {}

  Offer advance(Point& point) override;
  void transfer(const Archive& archive) override;

  // Once the search offers nothing: does the point's x satisfy Ax = b?
  [[nodiscard]] bool found() const { return found_; }

  // Beyond this, least squares is slow and the search seldom ends well.
  static Index largest_support(const ScaledProblem& problem) { return problem.rows() * 3 / 5; }

 private:
  [[nodiscard]] Index newcomers(Index support) const;
  void select(const Point& point, Index newcomers);
  CgProgress fit(Point& point);
  void settle(Point& point, double error);
  bool take_round(Point& point);

  WorkingSet& set_;
  bool priced_ = false;  // the slopes are those of the residual
  bool sampling_;
  bool found_ = false;
  double last_norm_ = std::numeric_limits<double>::infinity();
  int slow_rounds_ = 0;
};

}  // namespace jadmm
