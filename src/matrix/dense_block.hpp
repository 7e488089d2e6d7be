#pragma once

#include "base/buffer.hpp"
#include "matrix/column_block.hpp"

namespace jadmm {

// Columns that lie in memory.
class DenseBlock final : public OwnedBlock {
 public:
  // The columns lie in `storage`, or else in the caller's memory, which must outlive the block.
  explicit DenseBlock(Panel columns, Buffer storage = {});

  void visit(Visitor visitor, Workspace& workspace) const override;
  [[nodiscard]] const double* address(Index j) const override { return columns_.column(j).data(); }
  [[nodiscard]] std::unique_ptr<ColumnBlock> top(Index rows) const override;
  void pick(std::span<const Index> columns, Index threads, Receiver receiver,
            Workspace& workspace) const override;

 private:
  Panel columns_;
  Buffer storage_;
};

}  // namespace jadmm
