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
      [&](Index thread, Index first, Panel group) {
        std::array<double, kLargestGroup> dots;
        std::array<double, kLargestGroup> weights;
        column_dots(group, v, dots);
        rule(first, slice(dots, {0, group.cols}), slice(weights, {0, group.cols}));
        add_columns(group, weights, thread == 0 ? out : Span(partial_sums[thread - 1]));
      },
      workspace);
  for (const Vector& partial : partial_sums) add_scaled(1, partial, out);
}

void ColumnBlock::visit_groups(Index thread, Index first, Panel columns, Visitor visitor) {
  constexpr Index kGroupEntries = Index{1} << 16;  // 512 KiB: long streams, yet still in cache
  const Index width =
      std::clamp(kGroupEntries / columns.rows / kStreams * kStreams, kStreams, kLargestGroup);
  for_each_piece({0, columns.cols}, width, [&](Range group) {
    visitor(thread, first + group.first, columns.columns(group));
  });
}

Index ColumnBlock::threads_for_pass(const Workspace& workspace) const {
  return useful_threads(workspace.threads, rows_ * cols_);
}

}  // namespace jadmm
