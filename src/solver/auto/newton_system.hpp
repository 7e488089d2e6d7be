#pragma once

#include "functions/loss.hpp"
#include "solver/auto/working_set.hpp"

namespace jadmm {

// Solves (H + A D A') dy = rhs on a working set by conjugate gradients, for a diagonal D >= 0. Once
// they have cost as much as a Cholesky factor would, one is made, and it preconditions this system
// and the next ones. All calls are collective.
class NewtonSystem {
 public:
  struct Direction {
    Vector dy;
    Vector ds;  // A'dy
  };

  explicit NewtonSystem(WorkingSet& set) : set_(set) {}

  // Until the residual is at most `goal`, or the budget ends.
  Direction solve(const Jacobian& h, ConstSpan d, Vector rhs, double goal, Budget::Publish publish);

 private:
  [[nodiscard]] Index iterations_worth_a_factor() const;
  void factor(const Jacobian& h, ConstSpan d);
  void precondition(ConstSpan r, Span z) const;

  WorkingSet& set_;
  Vector inverse_diagonal_;
  Vector factor_;
  bool no_room_ = false;
};

}  // namespace jadmm
