#include "solver/auto/set/working_set.hpp"

#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "kernels/blas.hpp"
#include "kernels/vector_ops.hpp"

namespace jadmm {
namespace {

constexpr Index kTileWidth = 256;

}  // namespace

void WorkingSet::select(const Indices& own) {
  placement_.select(own);
  scales_ = placement_.pull(problem_.column_scales());
  f_ = context().problem.f().restricted(placement_.held_columns(), scales_);
  entries_ =
      real(is_sparse() ? placement_.block().sparse()->values.size() : held() * problem_.rows());
  context().lockstep.agree({summed(entries_)});
}

void WorkingSet::select_all() {
  if (size() == problem_.cols()) return;
  Indices all(problem_.column_scales().size());
  std::iota(all.begin(), all.end(), 0);
  select(all);
}

bool WorkingSet::in_memory() const {
  double streamed = held_columns().in_memory() ? 0 : 1;
  context().lockstep.agree({largest(streamed)});
  return streamed == 0;
}

void WorkingSet::transfer(const Archive& archive, const std::string& name, ScaledProblem::Unit unit,
                          Vector& held_values) const {
  Vector own(problem_.column_scales().size());
  if (!archive.loading()) push(held_values, own);
  problem_.transfer(archive, name, unit, own);
  if (archive.loading()) held_values = pull(own);
}

void WorkingSet::sweep(ConstSpan y, SweepRule rule, Span out) {
  copy(y, v_);
  problem_.row_scaling().apply_transposed(v_);
  const auto scaled_rule = [&](Index first, ConstSpan dots, Span weights) {
    const ConstSpan scales = slice(scales_, {first, dots.size()});
    std::array<double, ColumnBlock::kLargestGroup> scaled_dots;
    multiply(scales, dots, scaled_dots);
    rule(first, slice(scaled_dots, {0, dots.size()}), weights);
    multiply(scales, weights, weights);
  };
  placement_.block().sweep(v_, scaled_rule, out, context().workspace);
  context().lockstep.sum(out);
  problem_.row_scaling().apply(out);
}

Vector WorkingSet::slopes(ConstSpan y) {
  Vector result(held());
  Vector unused(problem_.rows());
  const auto rule = [&](Index first, ConstSpan dots, Span weights) {
    copy(dots, slice(result, {first, dots.size()}));
    set_zero(weights);
  };
  sweep(y, rule, unused);
  return result;
}

Vector WorkingSet::product(ConstSpan x) {
  Vector result(problem_.rows());
  const auto rule = [&](Index first, ConstSpan, Span weights) {
    copy(slice(x, {first, weights.size()}), weights);
  };
  sweep(problem_.b(), rule, result);
  return result;
}

Vector WorkingSet::shortfall(ConstSpan x) {
  Vector result = product(x);
  combine(1, problem_.b(), -1, result, result);
  return result;
}

std::optional<SparseColumns> WorkingSet::compressed() const {
  const RowScaling& rows = problem_.row_scaling();
  if (placement_.block().sparse() == nullptr || rows.mixes_rows()) return std::nullopt;
  const auto& [m, starts, row, values] = *placement_.block().sparse();
  SparseColumns a{
      m, {starts.begin(), starts.end()}, {row.begin(), row.end()}, {values.begin(), values.end()}};
  for (Index j = 0; j < a.cols(); ++j) {
    for (Index e = a.starts[j]; e < a.starts[j + 1]; ++e)
      a.values[e] *= scales_[j] * rows.diagonal(a.row[e]);
  }
  return a;
}

std::vector<Vector> WorkingSet::sums_by_slot(const ProxDerivative& d) {
  std::vector<Vector> sums(d.slots, Vector(problem_.rows()));
  const auto add = [&](Index, Index first, ColumnList group) {
    for (Index j = first; j < first + group.cols(); ++j)
      add_scaled(scales_[j] * d.radial[j], group.column(j - first), sums[d.slot[j]]);
  };
  Workspace one_thread(problem_.rows(), 1, context().workspace.ledger);
  placement_.block().visit(add, one_thread);
  for (Vector& sum : sums) {
    context().lockstep.sum(sum);
    problem_.row_scaling().apply(sum);
  }
  return sums;
}

double WorkingSet::gram_cost(const ScaledProblem& problem, Index columns) {
  constexpr double kFlopsAnEntry = 8;
  const double m = real(problem.rows());
  const double ranks = problem.context().lockstep.communicator().size();  // each factors it
  return (m * m * real(columns) + ranks * m * m * m / 3) / kFlopsAnEntry;
}

bool WorkingSet::set_aside_for_gram() {
  const double m = real(problem_.rows());
  return placement_.set_aside(sizeof(double) * m * (2 * m + kTileWidth));  // MPI makes a copy
}

// One thread packs scaled columns into a tile, and BLAS, on all threads, does the real work.
void WorkingSet::weighted_gram(ConstSpan weights, Span gram) {
  const Index rows = problem_.rows();
  Vector tile(rows * std::min(kTileWidth, held()));
  Index filled = 0;
  const auto flush = [&] {
    problem_.row_scaling().apply_to_columns(rows, slice(tile, {0, rows * filled}));
    blas::add_outer_products({tile.data(), rows, std::exchange(filled, 0)}, gram);
  };
  const auto pack = [&](Index, Index first, ColumnList group) {
    for (Index j = 0; j < group.cols(); ++j) {
      if (weights[first + j] == 0) continue;
      const Span column = slice(tile, {rows * filled, rows});
      const double factor = scales_[first + j] * std::sqrt(weights[first + j]);
      combine(factor, group.column(j), 0, group.column(j), column);
      if (++filled == kTileWidth) flush();
    }
  };
  set_zero(gram);
  Workspace one_thread(rows, 1, context().workspace.ledger);
  placement_.block().visit(pack, one_thread);
  flush();
  context().lockstep.sum(gram);
}

}  // namespace jadmm
