#include "solver/auto/fitting/newton_system.hpp"

#include <utility>

#include "kernels/vector_ops.hpp"

namespace jadmm {

Index NewtonSystem::iterations_worth_a_factor() const {
  constexpr double kOverhead = 1e4;  // of an iteration's collectives, in entries read
  return 2 + static_cast<Index>(gram_->cost() / (kOverhead + set_.entries()));
}

// Each slot of D adds a term to H, unless there are more than a solution can have.
void NewtonSystem::factor(Jacobian h, const ProxDerivative& d) {
  if (!has_room_) has_room_ = gram_->reserve();
  if (!*has_room_) return;
  if (d.slots > 0 && d.slots <= set_.problem().rows()) {
    for (Vector& sum : set_.sums_by_slot(d)) h.terms.emplace_back(1, std::move(sum));
  }
  factored_ = gram_->factor(h, d.diagonal, 1e-13);
}

NewtonSystem::Direction NewtonSystem::solve(const Jacobian& h, const ProxDerivative& d, Vector rhs,
                                            double goal, Budget::Publish publish) {
  constexpr Index kMostCgIterations = 300;
  DualIteration iteration(set_, h, d, std::move(rhs));
  Vector z;
  for (Index k = 0; k < kMostCgIterations && set_.context().budget.grant_iteration(publish); ++k) {
    if (k == iterations_worth_a_factor()) {
      factor(h, d);
      iteration.restart();
    }
    z = iteration.residual();
    if (factored_) gram_->solve(z);
    for (Index i = 0; i < z.size() && !factored_; ++i) z[i] /= h.diagonal[i];
    if (!iteration.step(z, factored_)) break;
    double left = norm(iteration.residual());
    set_.context().lockstep.agree({shared(left)});
    if (!(left > goal)) break;
  }
  return iteration.solution();
}

}  // namespace jadmm
