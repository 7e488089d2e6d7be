#pragma once

#include <vector>

#include "solver/auto/systems/normal_equations.hpp"

namespace jadmm {

// The equation sum_k M_k x_k = b of the barrier method, and least changes that meet it. All calls
// are collective.
class BarrierSystem {
 public:
  // M_k is A, of which each rank holds its part; or -I; or one constant column of unit length.
  enum class Kind { kColumns, kRows, kShift };

  using Parts = std::vector<Vector>;  // one for each k

  struct Weights {
    Parts d;        // how readily each variable moves
    Vector give{};  // and each row, unless this is empty
  };

  struct Fit {
    Vector multiplier;
    double error = 0;
  };

  explicit BarrierSystem(WorkingSet& set);

  void set_kinds(std::vector<Kind> kinds);

  [[nodiscard]] WorkingSet& set() const { return set_; }
  [[nodiscard]] GramFactor& gram() const { return equations_.gram(); }

  // The sum of the parts that multiply A.
  [[nodiscard]] Vector of_columns(const Parts& parts) const;
  [[nodiscard]] Vector shortfall(const Parts& x, ConstSpan b) const;

  // M_k'y, given A'y.
  [[nodiscard]] Vector slopes(Index k, const Vector& y, const Vector& of_columns) const;

  // False if the matrix is beyond help.
  bool factor(const Weights& weights) {
    return equations_.factor(of_rows(weights), of_columns(weights.d));
  }
  void forget_shift() { equations_.forget_shift(); }

  // Moves x onto the equation, to within `goal`. The weights may differ from those factored.
  Fit fit(const Weights& weights, ConstSpan b, Parts& x, double goal);

 private:
  [[nodiscard]] Jacobian of_rows(const Weights& weights) const;

  WorkingSet& set_;
  NormalEquations equations_;
  std::vector<Kind> kinds_;
  Vector constant_column_;
};

}  // namespace jadmm
