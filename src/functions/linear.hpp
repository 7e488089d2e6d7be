// f(x) = c'x on the box lower_j <= x_j <= upper_j.
#pragma once

#include <utility>
#include <vector>

#include "functions/function.hpp"

namespace jadmm {

class Linear final : public SeparableFunction {
 public:
  struct Term {
    double cost = 0;
    Interval bounds;
  };

  // One term for every column of A. This rank's begin at `first_own`.
  Linear(std::vector<Term> terms, Index first_own) : terms_(std::move(terms)), first_(first_own) {}

  [[nodiscard]] double value(ConstSpan x) const override;
  void prox(Index first, double step, Span x) const override;
  [[nodiscard]] Interval domain(Index j) const override { return own(j).bounds; }
  [[nodiscard]] Interval slopes_at(Index j, double x) const override;
  [[nodiscard]] double dual_gauge(ConstSpan /*slopes*/) const override { return 0; }
  [[nodiscard]] Conjugate conjugate(ConstSpan slopes, double t, ConstSpan x,
                                    Yardstick by) const override;
  [[nodiscard]] std::unique_ptr<SeparableFunction> restricted(const Indices& columns,
                                                              ConstSpan scales) const override;

  [[nodiscard]] const Term& own(Index j) const { return terms_[first_ + j]; }

 private:
  std::vector<Term> terms_;
  Index first_;
};

}  // namespace jadmm
