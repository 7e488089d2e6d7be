#include "functions/l1_norm.hpp"

#include <cmath>

#include "kernels/vector_ops.hpp"

namespace jadmm {

double L1Norm::value(ConstSpan x) const {
  if (weights_.empty()) return norm_1(x);
  double total = 0;
  for (Index j = 0; j < x.size(); ++j) total += weights_[j] * std::abs(x[j]);
  return total;
}

// Soft thresholding.
void L1Norm::prox(Index first, double step, Span x) const {
  for (Index j = 0; j < x.size(); ++j) {
    const double threshold = step * weight(first + j);
    x[j] -= std::max(-threshold, std::min(threshold, x[j]));
  }
}

Interval L1Norm::slopes_at(Index j, double x) const {
  return {x > 0 ? weight(j) : -weight(j), x < 0 ? -weight(j) : weight(j)};
}

double L1Norm::dual_gauge(ConstSpan slopes) const {
  if (weights_.empty()) return norm_inf(slopes);
  double gauge = 0;
  for (Index j = 0; j < slopes.size(); ++j) {
    gauge = max_or_nan(gauge, std::abs(slopes[j]) / weights_[j]);
  }
  return gauge;
}

std::unique_ptr<SeparableFunction> L1Norm::restricted(const Indices& columns,
                                                      ConstSpan scales) const {
  auto part = std::make_unique<L1Norm>();
  part->weights_.resize(columns.size());
  for (Index k = 0; k < columns.size(); ++k) part->weights_[k] = weight(columns[k]) * scales[k];
  return part;
}

}  // namespace jadmm
