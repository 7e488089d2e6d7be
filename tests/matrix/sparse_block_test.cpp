#include "matrix/sparse_block.hpp"

#include "kernels/vector_ops.hpp"
#include "matrix/dense_block.hpp"
#include "matrix/survey.hpp"
#include "tests/support/support.hpp"

namespace jadmm::test {
namespace {

TEST(SparseBlock, DoesWhatItsDenseTwinDoesOnAnyNumberOfThreads) {
  Instance instance = Instance::gaussian(300, 1500, 1, 1);
  auto columns = std::make_shared<SparseColumns>();
  columns->rows = instance.rows;
  for (Index j = 0; j < instance.cols; ++j) {
    for (std::uint32_t i = 0; i < instance.rows; ++i) {
      if (j % 7 == 0 || j > 1400 || instance.at(i, j) < 0.3) instance.at(i, j) = 0;
      if (instance.at(i, j) == 0) continue;
      columns->row.push_back(i);
      columns->values.push_back(instance.at(i, j));
    }
    columns->starts.push_back(columns->values.size());
  }
  const SparseBlock sparse(columns);
  const DenseBlock dense({instance.a.data(), instance.rows, instance.cols});
  const Vector v = random_vector(instance.rows, 2);

  for (const Index threads : {1, 3}) {
    Ledger ledger;
    Workspace workspace(instance.rows, threads, ledger);
    Vector dots(instance.cols, 7);
    Vector out(instance.rows, 7);
    const auto rule = [&](Index first, ConstSpan group, Span weights) {
      copy(group, slice(dots, {first, group.size()}));
      copy(group, weights);
    };
    sparse.sweep(v, rule, out, workspace);
    EXPECT_LT(distance(dots, instance.transposed_times(v)), 1e-13);
    EXPECT_LT(distance(out, instance.times(dots)), 1e-13);
    EXPECT_EQ(ledger.entries_read, count_nonzeros(instance.a));

    Vector shown;
    const auto keep = [&](Index, Index, ColumnList group) {
      shown.insert(shown.end(), group.column(0).begin(), group.column(0).end());
    };
    sparse.visit(keep, workspace);
    EXPECT_EQ(shown, instance.a);
    const Survey of_sparse = survey_block(sparse, "A", v, {0, instance.cols}, threads);
    const Survey of_dense = survey_block(dense, "A", v, {0, instance.cols}, threads);
    for (const auto part : {&Survey::norms, &Survey::probes, &Survey::row_squares,
                            &Survey::with_response, &Survey::totals})
      EXPECT_LT(distance(of_sparse.*part, of_dense.*part), 1e-13);
  }
}

}  // namespace
}  // namespace jadmm::test
