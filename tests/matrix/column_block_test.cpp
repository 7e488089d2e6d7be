#include "kernels/vector_ops.hpp"
#include "matrix/dense_block.hpp"
#include "matrix/gaussian_columns.hpp"
#include "matrix/streamed_block.hpp"
#include "tests/support/support.hpp"

namespace jadmm::test {
namespace {

TEST(Sweep, GivesBothProductsInOnePassOnAnyNumberOfThreads) {
  for (const auto& [rows, cols] : {std::pair<Index, Index>{3, 50000}, {301, 777}, {40000, 3}}) {
    const Instance instance = Instance::gaussian(rows, cols, cols / 2, 1);
    const DenseBlock block({instance.a.data(), rows, cols});
    for (const Index threads : {1, 2, 5}) {
      Ledger ledger;
      Workspace workspace(rows, threads, ledger);
      Vector slopes(cols);
      Vector out(rows, 99);
      const auto rule = [&](Index first, ConstSpan dots, Span weights) {
        copy(dots, slice(slopes, {first, dots.size()}));
        copy(slice(instance.x_true, {first, dots.size()}), weights);
      };
      block.sweep(instance.b, rule, out, workspace);
      EXPECT_LT(distance(slopes, instance.transposed_times(instance.b)), 1e-12);
      EXPECT_LT(distance(out, instance.b), 1e-12);
      EXPECT_EQ(ledger.entries_read, real(rows * cols));
    }
  }
}

// Untouched pages all map to one page of zeros, so these 17 GB take no memory.
TEST(Sweep, ReachesEntriesBeyondTwoToThe31) {
  constexpr Index kRows = 1 << 14, kCols = (1 << 17) + 1;
  const Buffer storage(kRows * kCols);
  storage.span().back() = 3;
  const DenseBlock block({storage.span().data(), kRows, kCols});
  Ledger ledger;
  Workspace workspace(kRows, 2, ledger);
  double last = 0;
  block.visit(
      [&](Index, Index first, ColumnList group) {
        if (first + group.cols() == kCols) last = group.column(group.cols() - 1).back();
      },
      workspace);
  EXPECT_EQ(last, 3);
  EXPECT_GT(ledger.entries_read, 0x1p31);
}

// The columns that a pass shows, one after another.
Vector entries_of(const ColumnBlock& block, Workspace& workspace) {
  Vector entries(block.rows() * block.cols());
  const auto note = [&](Index, Index first, ColumnList group) {
    for (Index j = 0; j < group.cols(); ++j)
      copy(group.column(j), slice(entries, {(first + j) * group.rows, group.rows}));
  };
  block.visit(note, workspace);
  return entries;
}

TEST(StreamedBlock, ShowsWhatTheBlockInMemoryShowsHoweverLittleRoomItHas) {
  constexpr Index kRows = 700;
  const auto source = std::make_shared<GaussianColumns>(kRows, 1);
  Vector whole(kRows * 300);
  source->read({11, 300}, whole);
  const DenseBlock dense({whole.data(), kRows, 300});
  for (const Index room : {0, 10000, 1000000}) {
    const StreamedBlock streamed(source, {11, 300}, room);
    Ledger ledger;
    Workspace workspace(kRows, 3, ledger);
    EXPECT_TRUE(entries_of(streamed, workspace) == whole);
    EXPECT_TRUE(entries_of(*streamed.top(99), workspace) == entries_of(*dense.top(99), workspace));
    const Indices wanted{0, 1, 150, 299};
    Index seen = 0;
    const auto check = [&](Index, Index k, ConstSpan column) {
      seen += std::ranges::equal(column, slice(whole, {wanted[k] * kRows, kRows})) ? 1 : 0;
    };
    streamed.pick(wanted, 1, check, workspace);
    EXPECT_EQ(seen, 4U);
    EXPECT_EQ(ledger.entries_read, kRows * 304 + 2 * 99 * 300);
    for (const Vector& panel : workspace.panels) EXPECT_LE(panel.size(), std::max(room / 3, kRows));
  }
}

TEST(Scan, ShowsEachColumnOnceInOrder) {
  const GaussianColumns source(20000, 1);
  Vector whole(source.rows() * 30);
  source.read({5, 30}, whole);
  Vector seen;
  scan(source, {5, 30}, nullptr, [&](Range piece, Panel panel) {
    EXPECT_EQ(piece.first, 5 + seen.size() / source.rows());
    seen.insert(seen.end(), panel.data, panel.data + panel.rows * panel.cols);
  });
  EXPECT_TRUE(seen == whole);
}

}  // namespace
}  // namespace jadmm::test
