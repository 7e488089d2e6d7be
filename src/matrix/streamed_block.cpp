#include "matrix/streamed_block.hpp"

#include <numeric>
#include <utility>

#include "parallel/threads.hpp"

namespace jadmm {
namespace {

void on_threads_noting_failure(Index threads, Ledger& ledger, FunctionRef<void(Index)> work) {
  try {
    on_threads(threads, work);
  } catch (const std::exception&) {
    ledger.failure = std::current_exception();
  }
}

}  // namespace

StreamedBlock::StreamedBlock(std::shared_ptr<const ColumnSource> source, Range columns,
                             Index panel_entries)
    : OwnedBlock(source->rows(), columns.count),
      source_(std::move(source)),
      columns_(columns),
      panel_entries_(panel_entries) {}

Panel StreamedBlock::read(Range columns, Vector& room) const {
  if (room.size() < columns.count * rows()) {
    room = Vector();  // so that the old and the new are never held together
    room.resize(columns.count * rows());
  }
  source_->read(columns, slice(room, {0, columns.count * rows()}));
  return {room.data(), rows(), columns.count};
}

void StreamedBlock::visit(Visitor visitor, Workspace& workspace) const {
  constexpr Index kPanelsAhead = 8;
  const Index threads = threads_for_pass(workspace);
  const Index width = panel_width(*source_, panel_entries_ / workspace.threads);
  on_threads_noting_failure(threads, workspace.ledger, [&](Index thread) {
    const Range own = share(columns_, thread, threads);
    for_each_aligned_piece(own, width, [&](Range piece) {
      source_->read_ahead(overlap({piece.first + kPanelsAhead * width, width}, own));
      const Panel panel = read(piece, workspace.panels[thread]);
      const Index first = piece.first - columns_.first;
      const auto start = [&](Index j) { return panel.column(j - first).data(); };
      visit_groups(thread, {first, piece.count}, start, visitor);
    });
  });
  workspace.ledger.entries_read += real(rows()) * real(cols());
}

std::unique_ptr<ColumnBlock> StreamedBlock::top(Index rows) const {
  auto source = source_->top(rows);
  return source ? std::make_unique<StreamedBlock>(std::move(source), columns_, panel_entries_)
                : nullptr;
}

// Columns within one grain of the source are read together, with those that lie between them.
void StreamedBlock::pick(std::span<const Index> columns, Index threads, Receiver receiver,
                         Workspace& workspace) const {
  const Index width =
      std::min(source_->grain(), panel_width(*source_, panel_entries_ / workspace.threads));
  const auto in_source = [&](Index k) { return columns_.first + columns[k]; };
  threads = useful_threads(threads, rows() * columns.size());
  Vector columns_read(threads);
  on_threads_noting_failure(threads, workspace.ledger, [&](Index thread) {
    const Range own = share({0, columns.size()}, thread, threads);
    for (Index k = own.first; k < own.end(); ++k) source_->read_ahead({in_source(k), 1});
    for (Index k = own.first; k < own.end();) {
      const Index first = in_source(k);
      Index last = k;
      while (last + 1 < own.end() && in_source(last + 1) / width == first / width) ++last;
      const Panel panel = read({first, in_source(last) - first + 1}, workspace.panels[thread]);
      columns_read[thread] += real(panel.cols);
      for (; k <= last; ++k) receiver(thread, k, panel.column(in_source(k) - first));
    }
  });
  workspace.ledger.entries_read +=
      real(rows()) * std::reduce(columns_read.begin(), columns_read.end());
}

}  // namespace jadmm
