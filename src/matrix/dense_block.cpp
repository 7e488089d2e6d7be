#include "matrix/dense_block.hpp"

#include <utility>

#include "parallel/threads.hpp"

namespace jadmm {
namespace {

class TopRows final : public ColumnBlock {
 public:
  TopRows(Panel columns, Index rows) : ColumnBlock(rows, columns.cols), columns_(columns) {}

  void visit(Visitor visitor, Workspace& workspace) const override {
    visit_in_memory(
        cols(), [&](Index j) { return columns_.column(j).data(); }, visitor, workspace);
  }

 private:
  Panel columns_;
};

}  // namespace

DenseBlock::DenseBlock(Panel columns, Buffer storage)
    : OwnedBlock(columns.rows, columns.cols), columns_(columns), storage_(std::move(storage)) {}

void DenseBlock::visit(Visitor visitor, Workspace& workspace) const {
  visit_in_memory(
      cols(), [&](Index j) { return address(j); }, visitor, workspace);
}

std::unique_ptr<ColumnBlock> DenseBlock::top(Index rows) const {
  return std::make_unique<TopRows>(columns_, rows);
}

void DenseBlock::pick(std::span<const Index> columns, Index threads, Receiver receiver,
                      Workspace& workspace) const {
  threads = useful_threads(threads, rows() * columns.size());
  on_threads(threads, [&](Index thread) {
    const Range own = share({0, columns.size()}, thread, threads);
    for (Index k = own.first; k < own.end(); ++k) receiver(thread, k, columns_.column(columns[k]));
  });
  workspace.ledger.entries_read += real(rows() * columns.size());
}

}  // namespace jadmm
