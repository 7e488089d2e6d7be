// f(x) = sum_j w_j |x_j| + q_j x_j^2 / 2 on the box lower_j <= x_j <= upper_j, with w, q >= 0.
#pragma once

#include <limits>
#include <utility>
#include <vector>

#include "functions/function.hpp"

namespace jadmm {

class Penalty final : public SeparableFunction {
 public:
  struct Term {
    double absolute = 0;   // w
    double quadratic = 0;  // q
    double lower = -std::numeric_limits<double>::infinity();
    double upper = std::numeric_limits<double>::infinity();
  };

  // One term for every column of A, or one for them all. This rank's begin at `first_own`.
  Penalty(std::vector<Term> terms, Index first_own) : terms_(std::move(terms)), first_(first_own) {}

  [[nodiscard]] double value(ConstSpan x) const override;
  void prox(Index first, double step, Span x) const override;
  [[nodiscard]] double curvature_at(Index j, double x) const override;
  [[nodiscard]] Interval slopes_at(Index j, double x) const override;
  [[nodiscard]] double dual_gauge(ConstSpan slopes) const override;
  [[nodiscard]] Conjugate conjugate(Index j, double slope, double x) const override;
  [[nodiscard]] std::unique_ptr<SeparableFunction> restricted(const Indices& columns,
                                                              ConstSpan scales) const override;

 private:
  [[nodiscard]] const Term& of_column(Index column) const {
    return terms_[terms_.size() == 1 ? 0 : column];
  }
  [[nodiscard]] const Term& own(Index j) const { return of_column(first_ + j); }

  std::vector<Term> terms_;
  Index first_;
};

}  // namespace jadmm
