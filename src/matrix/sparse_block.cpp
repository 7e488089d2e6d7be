#include "matrix/sparse_block.hpp"

#include <array>
#include <numeric>

#include "kernels/sparse_ops.hpp"
#include "kernels/vector_ops.hpp"
#include "parallel/threads.hpp"

namespace jadmm {

void SparseBlock::sweep(ConstSpan v, SweepRule rule, Span out, Workspace& workspace) const {
  constexpr Index kGroup = 256;
  const SparseView& a = columns_;
  const Index threads = a.useful_threads(workspace.threads);
  on_threads(threads, [&](Index thread) {
    const Span sums = thread == 0 ? out : Span(workspace.partial_sums[thread - 1]);
    set_zero(sums);
    std::array<double, kGroup> dots;
    std::array<double, kGroup> weights;
    for_each_piece(a.share(thread, threads), kGroup, [&](Range group) {
      const SparsePanel panel{slice(a.starts, {group.first, group.count + 1}), a.row.data(),
                              a.values.data()};
      sparse_dots(panel, v, dots);
      rule(group.first, slice(dots, {0, group.count}), slice(weights, {0, group.count}));
      add_sparse_columns(panel, weights, sums);
    });
  });
  for (Index thread = 1; thread < threads; ++thread) {
    add_scaled(1, workspace.partial_sums[thread - 1], out);
  }
  workspace.ledger.entries_read += real(a.values.size());
}

Magnitudes SparseBlock::magnitudes(ConstSpan x, ConstSpan y, Workspace& workspace) const {
  const SparseView& a = columns_;
  Magnitudes sizes{Vector(rows()), Vector(cols())};
  for (Index j = 0; j < cols(); ++j) {
    for (Index e = a.starts[j]; e < a.starts[j + 1]; ++e) {
      sizes.of_rows[a.row[e]] += std::abs(a.values[e] * x[j]);
      sizes.of_columns[j] += std::abs(a.values[e] * y[a.row[e]]);
    }
  }
  workspace.ledger.entries_read += real(a.values.size());
  return sizes;
}

void SparseBlock::visit(Visitor visitor, Workspace& workspace) const {
  Indices all(cols());
  std::iota(all.begin(), all.end(), 0);
  const auto show = [&](Index thread, Index j, ConstSpan column) {
    const double* start = column.data();
    visitor(thread, j, {rows(), {&start, 1}});
  };
  pick(all, 1, show, workspace);
}

void SparseBlock::pick(std::span<const Index> columns, Index /*threads*/, Receiver receiver,
                       Workspace& workspace) const {
  const SparseView& a = columns_;
  Vector column(rows());
  for (Index k = 0; k < columns.size(); ++k) {
    const Range entries = a.entries(columns[k]);
    for (Index e = entries.first; e < entries.end(); ++e) column[a.row[e]] = a.values[e];
    receiver(0, k, column);
    for (const Index i : slice(a.row, entries)) column[i] = 0;
    workspace.ledger.entries_read += real(entries.count);
  }
}

SparseColumns select_columns(const SparseView& all, const Indices& listed) {
  SparseColumns some;
  some.rows = all.rows;
  for (const Index j : listed) some.starts.push_back(some.starts.back() + all.entries(j).count);
  some.row.resize(some.starts.back());
  some.values.resize(some.starts.back());
  for (Index k = 0; k < listed.size(); ++k) {
    const Range entries = all.entries(listed[k]);
    std::ranges::copy(slice(all.row, entries), slice(some.row, some.entries(k)).begin());
    copy(slice(all.values, entries), slice(some.values, some.entries(k)));
  }
  return some;
}

}  // namespace jadmm
