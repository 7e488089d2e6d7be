#pragma once

#include "functions/loss.hpp"
#include "solver/auto/set/working_set.hpp"

namespace jadmm {

// Conjugate gradients for (H + A D A') dy = rhs on a working set, from dy = 0. H may be empty. The
// caller preconditions, and says when to stop.
class DualIteration {
 public:
  struct Direction {
    Vector dy;
    Vector ds;  // A'dy
  };

  DualIteration(WorkingSet& set, const Jacobian& h, const ProxDerivative& d, Vector rhs);

  [[nodiscard]] const Vector& residual() const { return residual_; }
  [[nodiscard]] const Direction& solution() const { return solution_; }

  // For a new preconditioner.
  void restart() { last_energy_ = 0; }

  // Takes the preconditioned residual. Ill conditioning would magnify a difference between ranks in
  // its last bit, which `share` prevents. False, with nothing changed, if it breaks down.
  // Collective.
  bool step(ConstSpan preconditioned, bool share);

 private:
  void multiply_search();

  WorkingSet& set_;
  const Jacobian& h_;
  const ProxDerivative& d_;
  Vector residual_;
  Direction solution_;
  Direction search_;
  Vector product_;
  Vector scratch_;
  double last_energy_ = 0;
};

}  // namespace jadmm
