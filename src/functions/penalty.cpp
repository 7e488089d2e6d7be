#include "functions/penalty.hpp"

#include <cmath>

namespace jadmm {
namespace {

constexpr double kUnlimited = std::numeric_limits<double>::infinity();

double shrunk(double x, double threshold) { return x - std::clamp(x, -threshold, threshold); }

}  // namespace

double Penalty::value(ConstSpan x) const {
  double total = 0;
  for (Index j = 0; j < x.size(); ++j) total += own(j).value(x[j]);
  return total;
}

void Penalty::prox(Index first, double step, Span x) const {
  for (Index j = 0; j < x.size(); ++j) x[j] = own(first + j).prox(step, x[j]);
}

double Penalty::curvature_at(Index j, double x) const {
  if (!slopes_at(j, x).is_point()) return kUnlimited;
  return own(j).quadratic;
}

double Penalty::dual_gauge(ConstSpan slopes) const {
  double gauge = 0;
  for (Index j = 0; j < slopes.size(); ++j) {
    const auto& [absolute, quadratic, lower, upper] = own(j);
    if (absolute > 0 && quadratic == 0 && std::isinf(slopes[j] > 0 ? upper : lower)) {
      gauge = max_or_nan(gauge, std::abs(slopes[j]) / absolute);
    }
  }
  return gauge;
}

SeparableFunction::Conjugate Penalty::conjugate(Index j, double slope, double x) const {
  const Term& term = own(j);
  const double excess = shrunk(slope, term.absolute);
  const double best = std::clamp(relative(excess, term.quadratic), term.lower, term.upper);
  if (std::isfinite(best)) return {slope * best - term.value(best)};
  if (term.absolute == 0) return {slope * x, std::abs(slope)};
  const double least = std::clamp(0.0, term.lower, term.upper);  // the excess is rounding
  return {slope * least - term.value(least)};
}

std::unique_ptr<SeparableFunction> Penalty::restricted(const Indices& columns,
                                                       ConstSpan scales) const {
  std::vector<Term> terms(columns.size());
  for (Index k = 0; k < columns.size(); ++k) {
    const auto& [absolute, quadratic, lower, upper] = of_column(columns[k]);
    const double scale = scales[k];
    terms[k] = {absolute * scale, quadratic * scale * scale, lower / scale, upper / scale};
  }
  return std::make_unique<Penalty>(std::move(terms), 0);
}

}  // namespace jadmm
