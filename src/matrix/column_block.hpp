#pragma once

#include <vector>

#include "base/function_ref.hpp"
#include "base/types.hpp"
#include "kernels/panel_ops.hpp"

namespace jadmm {

// What one solve needs for its passes over blocks, which themselves never change.
struct Workspace {
  Workspace(Index rows, Index thread_count)
      : threads(thread_count), partial_sums(thread_count - 1, Vector(rows)) {}

  Index threads;
  std::vector<Vector> partial_sums;  // of all threads but the first
  double entries_read = 0;           // by this rank
};

// Given the products a_j'v of the columns j = first, first + 1, ..., sets their weights w_j.
// Threads call it at once, on different columns.
using SweepRule = FunctionRef<void(Index first, ConstSpan dots, Span weights)>;

// Receives the columns first, first + 1, ..., few enough to stay in cache.
using Visitor = FunctionRef<void(Index thread, Index first, Panel group)>;

// The columns a_0, a_1, ... of A that one rank owns.
class ColumnBlock {
 public:
  static constexpr Index kLargestGroup = 1024;

  ColumnBlock(Index rows, Index cols) : rows_(rows), cols_(cols) {}
  virtual ~ColumnBlock() = default;
  ColumnBlock(const ColumnBlock&) = delete;
  ColumnBlock& operator=(const ColumnBlock&) = delete;

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index cols() const { return cols_; }

  // One pass: shows every column to the visitor once. Which thread sees which column, and in what
  // order, never depends on timing, so a run can be repeated bit for bit.
  virtual void visit(Visitor visitor, Workspace& workspace) const = 0;

  // Both products in one pass: out = sum_j w_j a_j, where the rule turns a_j'v into w_j while a_j
  // is still in cache.
  void sweep(ConstSpan v, SweepRule rule, Span out, Workspace& workspace) const;

 protected:
  // Splits columns that are in memory into groups for the visitor.
  static void visit_groups(Index thread, Index first, Panel columns, Visitor visitor);

  [[nodiscard]] Index threads_for_pass(const Workspace& workspace) const;

 private:
  Index rows_;
  Index cols_;
};

}  // namespace jadmm
