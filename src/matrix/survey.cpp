#include "matrix/survey.hpp"

#include <array>
#include <cmath>
#include <numeric>

#include "base/errors.hpp"
#include "kernels/gaussian.hpp"
#include "kernels/sparse_ops.hpp"
#include "kernels/vector_ops.hpp"

namespace jadmm {
namespace {

Index first_non_finite(ConstSpan values) {
  const auto found = std::ranges::find_if(values, [](double x) { return !std::isfinite(x); });
  return static_cast<Index>(found - values.begin());
}

std::string_view spell(double value) { return std::isnan(value) ? "NaN" : "infinity"; }

}  // namespace

void require_finite(ConstSpan values, std::string_view name) {
  const Index row = first_non_finite(values);
  if (row == values.size()) return;
  fail("{} has {} at row {} (counting from 0); every entry must be finite", name,
       spell(values[row]), row);
}

void survey_columns(Index first, Panel columns, std::string_view name, Span norms) {
  for (Index j = 0; j < columns.cols; ++j) {
    const ConstSpan column = columns.column(j);
    norms[j] = norm(column);
    if (std::isfinite(norms[j])) continue;
    const Index row = first_non_finite(column);
    if (row == column.size()) fail("{}: the norm of column {} overflows", name, first + j);
    fail("{} has {} at row {}, column {} (counting from 0); every entry must be finite", name,
         spell(column[row]), row, first + j);
  }
}

Vector probe_vector(Index rows) {
  Vector p(rows);
  fill_gaussian({.family = ~1U}, 0, p);
  scale(1 / std::sqrt(real(rows)), p);
  return p;
}

void probe_columns(Panel columns, ConstSpan p, Span probes) {
  std::array<const double*, kStreams> starts{};
  for (Index j = 0; j < columns.cols; ++j) starts.at(j) = columns.column(j).data();
  column_dots({columns.rows, slice(starts, {0, columns.cols})}, p, probes);
}

void add_row_squares(Panel columns, ConstSpan norms, Span row_squares) {
  for (Index j = 0; j < columns.cols; ++j) {
    if (std::isnormal(norms[j])) add_squares(1 / norms[j], columns.column(j), row_squares);
  }
}

void survey_sparse(const SparseView& a, ConstSpan p, Span norms, Span probes, Span row_squares) {
  sparse_dots({a.starts, a.row.data(), a.values.data()}, p, probes);
  for (Index j = 0; j < a.cols(); ++j) {
    norms[j] = norm(slice(a.values, a.entries(j)));
    if (!std::isnormal(norms[j])) continue;
    for (Index e = a.starts[j]; e < a.starts[j + 1]; ++e) {
      row_squares[a.row[e]] += square(a.values[e] / norms[j]);
    }
  }
}

Vector standard_deviations(const OwnedBlock& block, Workspace& workspace) {
  const double rows = real(block.rows());
  const auto deviation = [&](ConstSpan values) {
    const double mean = std::reduce(values.begin(), values.end()) / rows;
    double squares = (rows - real(values.size())) * square(mean);
    for (const double value : values) squares += square(value - mean);
    const double result = std::sqrt(squares / rows);
    return result > kConstantColumn * std::abs(mean) ? result : 0;
  };
  Vector deviations(block.cols());
  if (const SparseView* a = block.sparse()) {
    for (Index j = 0; j < a->cols(); ++j)
      deviations[j] = deviation(slice(a->values, a->entries(j)));
    workspace.ledger.entries_read += real(a->values.size());
    return deviations;
  }
  const auto measure = [&](Index, Index first, ColumnList group) {
    for (Index j = 0; j < group.cols(); ++j) deviations[first + j] = deviation(group.column(j));
  };
  block.visit(measure, workspace);
  return deviations;
}

}  // namespace jadmm
