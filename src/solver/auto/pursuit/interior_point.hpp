// Mehrotra's predictor-corrector method on a working set, for an f that is linear on either side of
// zero, with slopes low < 0 < high. Writing x = p - q and s = A'y, it follows
//
//   A (p - q) = b,    p (high - s) = q (s - low) = mu,    p, q > 0,
//
// as mu falls. It takes some twenty steps whatever the conditioning, but each forms and factors
// an m x m matrix.
#pragma once

#include <array>
#include <optional>

#include "solver/auto/systems/normal_equations.hpp"

namespace jadmm {

class InteriorPoint {
 public:
  explicit InteriorPoint(WorkingSet& set);

  // Starts from the weighted least-squares solution, unless it is loaded. All calls are collective.
  void start();
  void transfer(const Archive& archive);

  // False if it could make no progress.
  bool step();

  // The complementarity gap over the objective, and about the relative residual. The latter is
  // large from the start if b is not within the span of the set.
  [[nodiscard]] double gap() const { return gap_; }
  [[nodiscard]] double residual() const { return residual_; }

  [[nodiscard]] Vector x() const;
  [[nodiscard]] const Vector& y() const { return y_; }

  // An x with exact zeros that is within `tolerance`, if the support is clear enough for that.
  std::optional<Vector> rounded(double tolerance);

 private:
  // One of the two halves of the variables.
  struct Side {
    double sign = 0;  // of its part in x
    Vector amount;    // p or q
    Vector slack;     // high - s or s - low
    Vector target;    // for their product
    Vector change;    // of amount
  };

  struct Lengths {
    double primal = 0;
    double dual = 0;
  };

  NormalEquations::Solution solve(ConstSpan d, Vector rhs, double goal);
  Lengths find_direction(double goal);
  double products_after(Lengths lengths);

  WorkingSet& set_;
  std::array<Side, 2> sides_;
  Vector y_;
  Vector weights_;  // D
  NormalEquations equations_;
  NormalEquations::Solution move_;
  double residual_ = 1;
  double products_ = 0;
  double bound_ = 0;  // b'y
  double gap_ = 1;
};

}  // namespace jadmm
