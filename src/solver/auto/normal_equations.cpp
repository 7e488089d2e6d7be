#include "solver/auto/normal_equations.hpp"

#include <cmath>

#include "kernels/blas.hpp"
#include "kernels/vector_ops.hpp"

namespace jadmm {

NormalEquations::NormalEquations(WorkingSet& set)
    : set_(set), factor_(set.problem().rows() * set.problem().rows()) {}

// Dependent rows make the matrix singular, and the last steps of an interior-point method nearly
// so. A small shift gives it a factor, and solve() takes the shift's error out again.
bool NormalEquations::factor(ConstSpan d) {
  const Index rows = set_.problem().rows();
  for (; shift_ < 1e-4; shift_ *= 30) {
    set_.weighted_gram(d, factor_);
    double top = 0;
    for (Index i = 0; i < rows; ++i) top = std::max(top, factor_[i * rows + i]);
    for (Index i = 0; i < rows; ++i) {
      double& entry = factor_[i * rows + i];
      entry = entry > 0 ? entry * (1 + shift_) : top;
    }
    double failed = blas::cholesky(rows, factor_) ? 0 : 1;
    set_.context().lockstep.agree({largest(failed)});
    if (failed == 0) return true;
  }
  return false;
}

NormalEquations::Solution NormalEquations::solve(ConstSpan d, Vector rhs, Measure measure,
                                                 double goal, int most_iterations) {
  constexpr int kMostIdleIterations = 20;  // iterations without a new best
  Lockstep& lockstep = set_.context().lockstep;
  Solution now{Vector(rhs.size()), Vector(d.size()), measure(rhs)};
  Solution best = now;
  lockstep.agree({shared(best.error)});
  Vector direction(rhs.size());
  Vector slopes(d.size());
  Vector product(rhs.size());
  const auto rule = [&](Index first, ConstSpan dots, Span weights) {
    copy(dots, slice(slopes, {first, dots.size()}));
    multiply(slice(d, {first, dots.size()}), dots, weights);
  };

  double last_energy = 0;
  for (int k = 0, since_best = 0; k < most_iterations && since_best < kMostIdleIterations; ++k) {
    Vector z = rhs;
    blas::cholesky_solve(factor_, z);
    const double energy = dot(rhs, z);
    combine(1, z, k == 0 ? 0 : energy / last_energy, direction, direction);
    last_energy = energy;
    lockstep.share(direction);  // ill conditioning would magnify any difference in the last bit
    set_.sweep(direction, rule, product);

    double step = energy / dot(direction, product);
    lockstep.agree({shared(step)});
    if (!std::isfinite(step)) break;
    add_scaled(step, direction, now.dy);
    add_scaled(step, slopes, now.ds);
    add_scaled(-step, product, rhs);
    now.error = measure(rhs);
    lockstep.agree({shared(now.error)});
    if (k == 0 || now.error < best.error) {
      best = now;
      since_best = 0;
    } else {
      ++since_best;
    }
    if (best.error <= goal) break;
  }
  return best;
}

}  // namespace jadmm
