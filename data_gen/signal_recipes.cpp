// Matrices, signals and fields. Only for the last do the papers give sizes.
#include <numeric>

#include "base/errors.hpp"
#include "data_gen/block_recipes.hpp"
#include "kernels/vector_ops.hpp"
#include "problems/blocks/poisson.hpp"

namespace jadmm {
namespace {

// With entries of variance 1.
NamedArrays::Array low_rank_matrix(Draws& draws) {
  const Index rows = draws.size("rows", 100);
  const Index cols = draws.size("cols", 100);
  const Index rank = draws.size("rank", 5, 1, std::min(rows, cols));
  draws.reserve(4 * real(rows) * real(cols));
  const Vector left = draws.gaussian(real(rows * rank), 1 / std::sqrt(real(rank)));
  const Vector right = draws.gaussian(real(cols * rank));
  NamedArrays::Array matrix{{rows, cols}, Vector(rows * cols)};
  for (Index i = 0; i < rows; ++i)
    copy(times(right, slice(left, {i * rank, rank})), slice(matrix.values, {i * cols, cols}));
  return matrix;
}

NamedArrays::Array joined(std::initializer_list<Vector> blocks) {
  Vector all;
  for (const Vector& block : blocks) all.insert(all.end(), block.begin(), block.end());
  return {{all.size()}, all};
}

}  // namespace

// With noise, lambda is about the norm of the noise that is seen.
NamedArrays matrix_completion_arrays(Draws& draws) {
  const auto [shape, x] = low_rank_matrix(draws);
  const Index seen = draws.size("nonzeros", x.size() * 2 / 5, 0, x.size());
  const Vector places = draws.sparse(x.size(), seen);
  const double deviation = draws.noise(0);
  Vector m = draws.gaussian(real(x.size()), deviation);
  Vector errors = x;
  for (Index k = 0; k < m.size(); ++k) {
    m[k] = places[k] == 0 ? NAN : m[k] + x[k];
    if (places[k] != 0) errors[k] -= m[k];
  }
  NamedArrays problem{{{"M", {shape, m}}, {"x_true", joined({errors, x})}}};
  if (deviation > 0)
    problem.attributes["lambda"] =
        2 * deviation * std::sqrt(real(seen) / real(std::ranges::min(shape)));
  return problem;
}

NamedArrays robust_pca_arrays(Draws& draws) {
  const auto [shape, low_rank] = low_rank_matrix(draws);
  const Index size = low_rank.size();
  Vector outliers = draws.sparse(size, draws.size("nonzeros", size / 20, 0, size));
  scale(10, outliers);
  const double deviation = draws.noise(0.01);
  const Vector noise = draws.gaussian(real(size), deviation);
  Vector m = low_rank;
  add_scaled(1, outliers, m);
  add_scaled(1, noise, m);
  return {{{"M", {shape, m}}, {"x_true", joined({noise, low_rank, outliers})}},
          {{"lambda", 2 * std::max(deviation, 1e-4) * std::sqrt(real(std::ranges::max(shape)))}}};
}

NamedArrays total_variation_arrays(Draws& draws) {
  const Index n = draws.size("cols", 10000, 2);
  const Index count = draws.size("nonzeros", n / 100, 0, n - 1);
  const Vector jumps = draws.sparse(n - 1, count);
  Vector x(n);
  std::partial_sum(jumps.begin(), jumps.end(), x.begin() + 1);
  const double deviation = draws.noise(0.1);
  Vector signal = draws.gaussian(real(n), deviation);
  add_scaled(1, x, signal);
  return {{{"signal", {{n}, signal}}, {"x_true", joined({x, jumps})}},
          {{"lambda", std::max(deviation, 1e-3) * std::sqrt(real(n) / real(count + 1))}}};
}

// Equation (31) of Börgens and Kanzow, whose solution is 1 + x^2 + 2 y^2. With 110 cells a side,
// the longest edge is their 0.013.
NamedArrays poisson_arrays(Draws& draws) {
  PoissonData data;
  data.cols = draws.size("cols", 110, 2);
  data.rows = draws.size("rows", data.cols, 2);
  const Index blocks = draws.size("blocks", 4);
  data.parts = static_cast<Index>(std::lround(std::sqrt(real(blocks))));
  require_option(data.parts * data.parts == blocks && data.parts <= std::min(data.rows, data.cols),
                 "blocks", blocks, "a square number, with at least a cell for each");
  draws.reserve(4 * real(data.rows + 1) * real(data.cols + 1));
  Vector exact;
  for (Index i = 0; i <= data.rows; ++i) {
    for (Index j = 0; j <= data.cols; ++j) {
      exact.push_back(1 + square(real(j) / real(data.cols)) +
                      2 * square(real(i) / real(data.rows)));
      data.boundary.push_back(i % data.rows == 0 || j % data.cols == 0 ? exact.back() : 0);
    }
  }
  const Indices shape{data.rows + 1, data.cols + 1};
  return {{{"source", {shape, Vector(exact.size(), -6)}},
           {"boundary", {shape, data.boundary}},
           {"x_true", joined({poisson_variables(data, {0, blocks}, exact)})}},
          {{"parts", std::uint64_t{data.parts}}}};
}

}  // namespace jadmm
