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

void BarrierSystem::set_kinds(std::vector<Kind> kinds) {
  kinds_ = std::move(kinds);
  constant_column_.assign(set_.problem().rows(), 1 / std::sqrt(real(set_.problem().rows())));
  forget_shift();
}

Vector BarrierSystem::of_columns(const Parts& parts) const {
  Vector total(set_.held());
  for (Index k = 0; k < parts.size(); ++k) {
    if (kinds_[k] == Kind::kColumns) add_scaled(1, parts[k], total);
  }
  return total;
}

Vector BarrierSystem::shortfall(const Parts& x, ConstSpan b) const {
  Vector rest = set_.product(of_columns(x));
  combine(1, b, -1, rest, rest);
  for (Index k = 0; k < x.size(); ++k) {
    if (kinds_[k] == Kind::kRows) add_scaled(1, x[k], rest);
    if (kinds_[k] == Kind::kShift) add_scaled(-x[k][0], constant_column_, rest);
  }
  return rest;
}

Vector BarrierSystem::slopes(Index k, const Vector& y, const Vector& of_columns) const {
  if (kinds_[k] == Kind::kColumns) return of_columns;
  Vector slopes = kinds_[k] == Kind::kRows ? y : Vector{-dot(constant_column_, y)};
  scale(-1, slopes);
  if (kinds_[k] == Kind::kShift) set_.context().lockstep.share(slopes);
  return slopes;
}

Jacobian BarrierSystem::of_rows(const Weights& weights) const {
  Jacobian h{weights.give, {}};
  h.diagonal.resize(set_.problem().rows());
  for (Index k = 0; k < weights.d.size(); ++k) {
    if (kinds_[k] == Kind::kRows) add_scaled(1, weights.d[k], h.diagonal);
    if (kinds_[k] == Kind::kShift) h.terms.emplace_back(weights.d[k][0], constant_column_);
  }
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
        equations_.solve(h, of_columns(weights.d), std::move(rest), length, goal, kMostRefinements);
    found.error = error;
    add_scaled(1, dy, found.multiplier);
    for (Index k = 0; k < x.size(); ++k) add_products(1, weights.d[k], slopes(k, dy, ds), x[k]);
  }
  return found;
}

}  // namespace jadmm
