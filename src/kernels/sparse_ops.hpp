// The two halves of a pass over compressed columns. They wait on scattered loads, which vector
// instructions would not shorten.
#pragma once

#include <cstdint>

#include "base/types.hpp"

namespace jadmm {

// A view of some columns: column j has the entries starts[j], ..., starts[j + 1] - 1.
struct SparsePanel {
  std::span<const Index> starts;
  const std::uint32_t* row = nullptr;
  const double* values = nullptr;
};

// a_j'v, in two chains to hide the adder's latency.
inline double sparse_dot(SparsePanel a, Index j, ConstSpan v) {
  double even = 0;
  double odd = 0;
  Index e = a.starts[j];
  for (; e + 1 < a.starts[j + 1]; e += 2) {
    even += a.values[e] * v[a.row[e]];
    odd += a.values[e + 1] * v[a.row[e + 1]];
  }
  return even + (e < a.starts[j + 1] ? odd + a.values[e] * v[a.row[e]] : odd);
}

// dots_j = a_j'v
inline void sparse_dots(SparsePanel a, ConstSpan v, Span dots) {
  for (Index j = 0; j + 1 < a.starts.size(); ++j) dots[j] = sparse_dot(a, j, v);
}

// out += sum_j weights_j a_j. A column whose weight is zero is not read.
inline void add_sparse_columns(SparsePanel a, ConstSpan weights, Span out) {
  for (Index j = 0; j + 1 < a.starts.size(); ++j) {
    const double weight = weights[j];
    if (weight == 0) continue;
    for (Index e = a.starts[j]; e < a.starts[j + 1]; ++e) out[a.row[e]] += weight * a.values[e];
  }
}

}  // namespace jadmm
