#include "kernels/growing_cholesky.hpp"

#include <limits>
#include <utility>

#include "kernels/vector_ops.hpp"

namespace jadmm {

void GrowingCholesky::solve_lower(Span rhs) const {
  for (Index i = 0; i < size(); ++i) {
    rhs[i] = (rhs[i] - dot(rhs.first(i), slice(rows_[i], {0, i}))) / rows_[i][i];
  }
}

void GrowingCholesky::append(ConstSpan row, double least) {
  Vector next(row.begin(), row.end());
  solve_lower(next);
  const ConstSpan before = slice(next, {0, size()});
  const double floor = least * row.back() + std::numeric_limits<double>::min();
  next.back() = std::sqrt(std::max(row.back() - dot(before, before), 0.0) + floor);
  rows_.push_back(std::move(next));
}

// Each later row is left with one entry too many, which a Givens rotation folds into its diagonal.
void GrowingCholesky::remove(Index position) {
  rows_.erase(rows_.begin() + static_cast<std::ptrdiff_t>(position));
  std::vector<std::pair<double, double>> rotations;
  for (Index i = position; i < size(); ++i) {
    Vector& row = rows_[i];
    for (Index k = position; k < i; ++k) {
      const auto [cosine, sine] = rotations[k - position];
      const double left = row[k];
      row[k] = cosine * left + sine * row[k + 1];
      row[k + 1] = cosine * row[k + 1] - sine * left;
    }
    const double length = std::hypot(row[i], row[i + 1]);
    rotations.emplace_back(row[i] / length, row[i + 1] / length);
    row.pop_back();
    row.back() = length;
  }
}

void GrowingCholesky::solve(Span rhs) const {
  solve_lower(rhs);
  for (Index i = size(); i-- > 0;) {
    rhs[i] /= rows_[i][i];
    add_scaled(-rhs[i], slice(rows_[i], {0, i}), rhs.first(i));
  }
}

}  // namespace jadmm
