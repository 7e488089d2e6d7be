#pragma once

#include "solver/auto/set/stage.hpp"
#include "solver/auto/set/working_set.hpp"

namespace jadmm {

// As RaySearch, where it is the bounds on x that leave Ax = b no solution. The residual of least
// squares within them is orthogonal to the free columns, and presses the others against a bound.
class BoundedRaySearch final : public Stage {
 public:
  BoundedRaySearch(WorkingSet& set, double entries_allowed)
      : set_(set), allowed_(entries_allowed) {}

  // Whether some column has a bound. Collective.
  static bool applies(const ScaledProblem& problem);

  Offer advance(Point& point) override;
  void transfer(const Archive& /*archive*/) override {}  // it begins again

 private:
  WorkingSet& set_;
  double allowed_;
};

}  // namespace jadmm
