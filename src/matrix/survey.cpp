#include "matrix/survey.hpp"

#include <array>
#include <cmath>

#include "base/errors.hpp"
#include "kernels/gaussian.hpp"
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

}  // namespace jadmm
