#include "solver/auto/newton_system.hpp"

#include "kernels/blas.hpp"
#include "kernels/vector_ops.hpp"

namespace jadmm {

Index NewtonSystem::iterations_worth_a_factor() const {
  constexpr double kOverhead = 1e4;  // of an iteration's collectives, in entries read
  const ScaledProblem& problem = set_.problem();
  const double iteration = kOverhead + problem.entries() * set_.fraction();
  return 2 + static_cast<Index>(WorkingSet::gram_cost(problem, set_.size()) / iteration);
}

void NewtonSystem::factor(const Jacobian& h, ConstSpan d) {
  const Index rows = set_.problem().rows();
  no_room_ = no_room_ || (factor_.empty() && !set_.set_aside_for_gram());
  if (no_room_) return;
  factor_.resize(rows * rows);
  set_.weighted_gram(d, factor_);
  for (const auto& [coefficient, u] : h.terms) {
    for (Index i = 0; i < rows; ++i)
      add_scaled(coefficient * u[i], u, slice(factor_, {i * rows, rows}));
  }
  for (Index i = 0; i < rows; ++i) {
    factor_[i * rows + i] = (factor_[i * rows + i] + h.diagonal[i]) * (1 + 1e-13);
  }
  double failed = blas::cholesky(rows, factor_) ? 0 : 1;
  set_.context().lockstep.agree({largest(failed)});
  if (failed != 0) factor_.clear();
}

void NewtonSystem::precondition(ConstSpan r, Span z) const {
  if (factor_.empty()) return multiply(inverse_diagonal_, r, z);
  copy(r, z);
  blas::cholesky_solve(factor_, z);
  set_.context().lockstep.share(z);  // ill conditioning would magnify a difference in the last bit
}

NewtonSystem::Direction NewtonSystem::solve(const Jacobian& h, ConstSpan d, Vector rhs, double goal,
                                            Budget::Publish publish) {
  constexpr Index kMostCgIterations = 300;
  Lockstep& lockstep = set_.context().lockstep;
  inverse_diagonal_ = h.diagonal;
  for (double& value : inverse_diagonal_) value = 1 / value;

  Direction now{Vector(rhs.size()), Vector(d.size())};
  Direction search = now;
  Vector z(rhs.size());
  Vector product(rhs.size());
  const auto rule = [&](Index first, ConstSpan dots, Span weights) {
    copy(dots, slice(search.ds, {first, dots.size()}));
    multiply(slice(d, {first, dots.size()}), dots, weights);
  };
  double last_energy = 0;
  for (Index k = 0; k < kMostCgIterations && set_.context().budget.grant_iteration(publish); ++k) {
    if (k == iterations_worth_a_factor()) {
      factor(h, d);
      last_energy = 0;
    }
    precondition(rhs, z);
    const double energy = dot(rhs, z);
    combine(1, z, last_energy > 0 ? energy / last_energy : 0, search.dy, search.dy);
    last_energy = energy;
    set_.sweep(search.dy, rule, product);
    h.multiply(search.dy, z);
    add_scaled(1, z, product);

    double step = energy / dot(search.dy, product);
    if (!std::isfinite(step)) step = 0;
    add_scaled(-step, product, rhs);
    double left = norm(rhs);
    lockstep.agree({shared(step), shared(left)});
    add_scaled(step, search.dy, now.dy);
    add_scaled(step, search.ds, now.ds);
    if (!(step > 0 && left > goal)) break;
  }
  return now;
}

}  // namespace jadmm
