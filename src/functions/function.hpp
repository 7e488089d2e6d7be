#pragma once

#include "base/types.hpp"

namespace jadmm {

// A closed convex function f(x) = sum_j f_j(x_j) of one rank's variables.
class SeparableFunction {
 public:
  SeparableFunction() = default;
  virtual ~SeparableFunction() = default;
  SeparableFunction(const SeparableFunction&) = delete;
  SeparableFunction& operator=(const SeparableFunction&) = delete;

  [[nodiscard]] virtual double value(ConstSpan x) const = 0;

  // x_j <- argmin_u f_j(u) + (u - x_j)^2 / (2 step), for the variables first, first + 1, ...
  virtual void prox(Index first, double step, Span x) const = 0;

  // The least t >= 0 that brings slopes / t into the domain of the conjugate f*. A multiplier y
  // with slopes A'y gives a lower bound once it is divided by max(1, t).
  [[nodiscard]] virtual double dual_gauge(ConstSpan slopes) const = 0;
};

}  // namespace jadmm
