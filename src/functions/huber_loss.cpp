#include "functions/huber_loss.hpp"

#include "kernels/vector_ops.hpp"

namespace jadmm {

Loss::Fit HuberLoss::fit(ConstSpan z) const {
  if (is_squares()) return {dot(z, z) / 2};
  double total = 0;
  for (const double value : z) total += slope(value) * (value - softness_ * slope(value) / 2);
  return {total};
}

void HuberLoss::multiplier(ConstSpan z, Span y) const {
  if (is_squares()) return combine(-1, z, 0, z, y);
  for (Index i = 0; i < z.size(); ++i) y[i] = -slope(z[i]);
}

// Where the loss is linear, h is a small part of that of the parabola which touches it from above.
void HuberLoss::second_order(ConstSpan z, Span y, Span h) const {
  multiplier(z, y);
  for (Index i = 0; i < z.size(); ++i)
    h[i] = std::abs(y[i]) < limit_ ? 1 / softness_ : limit_ / std::abs(z[i]) / 100;
}

double HuberLoss::best_shift(ConstSpan z) const {
  if (std::isinf(limit_)) return -mean(z);
  Vector sorted(z.begin(), z.end());
  const auto median = sorted.begin() + std::ssize(sorted) / 2;
  std::ranges::nth_element(sorted, median);
  return is_smooth() ? balancing_shift(z, -*median, limit_) : -*median;
}

void HuberLoss::prox(double step, ConstSpan v, Span q) const {
  const double knee = limit_ * (step + softness_);
  const double shrinking = softness_ / (step + softness_);
  for (Index i = 0; i < v.size(); ++i) {
    q[i] = std::abs(v[i]) <= knee ? shrinking * v[i] : v[i] - std::copysign(step * limit_, v[i]);
  }
}

Jacobian HuberLoss::prox_jacobian(double step, ConstSpan v, ConstSpan /*q*/) const {
  Jacobian jacobian{Vector(v.size(), softness_ / (step + softness_)), {}};
  for (Index i = 0; i < v.size(); ++i) {
    if (std::abs(v[i]) > limit_ * (step + softness_)) jacobian.diagonal[i] = 1;
  }
  return jacobian;
}

double HuberLoss::dual_gauge(ConstSpan y) const { return norm_inf(y) / limit_; }

double HuberLoss::conjugate(ConstSpan y, double t) const {
  return softness_ * square(norm(y) / t) / 2;
}

}  // namespace jadmm
