// Each kernel against its plain twin, on every instruction set and every awkward length.
#include <cmath>

#include "kernels/blas.hpp"
#include "kernels/logistic_ops.hpp"
#include "kernels/panel_ops.hpp"
#include "kernels/vector_ops.hpp"
#include "tests/support/support.hpp"

namespace jadmm::test {
namespace {

TEST(LogisticOps, MatchTheStandardLibraryAtEveryMagnitude) {
  on_each_cpu_target([] {
    for (Index size = 0; size < 40; ++size) {
      Vector margins = random_vector(size, 1);
      scale(std::pow(10.0, real(size % 8) - 4), margins);
      Vector p = margins;
      to_probabilities(p);
      double losses = 0, entropies = 0;
      for (Index i = 0; i < size; ++i) {
        const double m = margins[i];
        EXPECT_NEAR(p[i], 1 / (1 + std::exp(m)), 1e-13 * p[i] + 1e-300);
        losses += std::log1p(std::exp(-std::abs(m))) + std::max(-m, 0.0);
        if (p[i] > 0 && p[i] < 1)
          entropies += p[i] * std::log(p[i]) + (1 - p[i]) * std::log1p(-p[i]);
      }
      EXPECT_NEAR(sum_of_log_losses(margins), losses, 1e-14 * losses);
      EXPECT_NEAR(sum_of_negative_entropies(p), entropies, -1e-14 * entropies + 1e-290);
    }
    EXPECT_TRUE(std::isnan(sum_of_log_losses(Vector{1, NAN})));
    EXPECT_TRUE(std::isnan(sum_of_negative_entropies(Vector{0.5, NAN})));
  });
}

TEST(VectorOps, WeightedOnesMatchPlainLoops) {
  on_each_cpu_target([] {
    for (Index size = 0; size < 75; ++size) {
      const Vector x = random_vector(size, 1);
      const Vector h = random_vector(size, 2);
      Vector out = x;
      add_products(3, x, h, out);
      double squares = 0;
      for (Index i = 0; i < size; ++i) {
        squares += h[i] * x[i] * x[i];
        EXPECT_NEAR(out[i], x[i] + 3 * x[i] * h[i], 1e-14);
      }
      EXPECT_NEAR(weighted_squares(x, h), squares, 1e-12);
    }
  });
}

TEST(VectorOps, MatchPlainLoops) {
  on_each_cpu_target([] {
    for (Index size = 0; size < 75; ++size) {
      Vector x = random_vector(size, 1);
      const Vector y = random_vector(size, 2);
      double product = 0, sum = 0, largest = 0, squares = 0, apart = 0;
      Vector combination(size);
      for (Index i = 0; i < size; ++i) {
        if (i % 3 == 0) x[i] = 0;
        product += x[i] * y[i];
        sum += std::abs(x[i]);
        largest = std::max(largest, std::abs(x[i]));
        squares += x[i] * x[i];
        apart += square(x[i] - y[i]);
        combination[i] = 2 * x[i] - 3 * y[i];
      }
      EXPECT_NEAR(dot(x, y), product, 1e-12);
      EXPECT_NEAR(norm_1(x), sum, 1e-12);
      EXPECT_EQ(norm_inf(x), largest);
      EXPECT_NEAR(norm(x), std::sqrt(squares), 1e-12);
      EXPECT_NEAR(squared_distance(x, y), apart, 1e-12);
      EXPECT_EQ(count_nonzeros(x), size - ceil_div(size, 3));
      Vector squared(size, 1);
      add_squares(3, x, squared);
      EXPECT_NEAR(norm_1(squared), real(size) + 9 * squares, 1e-11);
      Vector moved = y;
      EXPECT_NEAR(add_then_dot(2, x, moved, x), product + 2 * squares, 1e-12);
      EXPECT_NEAR(squared_distance(moved, y), 4 * squares, 1e-11);
      combine(2, x, -3, y, x);
      EXPECT_LT(distance(x, combination), 1e-15);
    }
  });
}

TEST(VectorOps, AScaledDifferenceIsZeroWhereTheEntriesAgree) {
  on_each_cpu_target([] {
    for (Index size = 0; size < 35; ++size) {
      const Vector x = random_vector(size, 1);
      Vector y = x;
      for (Index i = 0; i < size; i += 3) y[i] = 0;
      scaled_difference(0.3, x, y, y);
      for (Index i = 0; i < size; ++i) EXPECT_EQ(y[i], i % 3 == 0 ? 0.3 * x[i] : 0);
    }
  });
}

TEST(VectorOps, NeverLoseANaN) {
  on_each_cpu_target([] {
    for (Index place = 0; place < 21; ++place) {
      Vector x = random_vector(21, 3);
      x[place] = std::nan("");
      EXPECT_TRUE(std::isnan(norm_inf(x)) && std::isnan(norm(x)) && std::isnan(norm_1(x)));
    }
  });
}

TEST(VectorOps, NormNeitherOverflowsNorVanishes) {
  EXPECT_DOUBLE_EQ(norm(Vector{3e200, -4e200}), 5e200);
  EXPECT_DOUBLE_EQ(norm(Vector{3e-200, -4e-200}), 5e-200);
}

TEST(PanelOps, MatchPlainLoops) {
  on_each_cpu_target([] {
    for (const Index rows : {1, 7, 8, 9, 70, 131}) {
      for (Index cols = 1; cols < 20; ++cols) {
        const Instance instance = Instance::gaussian(rows, cols, (2 * cols + 1) / 3, 4);
        std::vector<const double*> starts;
        for (Index j = 0; j < cols; ++j) starts.push_back(&instance.a[j * rows]);
        const ColumnList panel{rows, starts};
        Vector dots(cols);
        column_dots(panel, instance.b, dots);
        EXPECT_LT(distance(dots, instance.transposed_times(instance.b)), 1e-13);
        Vector sum(rows);
        add_columns(panel, instance.x_true, sum);
        EXPECT_LT(distance(sum, instance.b), 1e-13);
      }
    }
  });
}

TEST(PanelOps, TransposeTouchesOnlyItsOwnRows) {
  const Index rows = 70, cols = 19, stride = 75;
  const Vector tile = random_vector(rows * cols, 5);
  Vector columns(stride * cols);
  transpose(tile, rows, cols, columns.data(), stride);
  for (Index j = 0; j < cols; ++j) {
    for (Index i = 0; i < stride; ++i) {
      ASSERT_EQ(columns[j * stride + i], i < rows ? tile[i * cols + j] : 0);
    }
  }
}

TEST(Blas, ComesFromOpenBlasDespiteGsl) {
  EXPECT_THAT(cblas_in_use(), testing::StartsWith("libopenblas"));
}

TEST(Blas, SolvesWithAGramMatrixAndKnowsASingularOne) {
  const Vector a{1, 2, 3, 4, 5, 6};  // AA' = [35 44; 44 56]
  Vector gram(4);
  blas::add_outer_products({a.data(), 2, 3}, gram);
  ASSERT_TRUE(blas::cholesky(2, gram));
  Vector x{-9, -12};
  blas::cholesky_solve(gram, x);
  EXPECT_LT(distance(x, Vector{1, -1}), 1e-12);
  Vector singular{1, 1, 1, 1};
  EXPECT_FALSE(blas::cholesky(2, singular));
}

TEST(Blas, MultipliesAPanelBothWays) {
  const Vector a{1, 2, 3, 4, 5, 6};  // [1 3 5; 2 4 6]
  Vector ax{10, 20};
  blas::add_product({a.data(), 2, 3}, Vector{1, 0, -1}, ax);
  EXPECT_EQ(ax, (Vector{6, 16}));
  Vector aty(3);
  blas::transposed_product({a.data(), 2, 3}, Vector{1, 1}, aty);
  EXPECT_EQ(aty, (Vector{3, 7, 11}));
}

}  // namespace
}  // namespace jadmm::test
