#pragma once

#include <optional>

#include "solver/auto/systems/dual_iteration.hpp"
#include "solver/auto/systems/gram_factor.hpp"

namespace jadmm {

// Solves (H + A D A') dy = rhs on a working set by conjugate gradients. Once
// they have cost as much as a Cholesky factor would, one is made, and it preconditions this system
// and the next ones. All calls are collective.
class NewtonSystem {
 public:
  using Direction = DualIteration::Direction;

  explicit NewtonSystem(WorkingSet& set) : set_(set), gram_(dense_gram(set)) {}

  // Until the residual is at most `goal`, or the budget ends.
  Direction solve(const Jacobian& h, const ProxDerivative& d, Vector rhs, double goal,
                  Budget::Publish publish);

 private:
  [[nodiscard]] Index iterations_worth_a_factor() const;
  void factor(Jacobian h, const ProxDerivative& d);

  WorkingSet& set_;
  std::unique_ptr<GramFactor> gram_;
  std::optional<bool> has_room_;
  bool factored_ = false;
};

}  // namespace jadmm
