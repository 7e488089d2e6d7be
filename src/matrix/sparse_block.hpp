#pragma once

#include <memory>
#include <utility>

#include "matrix/column_block.hpp"
#include "matrix/sparse_columns.hpp"

namespace jadmm {

// Compressed columns in memory. A sweep costs their entries. Whoever visits or picks them is shown
// each with its zeros, and so pays for all m rows.
class SparseBlock final : public OwnedBlock {
 public:
  // The columns lie in `storage`, or else in the caller's memory, which must outlive the block.
  SparseBlock(SparseView columns, std::shared_ptr<const void> storage)
      : OwnedBlock(columns.rows, columns.cols()), columns_(columns), storage_(std::move(storage)) {}
  explicit SparseBlock(const std::shared_ptr<const SparseColumns>& columns)
      : SparseBlock(columns->view(), columns) {}

  void sweep(ConstSpan v, SweepRule rule, Span out, Workspace& workspace) const override;
  void visit(Visitor visitor, Workspace& workspace) const override;
  [[nodiscard]] Magnitudes magnitudes(ConstSpan x, ConstSpan y,
                                      Workspace& workspace) const override;
  [[nodiscard]] std::unique_ptr<ColumnBlock> top(Index /*rows*/) const override { return nullptr; }
  void pick(std::span<const Index> columns, Index threads, Receiver receiver,
            Workspace& workspace) const override;
  [[nodiscard]] const SparseView* sparse() const override { return &columns_; }

 private:
  SparseView columns_;
  std::shared_ptr<const void> storage_;
};

// A copy of the listed columns.
SparseColumns select_columns(const SparseView& all, const Indices& listed);

}  // namespace jadmm
