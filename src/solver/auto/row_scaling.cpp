#include "solver/auto/row_scaling.hpp"

#include <cmath>

#include "kernels/vector_ops.hpp"

namespace jadmm {

RowScaling::RowScaling(ConstSpan row_squares) {
  constexpr double kHarmlessSpread = 4;  // of the squares: scaling would not repay its pass
  const double longest = norm_inf(row_squares);
  const auto is_short = [&](double squares) {
    return squares > 0 && kHarmlessSpread * squares < longest;
  };
  if (std::ranges::none_of(row_squares, is_short)) return;
  for (const double squares : row_squares) {
    diagonal_.push_back(squares > 0 ? std::sqrt(longest) / std::sqrt(squares) : 1);
  }
}

void RowScaling::shrink(ConstSpan direction, double factor) {
  directions_.emplace_back(direction.begin(), direction.end());
  factors_.push_back(factor);
}

void RowScaling::apply(Span r) const {
  times_d(Power::kOne, r);
  for (Index k = 0; k < factors_.size(); ++k) times_s(k, Power::kOne, r);
}

void RowScaling::undo(Span r) const {
  for (Index k = factors_.size(); k-- > 0;) times_s(k, Power::kInverse, r);
  times_d(Power::kInverse, r);
}

void RowScaling::apply_transposed(Span u) const {
  for (Index k = factors_.size(); k-- > 0;) times_s(k, Power::kOne, u);
  times_d(Power::kOne, u);
}

void RowScaling::undo_transposed(Span y) const {
  times_d(Power::kInverse, y);
  for (Index k = 0; k < factors_.size(); ++k) times_s(k, Power::kInverse, y);
}

void RowScaling::times_d(Power power, Span v) const {
  if (power == Power::kOne) return multiply(diagonal_, v, v);
  for (Index i = 0; i < diagonal_.size(); ++i) v[i] /= diagonal_[i];
}

void RowScaling::times_s(Index k, Power power, Span v) const {
  const double factor = power == Power::kOne ? factors_[k] : 1 / factors_[k];
  add_scaled((factor - 1) * dot(directions_[k], v), directions_[k], v);
}

}  // namespace jadmm
