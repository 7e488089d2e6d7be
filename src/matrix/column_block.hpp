#pragma once

#include <memory>
#include <vector>

#include "base/function_ref.hpp"
#include "base/types.hpp"
#include "kernels/panel_ops.hpp"
#include "matrix/sparse_columns.hpp"
#include "parallel/lockstep.hpp"

namespace jadmm {

// What one solve needs for its passes over blocks, which themselves never change.
struct Workspace {
  Workspace(Index rows, Index thread_count, Ledger& own_ledger)
      : threads(thread_count),
        partial_sums(thread_count - 1, Vector(rows)),
        panels(thread_count),
        ledger(own_ledger) {}

  Index threads;
  std::vector<Vector> partial_sums;  // of all threads but the first
  std::vector<Vector> panels;        // each thread's room for columns that are not in memory
  Ledger& ledger;
};

// Given the products a_j'v of the columns j = first, first + 1, ..., sets their weights w_j.
// Threads call it at once, on different columns.
using SweepRule = FunctionRef<void(Index first, ConstSpan dots, Span weights)>;

// Receives the columns first, first + 1, ..., few enough to stay in cache.
using Visitor = FunctionRef<void(Index thread, Index first, ColumnList group)>;

// The sizes of the terms that cancel in Ax and in A'y.
struct Magnitudes {
  Vector of_rows;     // |A| |x|
  Vector of_columns;  // |A|' |y|
};

// Columns a_0, a_1, ... of A that one rank holds.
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
  virtual void sweep(ConstSpan v, SweepRule rule, Span out, Workspace& workspace) const;

  // One pass.
  [[nodiscard]] virtual Magnitudes magnitudes(ConstSpan x, ConstSpan y, Workspace& workspace) const;

  // Where column j lies, or null if it is not in memory, or compressed.
  [[nodiscard]] virtual const double* address(Index /*j*/) const { return nullptr; }

  // Null unless the columns are compressed.
  [[nodiscard]] virtual const SparseView* sparse() const { return nullptr; }

  // A pass uses no more threads than this.
  [[nodiscard]] Index threads_for_pass(const Workspace& workspace) const;

 protected:
  // Shows `columns` to the visitor in groups. start(j) is where column j lies.
  void visit_groups(Index thread, Range columns, FunctionRef<const double*(Index)> start,
                    Visitor visitor) const;

  // The same on all threads, for the first `count` columns, and counts them as read.
  void visit_in_memory(Index count, FunctionRef<const double*(Index)> start, Visitor visitor,
                       Workspace& workspace) const;

 private:
  Index rows_;
  Index cols_;
};

// A rank's share of A, from which columns can be picked.
class OwnedBlock : public ColumnBlock {
 public:
  using ColumnBlock::ColumnBlock;

  // Receives the column at `position` in a list.
  using Receiver = FunctionRef<void(Index thread, Index position, ConstSpan column)>;

  // A view of its first rows alone, or null if those come no cheaper than whole columns.
  [[nodiscard]] virtual std::unique_ptr<ColumnBlock> top(Index rows) const = 0;

  // Shows the listed columns, which must be in rising order, on at most `threads` threads.
  virtual void pick(std::span<const Index> columns, Index threads, Receiver receiver,
                    Workspace& workspace) const = 0;
};

}  // namespace jadmm
