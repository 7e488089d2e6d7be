#pragma once

#include "solver/auto/working_set.hpp"

namespace jadmm {

// Solves A D A' dy = rhs on a working set, for a diagonal D >= 0. The ranks add up their parts of
// the m x m matrix, and each factors it; no column moves. All calls are collective.
class NormalEquations {
 public:
  struct Solution {
    Vector dy;
    Vector ds;         // A'dy
    double error = 0;  // by the caller's measure
  };

  // How much a residual matters. It need not be agreed.
  using Measure = FunctionRef<double(ConstSpan residual)>;

  explicit NormalEquations(WorkingSet& set);

  // False if the matrix is beyond help.
  bool factor(ConstSpan d);

  // By conjugate gradients, with the last factor as the preconditioner: `d` may differ from its D.
  Solution solve(ConstSpan d, Vector rhs, Measure measure, double goal, int most_iterations);

 private:
  WorkingSet& set_;
  Vector factor_;
  double shift_ = 1e-15;  // of the diagonal, relative; raised until there is a factor
};

}  // namespace jadmm
