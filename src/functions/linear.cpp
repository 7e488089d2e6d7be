#include "functions/linear.hpp"

namespace jadmm {

double Linear::value(ConstSpan x) const {
  double total = 0;
  for (Index j = 0; j < x.size(); ++j) total += own(j).cost * x[j];
  return total;
}

void Linear::prox(Index first, double step, Span x) const {
  for (Index j = 0; j < x.size(); ++j) {
    const auto& [cost, bounds] = own(first + j);
    x[j] = bounds.nearest(x[j] - step * cost);
  }
}

Interval Linear::slopes_at(Index j, double x) const {
  const auto& [cost, bounds] = own(j);
  return {x <= bounds.low ? -HUGE_VAL : cost, x >= bounds.high ? HUGE_VAL : cost};
}

SeparableFunction::Conjugate Linear::conjugate(ConstSpan slopes, double t, ConstSpan x,
                                               Yardstick by) const {
  Conjugate total;
  for (Index j = 0; j < x.size(); ++j)
    total.add_linear(domain(j), slopes[j] / t - own(j).cost, x[j], by, j);
  return total;
}

std::unique_ptr<SeparableFunction> Linear::restricted(const Indices& columns,
                                                      ConstSpan scales) const {
  std::vector<Term> terms(columns.size());
  for (Index k = 0; k < columns.size(); ++k) {
    const auto& [cost, bounds] = terms_[columns[k]];
    terms[k] = {cost * scales[k], {bounds.low / scales[k], bounds.high / scales[k]}};
  }
  return std::make_unique<Linear>(std::move(terms), 0);
}

}  // namespace jadmm
