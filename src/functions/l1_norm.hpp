// f(x) = |x|_1. Its conjugate is zero on the box |s|_inf <= 1 and infinite outside.
#pragma once

#include <algorithm>

#include "functions/function.hpp"
#include "kernels/vector_ops.hpp"

namespace jadmm {

class L1Norm final : public SeparableFunction {
 public:
  [[nodiscard]] double value(ConstSpan x) const override { return norm_1(x); }

  // Soft thresholding.
  void prox(Index /*first*/, double step, Span x) const override {
    for (double& value : x) value -= std::clamp(value, -step, step);
  }

  [[nodiscard]] double dual_gauge(ConstSpan slopes) const override { return norm_inf(slopes); }
};

}  // namespace jadmm
