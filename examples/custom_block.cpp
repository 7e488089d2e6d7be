// The rising sequence nearest to some data, with a prox and a matrix-free operator of one's own:
//
//   minimise |x - data|^2 / 2   subject to   Dx - z = 0,   z >= 0,   where D takes differences.
//
// Run it as: mpiexec -n 2 build/examples/custom_block
#include <algorithm>
#include <cmath>
#include <iostream>
#include <jadmm/jadmm.hpp>

class NotNegative final : public jadmm::Function {
 public:
  [[nodiscard]] double value(std::span<const double> z) const override {
    return std::ranges::min(z) >= 0 ? 0 : HUGE_VAL;
  }
  void prox(double /*step*/, std::span<double> z) const override {
    for (double& entry : z) entry = std::max(entry, 0.0);
  }
};

class Differences final : public jadmm::Operator {
 public:
  explicit Differences(std::size_t n) : Operator(n - 1, n) {}
  void add_product(std::span<const double> x, std::span<double> out) const override {
    for (std::size_t i = 0; i < rows(); ++i) out[i] += x[i + 1] - x[i];
  }
  void transposed_product(std::span<const double> v, std::span<double> out) const override {
    for (std::size_t j = 0; j < cols(); ++j)
      out[j] = (j > 0 ? v[j - 1] : 0) - (j < rows() ? v[j] : 0);
  }
};

int main() {
  const jadmm::MpiSession mpi;
  const jadmm::Communicator& world = mpi.world();
  const std::vector<double> data{1, 3, 2, 4, 7, 5, 6, 9};
  const std::size_t n = data.size();

  std::vector<jadmm::Block> own;  // the first rank has x, and the last has z
  if (world.is_root()) {
    own.push_back({jadmm::functions::penalty(n, {.quadratic = {1}, .centre = data}),
                   std::make_shared<Differences>(n)});
  }
  if (world.rank() == world.size() - 1) {
    own.push_back({std::make_shared<NotNegative>(), jadmm::matrices::identity(n - 1, -1)});
  }
  jadmm::Options options;
  options.tol = 1e-10;
  const jadmm::Result result =
      jadmm::solve(jadmm::separable(own, std::vector<double>(n - 1), world), options);

  if (world.is_root()) {
    std::cout << jadmm::to_string(result.status) << ':';
    for (std::size_t j = 0; j < n; ++j) std::cout << ' ' << result.x[j];
    std::cout << '\n';
  }
  return result.status == jadmm::Status::kSolved ? 0 : 3;
}
