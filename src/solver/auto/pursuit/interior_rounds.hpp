#pragma once

#include <limits>
#include <optional>

#include "solver/auto/pursuit/interior_point.hpp"
#include "solver/auto/set/stage.hpp"

namespace jadmm {

// Finishes what first-order steps are slow at: supports near m, and ill-conditioned data. It runs
// the interior-point method on a few m of the most promising columns, and again with more of them
// for as long as pricing finds any that belong.
class InteriorRounds final : public Stage {
 public:
  explicit InteriorRounds(WorkingSet& set) : set_(set) {}

  Offer advance(Point& point) override;
  void transfer(const Archive& archive) override;

  // Of a whole run, in the time that it takes to read one entry of A.
  static double expected_cost(const ScaledProblem& problem);

 private:
  // The interior-point method on one set. The last steps, which it takes to tell the zeros, may
  // lose more accuracy than they gain, so the best point is kept to fall back on.
  struct Run {
    explicit Run(WorkingSet& set) : method(set) {}

    InteriorPoint method;
    int steps = 0;
    Vector x;
    Vector y;
    double error = std::numeric_limits<double>::infinity();
  };

  bool widen(const Point& point, Index newcomers);
  bool begin_run(const Point& point);
  bool take_step(Run& run);

  WorkingSet& set_;
  Indices chosen_;
  Index size_ = 0;
  std::optional<Run> run_;
};

}  // namespace jadmm
