#include "functions/with_intercept.hpp"

#include "base/roots.hpp"
#include "kernels/vector_ops.hpp"

namespace jadmm {
namespace {

Vector plus(ConstSpan z, double shift) {
  Vector sum(z.begin(), z.end());
  for (double& value : sum) value += shift;
  return sum;
}

// A large shift leaves its rounding in the sum of y, which a column's mean would magnify. Each
// entry moves by a like part of itself, and so keeps its sign.
void balance(Span y) {
  const double part = relative(std::reduce(y.begin(), y.end()), norm_1(y));
  for (double& value : y) value -= part * std::abs(value);
}

}  // namespace

Loss::Fit WithIntercept::fit(ConstSpan z) const {
  const double shift = inner_->best_shift(z);
  Fit fit = inner_->fit(plus(z, shift));
  fit.intercept = shift;
  return fit;
}

// At a kink there is a choice of subgradients, and it must be the one that adds up to zero.
void WithIntercept::multiplier(ConstSpan z, Span y) const {
  const Vector shifted = plus(z, inner_->best_shift(z));
  inner_->multiplier(shifted, y);
  if (is_smooth() || radius() > 0) return balance(y);
  const double part = significant_sum(y) / real(std::ranges::count(shifted, 0.0));
  for (Index i = 0; i < y.size(); ++i) {
    if (shifted[i] == 0) y[i] -= part;
  }
}

void WithIntercept::second_order(ConstSpan z, Span y, Span h) const {
  inner_->second_order(plus(z, inner_->best_shift(z)), y, h);
}

double WithIntercept::inner_prox(double step, ConstSpan v, Span shifted, Span q) const {
  Vector moves(v.size());
  const auto total_move = [&](double shift) {
    for (Index i = 0; i < v.size(); ++i) shifted[i] = v[i] + shift;
    inner_->prox(step, shifted, q);
    combine(1, shifted, -1, q, moves);
    return significant_sum(moves);
  };
  // No entry moves faster than the shift, so this first step is never too long.
  const double guess = -mean(v);
  const double first = total_move(guess);
  return monotone_root(total_move, guess, first, -first / real(v.size()));
}

void WithIntercept::prox(double step, ConstSpan v, Span q) const {
  Vector shifted(v.size());
  const double shift = inner_prox(step, v, shifted, q);
  for (double& value : q) value -= shift;
}

// J + k k' / 1'k with k = (I - J) 1, where J is the inner one.
Jacobian WithIntercept::prox_jacobian(double step, ConstSpan v, ConstSpan /*q*/) const {
  Vector shifted(v.size());
  Vector k(v.size());
  inner_prox(step, v, shifted, k);
  Jacobian jacobian = inner_->prox_jacobian(step, shifted, k);
  const Vector ones(v.size(), 1);
  jacobian.multiply(ones, k);
  combine(1, ones, -1, k, k);
  if (const double total = dot(ones, k); total > 0) jacobian.terms.emplace_back(1 / total, k);
  return jacobian;
}

double WithIntercept::dual_residual(ConstSpan y) const {
  return relative(std::abs(mean(y)) * std::sqrt(real(y.size())), norm(y));
}

}  // namespace jadmm
