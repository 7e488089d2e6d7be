// The two halves of a pass over compressed columns. They wait on scattered loads, which vector
// gathers only make longer.
#pragma once

#include <array>
#include <cstdint>

#include "base/types.hpp"

namespace jadmm {

// A view of some columns: column j has the entries starts[j], ..., starts[j + 1] - 1.
struct SparsePanel {
  std::span<const Index> starts;
  const std::uint32_t* row = nullptr;
  const double* values = nullptr;
};

// Asks for the entries well after e, since short columns defeat the hardware's prefetcher.
inline void read_ahead(const std::uint32_t* row, const double* values, Index e) {
  constexpr Index kLead = 256;  // entries
  __builtin_prefetch(values + e + kLead);
  __builtin_prefetch(row + e + 2 * kLead);
}

// a_j'v, in four chains to hide the adder's latency.
inline double sparse_dot(SparsePanel a, Index j, ConstSpan v) {
  std::array<double, 4> sums{};
  const Index end = a.starts[j + 1];
  Index e = a.starts[j];
  for (; e + sums.size() <= end; e += sums.size()) {
    read_ahead(a.row, a.values, e);
    for (Index k = 0; k < sums.size(); ++k) sums[k] += a.values[e + k] * v[a.row[e + k]];
  }
  for (; e < end; ++e) sums[0] += a.values[e] * v[a.row[e]];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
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
