#pragma once

#include <vector>

#include "base/types.hpp"

namespace jadmm {

// The Cholesky factor of a small positive semidefinite matrix that gains and loses rows and
// columns. Each change costs the square of its size.
class GrowingCholesky {
 public:
  [[nodiscard]] Index size() const { return rows_.size(); }

  // The matrix's new last row, up to the diagonal. Its pivot is kept above `least` times that.
  void append(ConstSpan row, double least);
  [[nodiscard]] double last_pivot() const { return square(rows_.back().back()); }
  void remove(Index position);

  void solve(Span rhs) const;

 private:
  void solve_lower(Span rhs) const;

  std::vector<Vector> rows_;
};

}  // namespace jadmm
