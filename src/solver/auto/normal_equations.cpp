#include "solver/auto/normal_equations.hpp"

#include <cmath>

#include "kernels/vector_ops.hpp"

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
  for (int k = 0, since_best = 0; k < most_iterations && since_best < most_iterations / 4; ++k) {
    Vector z = rhs;
    gram_->solve(z);
    const double energy = dot(rhs, z);
    combine(1, z, k == 0 ? 0 : energy / last_energy, direction, direction);
    last_energy = energy;
    lockstep.share(direction);  // ill conditioning would magnify any difference in the last bit
    set_.sweep(direction, rule, product);
    if (!h.diagonal.empty()) {
      h.multiply(direction, z);
      add_scaled(1, z, product);
    }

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
