#include "solver/auto/scaled_problem.hpp"

#include <cmath>
#include <numeric>

#include "kernels/vector_ops.hpp"
#include "solver/auto/whitening.hpp"

namespace jadmm {

ScaledProblem::ScaledProblem(Context context)
    : context_(context), b_(context.problem.constraint().b) {
  const Constraint& constraint = context.problem.constraint();
  const bool scaling = context.options.accelerations.scaling;
  if (scaling) {
    Vector row_squares = constraint.row_squares;
    context.lockstep.share(row_squares);
    row_scaling_ = RowScaling(row_squares);
    whiten(context, row_scaling_);
  }
  users_b_norm_ = norm(b_);
  row_scaling_.apply(b_);
  b_norm_ = norm(b_);

  // Without scaling, one factor for all columns keeps their lengths at most 1.
  column_scales_ = column_lengths();
  double longest = norm_inf(column_scales_);
  context.lockstep.agree({largest(longest), shared(b_norm_)});
  if (!std::isnormal(longest)) longest = 1;
  for (double& value : column_scales_)
    value = 1 / (scaling && std::isnormal(value) ? value : longest);

  Indices own(constraint.owned.count);
  std::iota(own.begin(), own.end(), constraint.owned.first);
  f_ = context.problem.f().restricted(own, column_scales_);
}

Vector ScaledProblem::column_lengths() const {
  const Constraint& constraint = context_.problem.constraint();
  Vector lengths = constraint.column_norms;
  if (row_scaling_.is_identity()) return lengths;
  std::vector<Vector> rooms(context_.workspace.threads, Vector(rows()));
  const auto measure = [&](Index thread, Index first, ColumnList group) {
    for (Index j = 0; j < group.cols(); ++j) {
      copy(group.column(j), rooms[thread]);
      row_scaling_.apply(rooms[thread]);
      lengths[first + j] = norm(rooms[thread]);
    }
  };
  constraint.block->visit(measure, context_.workspace);
  return lengths;
}

double ScaledProblem::relative_residual(ConstSpan r) const {
  const double here = norm(r) / b_norm_;
  if (row_scaling_.is_identity()) return here;
  scratch_.assign(r.begin(), r.end());
  row_scaling_.undo(scratch_);
  return max_or_nan(here, norm(scratch_) / users_b_norm_);
}

Index ScaledProblem::support_size(ConstSpan x) const {
  double count = real(count_nonzeros(x));
  context_.lockstep.agree({summed(count)});
  return static_cast<Index>(count);
}

Point ScaledProblem::scaled(const Evaluation& evaluation) const {
  Point point{evaluation.x, evaluation.y, evaluation.slopes};
  for (Index j = 0; j < point.x.size(); ++j) point.x[j] /= column_scales_[j];
  row_scaling_.undo_transposed(point.y);
  multiply(column_scales_, point.slopes, point.slopes);
  return point;
}

void ScaledProblem::unscale(const Point& point, Evaluation& evaluation) const {
  multiply(column_scales_, point.x, evaluation.x);
  copy(point.y, evaluation.y);
  row_scaling_.apply_transposed(evaluation.y);
}

}  // namespace jadmm
