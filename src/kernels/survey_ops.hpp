// All that loading asks of dense columns, for one trip through memory and one through the cache.
#pragma once

#include "kernels/panel_ops.hpp"

namespace jadmm {

struct ColumnSums {
  double squares = 0;  // a'a
  double total = 0;    // a'1
  double with_p = 0;   // a'p
  double with_q = 0;   // a'q

  void add(double a, double p, double q) {
    squares += a * a;
    total += a;
    with_p += a * p;
    with_q += a * q;
  }
};

// The columns that are taken side by side: their sums fill the registers.
constexpr Index kSurveyWidth = 4;

// A column's sums have the same bits wherever it stands in the panel.
void column_sums(Panel columns, ConstSpan p, ConstSpan q, std::span<ColumnSums> sums);

// out_i += sum_j (scales_j a_ij)^2
void add_row_squares(Panel columns, ConstSpan scales, Span out);

}  // namespace jadmm
