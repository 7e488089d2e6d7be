#include "kernels/vector_ops.hpp"
#include "matrix/dense_block.hpp"
#include "matrix/gaussian_columns.hpp"
#include "tests/support/support.hpp"

namespace jadmm::test {
namespace {

TEST(Sweep, GivesBothProductsInOnePassOnAnyNumberOfThreads) {
  for (const auto& [rows, cols] : {std::pair<Index, Index>{3, 50000}, {301, 777}, {40000, 3}}) {
    const Instance instance = Instance::gaussian(rows, cols, cols / 2, 1);
    const DenseBlock block({instance.a.data(), rows, cols});
    for (const Index threads : {1, 2, 5}) {
      Workspace workspace(rows, threads);
      Vector slopes(cols);
      Vector out(rows, 99);
      const auto rule = [&](Index first, ConstSpan dots, Span weights) {
        copy(dots, slice(slopes, {first, dots.size()}));
        copy(slice(instance.x_true, {first, dots.size()}), weights);
      };
      block.sweep(instance.b, rule, out, workspace);
      EXPECT_LT(distance(slopes, instance.transposed_times(instance.b)), 1e-12);
      EXPECT_LT(distance(out, instance.b), 1e-12);
      EXPECT_EQ(workspace.entries_read, real(rows * cols));
    }
  }
}

// Untouched pages all map to one page of zeros, so these 17 GB take no memory.
TEST(Sweep, ReachesEntriesBeyondTwoToThe31) {
  constexpr Index kRows = 1 << 14, kCols = (1 << 17) + 1;
  const Buffer storage(kRows * kCols);
  storage.span().back() = 3;
  const DenseBlock block({storage.span().data(), kRows, kCols});
  Workspace workspace(kRows, 2);
  double last = 0;
  block.visit(
      [&](Index, Index first, Panel group) {
        if (first + group.cols == kCols) last = group.column(group.cols - 1).back();
      },
      workspace);
  EXPECT_EQ(last, 3);
  EXPECT_GT(workspace.entries_read, 0x1p31);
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
