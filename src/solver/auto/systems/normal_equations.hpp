#pragma once

#include "solver/auto/systems/gram_factor.hpp"

namespace jadmm {

// The longest step, up to 1, that stays a little short of a bound which it nears at this rate.
inline double length_within(double rate) {
  constexpr double kOfTheWay = 0.995;
  return kOfTheWay / max_or_nan(kOfTheWay, rate);
}

// Solves (H + A D A') dy = rhs on a working set, for a diagonal D >= 0 and an H that may be empty.
// All calls are collective.
class NormalEquations {
 public:
  struct Solution {
    Vector dy;
    Vector ds;         // A'dy
    double error = 0;  // by the caller's measure
  };

  // How much a residual matters. It need not be agreed.
  using Measure = FunctionRef<double(ConstSpan residual)>;

  NormalEquations(WorkingSet& set, std::unique_ptr<GramFactor> gram)
      : set_(set), gram_(std::move(gram)) {}

  [[nodiscard]] GramFactor& gram() const { return *gram_; }

  // False if the matrix is beyond help.
  bool factor(const Jacobian& h, ConstSpan d);
  void forget_shift() { shift_ = kLeastShift; }

  // By conjugate gradients, with the last factor as the preconditioner: H and D may differ from its
  // own.
  Solution solve(const Jacobian& h, ConstSpan d, Vector rhs, Measure measure, double goal,
                 int most_iterations);

 private:
  static constexpr double kLeastShift = 1e-15;

  WorkingSet& set_;
  std::unique_ptr<GramFactor> gram_;
  double shift_ = kLeastShift;  // of the diagonal, relative; raised until there is a factor
};

}  // namespace jadmm
