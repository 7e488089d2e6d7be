#pragma once

#include <memory>

#include "matrix/column_block.hpp"
#include "matrix/column_source.hpp"

namespace jadmm {

// Columns that stay in their source, and pass through memory a panel at a time. A read that fails
// is noted in the workspace's ledger, for the ranks to raise together.
class StreamedBlock final : public OwnedBlock {
 public:
  // The panels of all threads together take at most `panel_entries`, or one column each.
  StreamedBlock(std::shared_ptr<const ColumnSource> source, Range columns, Index panel_entries);

  void visit(Visitor visitor, Workspace& workspace) const override;
  [[nodiscard]] std::unique_ptr<ColumnBlock> top(Index rows) const override;
  void pick(std::span<const Index> columns, Index threads, Receiver receiver,
            Workspace& workspace) const override;

 private:
  Panel read(Range columns, Vector& room) const;

  std::shared_ptr<const ColumnSource> source_;
  Range columns_;
  Index panel_entries_;
};

}  // namespace jadmm
