#pragma once

#include <vector>

#include "kernels/sparse_ops.hpp"
#include "kernels/vector_ops.hpp"
#include "matrix/column_block.hpp"

namespace jadmm {

// This rank's scaled columns of a working set, one at a time and in any order. An empty h is all
// ones. Whoever reads them counts the entries.
class HeldColumns {
 public:
  HeldColumns(const ColumnBlock& block, ConstSpan scales)
      : rows_(block.rows()), sparse_(block.sparse()), scales_(scales) {
    for (Index j = 0; j < size() && sparse_ == nullptr; ++j) dense_.push_back(block.address(j));
  }

  [[nodiscard]] bool in_memory() const { return std::ranges::count(dense_, nullptr) == 0; }
  [[nodiscard]] Index size() const { return scales_.size(); }
  [[nodiscard]] Index entries(Index j) const { return sparse_ ? sparse_->entries(j).count : rows_; }

  // a_j'u
  [[nodiscard]] double dot(Index j, ConstSpan u) const {
    return scales_[j] * (sparse_ ? sparse_dot(compressed(), j, u) : jadmm::dot(dense(j), u));
  }

  // u_i += factor h_i a_ij
  void add(Index j, double factor, ConstSpan h, Span u) const {
    factor *= scales_[j];
    if (sparse_ == nullptr) {
      return h.empty() ? add_scaled(factor, dense(j), u) : add_products(factor, dense(j), h, u);
    }
    if (h.empty()) return for_each_entry(j, [=](Index i, double a) { u[i] += factor * a; });
    for_each_entry(j, [=](Index i, double a) { u[i] += factor * a * h[i]; });
  }

  // add() of column j, and then dot() of column k.
  double add_then_dot(Index j, double factor, ConstSpan h, Span u, Index k) const {
    if (factor != 0 && sparse_ == nullptr && h.empty())
      return scales_[k] * jadmm::add_then_dot(factor * scales_[j], dense(j), u, dense(k));
    if (factor != 0) add(j, factor, h, u);
    return dot(k, u);
  }

  // The sum of h_i a_ij^2
  [[nodiscard]] double squares(Index j, ConstSpan h) const {
    if (sparse_ == nullptr) return square(scales_[j]) * weighted_squares(dense(j), h);
    double total = 0;
    for_each_entry(j, [&](Index i, double a) { total += h[i] * a * a; });
    return square(scales_[j]) * total;
  }

  // `out` is zero before.
  void copy_rows(Index j, Range rows, Span out) const {
    if (sparse_ == nullptr) return add_scaled(scales_[j], slice(dense(j), rows), out);
    const auto [starts, row, values] = compressed();
    const auto* const end = row + starts[j + 1];
    for (const auto* i = std::lower_bound(row + starts[j], end, rows.first);
         i != end && *i < rows.end(); ++i)
      out[*i - rows.first] = scales_[j] * values[i - row];
  }

  // Only for compressed columns.
  template <class Work>
  void for_each_scaled_entry(Index j, Work&& work) const {
    for_each_entry(j, [&](Index i, double a) { work(i, scales_[j] * a); });
  }

 private:
  [[nodiscard]] ConstSpan dense(Index j) const { return {dense_[j], rows_}; }
  [[nodiscard]] SparsePanel compressed() const {
    return {sparse_->starts, sparse_->row.data(), sparse_->values.data()};
  }

  template <class Work>
  void for_each_entry(Index j, Work&& work) const {
    const auto [starts, row, values] = compressed();
    for (Index e = starts[j], end = starts[j + 1]; e < end; ++e) work(row[e], values[e]);
  }

  Index rows_;
  const SparseView* sparse_;
  std::vector<const double*> dense_;
  ConstSpan scales_;
};

}  // namespace jadmm
