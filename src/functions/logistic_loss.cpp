#include "functions/logistic_loss.hpp"

#include "kernels/logistic_ops.hpp"
#include "kernels/vector_ops.hpp"

namespace jadmm {
namespace {

double probability(double margin) { return 1 / (1 + std::exp(margin)); }

}  // namespace

// By symmetry m may be taken to be positive, where the equation is concave, so that Newton's method
// rises to it from any lower bound.
double proximal_margin(double step, double v) {
  if (v < -step / 2) return -proximal_margin(step, -v - step);
  double m = std::max(v, 0.0);
  if (step > 4) {  // m is about log(step), which Newton's steps of length 1 are slow to reach
    const double above = std::max(m, std::log(step)) + 1;
    m = std::max(m, std::log(std::max(step / (above - v) - 1, 1.0)));
  }
  for (int k = 0; k < 50; ++k) {
    const double p = probability(m);
    const double change = (step * p - (m - v)) / (1 + step * p * (1 - p));
    m += change;
    if (!(std::abs(change) > 1e-8)) break;  // the next would be its square
  }
  return m;
}

Loss::Fit LogisticLoss::fit(ConstSpan z) const {
  Vector margins(z.size());
  for (Index i = 0; i < z.size(); ++i) margins[i] = margin(z, i);
  return {sum_of_log_losses(margins)};
}

void LogisticLoss::multiplier(ConstSpan z, Span y) const {
  for (Index i = 0; i < z.size(); ++i) y[i] = margin(z, i);
  to_probabilities(y);
  multiply(labels_, y, y);
}

void LogisticLoss::second_order(ConstSpan z, Span y, Span h) const {
  multiplier(z, y);
  for (Index i = 0; i < z.size(); ++i) {
    const double p = std::abs(y[i]);
    h[i] = p * std::max(1 - p, 1e-4) + 1e-100;
  }
}

void LogisticLoss::prox(double step, ConstSpan v, Span q) const {
  for (Index i = 0; i < v.size(); ++i)
    q[i] = labels_[i] * (proximal_margin(step, margin(v, i)) - 1);
}

Jacobian LogisticLoss::prox_jacobian(double step, ConstSpan /*v*/, ConstSpan q) const {
  Jacobian jacobian{Vector(q.size()), {}};
  for (Index i = 0; i < q.size(); ++i) {
    const double p = probability(std::abs(margin(q, i)));
    jacobian.diagonal[i] = 1 / (1 + step * p * (1 - p));
  }
  return jacobian;
}

double LogisticLoss::dual_gauge(ConstSpan y) const { return norm_inf(y); }

double LogisticLoss::conjugate(ConstSpan y, double t) const {
  constexpr double kRounding = 1e-14;
  Vector p(y.size());
  for (Index i = 0; i < y.size(); ++i) p[i] = labels_[i] * y[i] / t;
  if (std::ranges::any_of(p, [](double value) { return value < -kRounding; })) return HUGE_VAL;
  return dot(labels_, y) / t + sum_of_negative_entropies(p);
}

}  // namespace jadmm
