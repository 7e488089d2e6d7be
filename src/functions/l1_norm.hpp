// f(x) = sum_j w_j |x_j| with w_j > 0. Its conjugate is zero on the box |s_j| <= w_j and infinite
// outside.
#pragma once

#include "functions/function.hpp"

namespace jadmm {

class L1Norm final : public SeparableFunction {
 public:
  L1Norm() = default;  // every w_j is 1

  [[nodiscard]] double value(ConstSpan x) const override;
  void prox(Index first, double step, Span x) const override;
  [[nodiscard]] Conjugate conjugate(ConstSpan, double, ConstSpan, Yardstick) const override {
    return {};
  }
  [[nodiscard]] Interval slopes_at(Index j, double x) const override;
  [[nodiscard]] double dual_gauge(ConstSpan slopes) const override;
  [[nodiscard]] std::unique_ptr<SeparableFunction> restricted(const Indices& columns,
                                                              ConstSpan scales) const override;

 private:
  [[nodiscard]] double weight(Index j) const { return weights_.empty() ? 1 : weights_[j]; }

  Vector weights_;  // empty if all are 1
};

}  // namespace jadmm
