#include "solver/auto/systems/normal_equations.hpp"

#include <utility>

#include "solver/auto/systems/dual_iteration.hpp"

namespace jadmm {

// Dependent rows make the matrix singular, and the last steps of an interior-point method nearly
// so. A small shift gives it a factor, and solve() takes the shift's error out again.
bool NormalEquations::factor(const Jacobian& h, ConstSpan d) {
  for (; shift_ < 1e-4; shift_ *= 30) {
    if (gram_->factor(h, d, shift_)) return true;
  }
  return false;
}

NormalEquations::Solution NormalEquations::solve(const Jacobian& h, ConstSpan d, Vector rhs,
                                                 Measure measure, double goal,
                                                 int most_iterations) {
  Lockstep& lockstep = set_.context().lockstep;
  Solution best{Vector(rhs.size()), Vector(d.size()), measure(rhs)};
  lockstep.agree({shared(best.error)});
  const ProxDerivative weights{{d.begin(), d.end()}};
  DualIteration iteration(set_, h, weights, std::move(rhs));
  for (int k = 0, since_best = 0; k < most_iterations && since_best < most_iterations / 4; ++k) {
    Vector z = iteration.residual();
    gram_->solve(z);
    if (!iteration.step(z, true)) break;
    double error = measure(iteration.residual());
    lockstep.agree({shared(error)});
    ++since_best;
    if (k == 0 || error < best.error) {
      best = {iteration.solution().dy, iteration.solution().ds, error};
      since_best = 0;
    }
    if (best.error <= goal) break;
  }
  return best;
}

}  // namespace jadmm
