#pragma once

#include <memory>

#include "base/interval.hpp"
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

  // The second derivative of f_j at x; infinite at a kink or a bound.
  [[nodiscard]] virtual double curvature_at(Index j, double x) const = 0;

  // The subdifferential of f_j at x: the slopes a_j'y for which x_j = x is optimal.
  [[nodiscard]] virtual Interval slopes_at(Index j, double x) const = 0;

  // For choosing a working set: infinite for a variable that is away from zero or has no kink
  // there, and for the others how far their slope is beyond the subdifferential.
  [[nodiscard]] virtual Vector keenness(ConstSpan x, ConstSpan slopes) const {
    Vector scores(x.size());
    for (Index j = 0; j < x.size(); ++j) {
      const Interval allowed = slopes_at(j, 0);
      scores[j] = x[j] != 0 || allowed.is_point() ? HUGE_VAL : -allowed.slack(slopes[j]);
    }
    return scores;
  }

  [[nodiscard]] virtual bool is_local() const { return true; }

  // The least t >= 0 that brings slopes / t into the domain of the conjugate f*. A multiplier y
  // with slopes A'y gives a lower bound once it is divided by max(1, t).
  [[nodiscard]] virtual double dual_gauge(ConstSpan slopes) const = 0;

  // f_j* at a slope that dual_gauge() has scaled. Where no factor can bring it into the domain, as
  // for a variable with no penalty, the supremum is taken at x alone, and the excess is reported.
  struct Conjugate {
    double value = 0;
    double excess = 0;
  };
  [[nodiscard]] virtual Conjugate conjugate(Index j, double slope, double x) const = 0;

  // The function sum_k f_j(scales_k u_k) of u, with j = columns_k. The columns are numbered as in
  // all of A and may be another rank's, since a working set moves them about.
  [[nodiscard]] virtual std::unique_ptr<SeparableFunction> restricted(const Indices& columns,
                                                                      ConstSpan scales) const = 0;
};

}  // namespace jadmm
