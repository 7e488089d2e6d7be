#include "matrix/column_block.hpp"

#include <array>

#include "kernels/vector_ops.hpp"
#include "parallel/threads.hpp"

namespace jadmm {

void ColumnBlock::sweep(ConstSpan v, SweepRule rule, Span out, Workspace& workspace) const {
  const auto partial_sums =
      std::span(workspace.partial_sums).first(threads_for_pass(workspace) - 1);
  set_zero(out);
  for (Vector& partial : partial_sums) set_zero(partial);
  visit(
      [&](Index thread, Index first, ColumnList group) {
        std::array<double, kLargestGroup> dots;
        std::array<double, kLargestGroup> weights;
        column_dots(group, v, dots);
        rule(first, slice(dots, {0, group.cols()}), slice(weights, {0, group.cols()}));
        add_columns(group, weights, thread == 0 ? out : Span(partial_sums[thread - 1]));
      },
      workspace);
  for (const Vector& partial : partial_sums) add_scaled(1, partial, out);
}

Magnitudes ColumnBlock::magnitudes(ConstSpan x, ConstSpan y, Workspace& workspace) const {
  Magnitudes sizes{Vector(rows_), Vector(cols_)};
  const auto add = [&](Index, Index first, ColumnList group) {
    for (Index j = 0; j < group.cols(); ++j) {
      for (Index i = 0; i < rows_; ++i) {
        sizes.of_rows[i] += std::abs(group.column(j)[i] * x[first + j]);
        sizes.of_columns[first + j] += std::abs(group.column(j)[i] * y[i]);
      }
    }
  };
  Workspace one_thread(rows_, 1, workspace.ledger);
  visit(add, one_thread);
  return sizes;
}

void ColumnBlock::visit_groups(Index thread, Range columns, FunctionRef<const double*(Index)> start,
                               Visitor visitor) const {
  constexpr Index kGroupEntries = Index{1} << 16;  // 512 KiB: long streams, yet still in cache
  const Index width =
      std::clamp(kGroupEntries / rows_ / kStreams * kStreams, kStreams, kLargestGroup);
  std::array<const double*, kLargestGroup> starts;
  for_each_piece(columns, width, [&](Range group) {
    for (Index j = 0; j < group.count; ++j) starts[j] = start(group.first + j);
    visitor(thread, group.first, {rows_, slice(starts, {0, group.count})});
  });
}

void ColumnBlock::visit_in_memory(Index count, FunctionRef<const double*(Index)> start,
                                  Visitor visitor, Workspace& workspace) const {
  const Index threads = threads_for_pass(workspace);
  on_threads(threads, [&](Index thread) {
    visit_groups(thread, share({0, count}, thread, threads), start, visitor);
  });
  workspace.ledger.entries_read += real(rows_ * count);
}

Index ColumnBlock::threads_for_pass(const Workspace& workspace) const {
  return useful_threads(workspace.threads, rows_ * cols_);
}

}  // namespace jadmm
