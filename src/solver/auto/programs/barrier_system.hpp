#pragma once

#include <vector>

#include "solver/auto/systems/normal_equations.hpp"

namespace jadmm {

// The equation Ax - sum_k w_k = b of the barrier method, and least changes that meet it. All calls
// are collective.
class BarrierSystem {
 public:
  using Parts = std::vector<Vector>;  // x, and then each w_k

  struct Weights {
    Parts d;        // how readily each variable moves
    Vector give{};  // and each row, unless this is empty
  };

  struct Fit {
    Vector multiplier;
    double error = 0;
  };

  explicit BarrierSystem(WorkingSet& set);

  [[nodiscard]] WorkingSet& set() const { return set_; }
  [[nodiscard]] GramFactor& gram() const { return equations_.gram(); }

  [[nodiscard]] Vector shortfall(const Parts& x, ConstSpan b) const;

  // False if the matrix is beyond help.
  bool factor(const Weights& weights) { return equations_.factor(of_rows(weights), weights.d[0]); }
  void forget_shift() { equations_.forget_shift(); }

  // Moves x onto the equation, to within `goal`. The weights may differ from those factored.
  Fit fit(const Weights& weights, ConstSpan b, Parts& x, double goal);

 private:
  [[nodiscard]] Jacobian of_rows(const Weights& weights) const;

  WorkingSet& set_;
  NormalEquations equations_;
};

}  // namespace jadmm
