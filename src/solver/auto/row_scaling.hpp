#pragma once

#include <vector>

#include "base/types.hpp"

namespace jadmm {

// A change of the rows, F = S_k ... S_1 D. The diagonal D evens out their lengths, and each S
// shrinks one direction that would otherwise dominate all columns. FAx = Fb has the same
// solutions as Ax = b; if u is a multiplier for it, then y = F'u is one for Ax = b.
class RowScaling {
 public:
  RowScaling() = default;  // the identity
  explicit RowScaling(ConstSpan row_squares);

  // Adds an S that multiplies this unit vector by `factor`.
  void shrink(ConstSpan direction, double factor);

  [[nodiscard]] bool is_identity() const { return diagonal_.empty() && directions_.empty(); }
  [[nodiscard]] Index shrunk_directions() const { return directions_.size(); }
  [[nodiscard]] double diagonal(Index i) const { return diagonal_.empty() ? 1 : diagonal_[i]; }

  void apply(Span r) const;
  void undo(Span r) const;
  void apply_transposed(Span u) const;
  void undo_transposed(Span y) const;

 private:
  enum class Power { kOne, kInverse };
  void times_d(Power power, Span v) const;
  void times_s(Index k, Power power, Span v) const;

  Vector diagonal_;
  std::vector<Vector> directions_;
  Vector factors_;
};

}  // namespace jadmm
