#include "functions/loss.hpp"

#include <numeric>

#include "base/roots.hpp"
#include "kernels/vector_ops.hpp"

namespace jadmm {

void Jacobian::multiply(ConstSpan v, Span out) const {
  jadmm::multiply(diagonal, v, out);
  for (const auto& [factor, u] : terms) add_scaled(factor * dot(u, v), u, out);
}

double significant_sum(ConstSpan values) {
  const double total = std::reduce(values.begin(), values.end());
  return std::abs(total) > 4e-15 * norm_1(values) ? total : 0;
}

double Loss::balancing_shift(ConstSpan z, double guess, double step) const {
  Vector shifted(z.size());
  Vector y(z.size());
  const auto slope = [&](double shift) {
    for (Index i = 0; i < z.size(); ++i) shifted[i] = z[i] + shift;
    multiplier(shifted, y);
    return -significant_sum(y);
  };
  const double first = slope(guess);
  return monotone_root(slope, guess, first, std::copysign(step, -first));
}

}  // namespace jadmm
