#include "solver/auto/programs/barrier_system.hpp"

#include <utility>

#include "kernels/vector_ops.hpp"

namespace jadmm {
namespace {

std::unique_ptr<GramFactor> gram_of_all(WorkingSet& set) {
  set.select_all();
  auto sparse = sparse_gram(set);
  return sparse ? std::move(sparse) : dense_gram(set);
}

}  // namespace

BarrierSystem::BarrierSystem(WorkingSet& set) : set_(set), equations_(set, gram_of_all(set)) {}

Vector BarrierSystem::shortfall(const Parts& x, ConstSpan b) const {
  Vector rest = set_.product(x[0]);
  combine(1, b, -1, rest, rest);
  for (Index k = 1; k < x.size(); ++k) add_scaled(1, x[k], rest);
  return rest;
}

Jacobian BarrierSystem::of_rows(const Weights& weights) const {
  Jacobian h{weights.give, {}};
  h.diagonal.resize(set_.problem().rows());
  for (Index k = 1; k < weights.d.size(); ++k) add_scaled(1, weights.d[k], h.diagonal);
  return h;
}

// Huge weights leave rounding errors in x, so a second round starts from its true residual.
BarrierSystem::Fit BarrierSystem::fit(const Weights& weights, ConstSpan b, Parts& x, double goal) {
  constexpr int kMostRefinements = 16;
  const Jacobian h = of_rows(weights);
  const auto length = [](ConstSpan r) { return norm(r); };
  Fit found{Vector(b.size())};
  for (int round = 0; round < 2; ++round) {
    Vector rest = shortfall(x, b);
    for (Index i = 0; i < weights.give.size(); ++i)
      rest[i] -= weights.give[i] * found.multiplier[i];
    found.error = norm(rest);
    set_.context().lockstep.agree({shared(found.error)});
    if (round > 0 && found.error <= goal) break;
    const auto [dy, ds, error] =
        equations_.solve(h, weights.d[0], std::move(rest), length, goal, kMostRefinements);
    found.error = error;
    add_scaled(1, dy, found.multiplier);
    for (Index k = 0; k < x.size(); ++k) {
      for (Index j = 0; j < x[k].size(); ++j)
        x[k][j] += weights.d[k][j] * (k == 0 ? ds[j] : -dy[j]);
    }
  }
  return found;
}

}  // namespace jadmm
