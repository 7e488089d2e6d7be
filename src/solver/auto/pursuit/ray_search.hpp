#pragma once

#include "methods/evaluation.hpp"
#include "solver/auto/set/stage.hpp"
#include "solver/auto/set/working_set.hpp"

namespace jadmm {

// Settles whether Ax = b has a solution, by least squares on all columns. If it has none, the
// residual that remains is orthogonal to every column but not to b: a ray.
class RaySearch final : public Stage {
 public:
  explicit RaySearch(WorkingSet& set) : set_(set) {}

  // Allows the search this many more iterations. It goes on from where it stopped.
  void allow(Index iterations) { allowed_ = iterations; }

  Offer advance(Point& point) override;
  void transfer(const Archive& archive) override;

  [[nodiscard]] bool found_consistent() const { return consistent_; }

 private:
  WorkingSet& set_;
  Index allowed_ = 0;
  bool consistent_ = false;
  bool begun_ = false;
  Vector x_;  // for each own column
  Vector residual_;
};

// Evaluates the user's y as a ray, in two passes. Collective.
void evaluate_ray(const ScaledProblem& problem, Evaluation& evaluation);

}  // namespace jadmm
