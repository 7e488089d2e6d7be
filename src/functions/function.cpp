#include "functions/function.hpp"

namespace jadmm {

ProxDerivative SeparableFunction::prox_derivative(double step, ConstSpan x) const {
  ProxDerivative d{Vector(x.size())};
  for (Index j = 0; j < x.size(); ++j) d.diagonal[j] = slopes_at(j, x[j]).is_point() ? step : 0;
  return d;
}

Vector SeparableFunction::keenness(ConstSpan x, ConstSpan slopes) const {
  return keenness_by([&](Index j) { return slopes_at(j, 0); }, x, slopes);
}

void SeparableFunction::Conjugate::add_linear(Interval bounds, double slope, double x,
                                              ConstSpan lengths, Index j) {
  if (slope == 0) return;
  const double best = bounds.end_towards(slope);
  value += slope * (std::isfinite(best) ? best : x);
  if (!std::isfinite(best))
    excess = max_or_nan(excess, std::abs(slope) / (lengths.empty() ? 1 : lengths[j]));
}

}  // namespace jadmm
