#include "matrix/dense_block.hpp"

#include <utility>

#include "parallel/threads.hpp"

namespace jadmm {

DenseBlock::DenseBlock(Panel columns, Buffer storage)
    : ColumnBlock(columns.rows, columns.cols), columns_(columns), storage_(std::move(storage)) {}

void DenseBlock::visit(Visitor visitor, Workspace& workspace) const {
  const Index threads = threads_for_pass(workspace);
  on_threads(threads, [&](Index thread) {
    const Range own = share({0, cols()}, thread, threads);
    visit_groups(thread, own.first, columns_.columns(own), visitor);
  });
  workspace.entries_read += real(rows() * cols());
}

}  // namespace jadmm
