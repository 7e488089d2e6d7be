#include "tests/support/support.hpp"

#include <algorithm>
#include <cstdlib>
#include <random>

#include "kernels/cpu.hpp"
#include "parallel/collectives.hpp"

namespace jadmm::test {
namespace {

const MpiSession* session = nullptr;

}  // namespace

const Communicator& world() { return session->world(); }

Vector random_vector(Index size, unsigned seed) {
  std::mt19937 engine(seed);
  std::normal_distribution<double> normal;
  Vector values(size);
  for (double& value : values) value = normal(engine);
  return values;
}

Instance Instance::gaussian(Index rows, Index cols, Index nonzeros, unsigned seed) {
  Instance instance{
      rows, cols, random_vector(rows * cols, seed), random_vector(nonzeros, seed + 1000003), {}};
  instance.x_true.resize(cols);
  std::shuffle(instance.x_true.begin(), instance.x_true.end(), std::mt19937(seed));
  instance.b = instance.times(instance.x_true);
  return instance;
}

Instance Instance::smooth(Index rows, Index cols, Index nonzeros, unsigned seed) {
  Instance instance = gaussian(rows, cols, nonzeros, seed);
  for (Index j = 0; j < cols; ++j) {
    for (int repeat = 0; repeat < 4; ++repeat) {
      for (Index i = 1; i < rows; ++i) instance.at(i, j) += instance.at(i - 1, j);
    }
  }
  instance.b = instance.times(instance.x_true);
  return instance;
}

Vector Instance::times(ConstSpan x) const {
  Vector out(rows);
  for (Index j = 0; j < cols; ++j) {
    for (Index i = 0; i < rows; ++i) out[i] += a[j * rows + i] * x[j];
  }
  return out;
}

Vector Instance::transposed_times(ConstSpan y) const {
  Vector out(cols);
  for (Index j = 0; j < cols; ++j) {
    for (Index i = 0; i < rows; ++i) out[j] += a[j * rows + i] * y[i];
  }
  return out;
}

Problem Instance::problem() const {
  const Range own = own_share(world(), cols);
  return basis_pursuit(slice(a, {own.first * rows, own.count * rows}), b, world());
}

Certificate Instance::certificate_of(const Result& result) const {
  const Vector x = all_gather(world(), result.x);
  const Vector ax = times(x);
  long double objective = 0;
  long double residual = 0;
  long double b_squares = 0;
  long double bound = 0;
  double gauge = 1;
  for (const double value : x) objective += std::abs(value);
  for (const double slope : transposed_times(result.dual)) gauge = std::max(gauge, std::abs(slope));
  for (Index i = 0; i < rows; ++i) {
    residual += std::pow(static_cast<long double>(ax[i] - b[i]), 2);
    b_squares += std::pow(static_cast<long double>(b[i]), 2);
    bound += b[i] * result.dual[i] / gauge;
  }
  return {real(objective), relative(real(std::sqrt(residual)), real(std::sqrt(b_squares))),
          relative(real(std::abs(objective - bound)), real(objective))};
}

Result Instance::checked_solve(const Options& options) const {
  Result result = solve(problem(), options);
  const Certificate plain = certificate_of(result);
  const auto expect_close = [](double claimed, double actual) {
    EXPECT_NEAR(claimed, actual, 1e-11 + 1e-6 * actual);
  };
  if (result.status != Status::kInfeasible) {
    expect_close(result.certificate.primal_residual, plain.primal_residual);
    expect_close(result.certificate.gap, plain.gap);
  }
  EXPECT_EQ(result.status == Status::kSolved, plain.holds(options.tol));
  return result;
}

double distance(ConstSpan x, ConstSpan reference) {
  EXPECT_EQ(x.size(), reference.size());
  double difference = 0;
  double size = 0;
  for (Index i = 0; i < std::min(x.size(), reference.size()); ++i) {
    difference = max_or_nan(difference, std::abs(x[i] - reference[i]));
    size = std::max(size, std::abs(reference[i]));
  }
  return relative(difference, size);
}

void on_each_cpu_target(const std::function<void()>& check) {
  const std::string usual = cpu_target();
  for (const std::string& target : cpu_targets()) {
    SCOPED_TRACE(target);
    use_cpu_target(target);
    EXPECT_EQ(cpu_target(), target);
    check();
  }
  use_cpu_target(usual);
}

Folder::Folder() {
  std::string name = std::filesystem::temp_directory_path() / "jadmm-test-XXXXXX";
  if (world().is_root()) EXPECT_NE(mkdtemp(name.data()), nullptr);
  broadcast(world(), name);
  path_ = name;
}

Folder::~Folder() {
  sum(world(), 0.0);  // all have finished with it
  if (std::error_code error; world().is_root()) std::filesystem::remove_all(path_, error);
}

std::vector<std::string> Folder::names() const {
  std::vector<std::string> names;
  sum(world(), 0.0);
  for (const auto& entry : std::filesystem::directory_iterator(path_)) {
    names.push_back(entry.path().filename());
  }
  sum(world(), 0.0);
  return names;
}

}  // namespace jadmm::test

int main(int argc, char** argv) {
  const jadmm::MpiSession session;
  jadmm::test::session = &session;
  if (!session.world().is_root()) testing::GTEST_FLAG(brief) = true;
  testing::InitGoogleMock(&argc, argv);
  if (const char* target = std::getenv("JADMM_CPU_TARGET")) {
    constexpr int kSkipped = 77;
    if (std::ranges::count(jadmm::cpu_targets(), target) == 0) return kSkipped;
    jadmm::use_cpu_target(target);
  }
  return RUN_ALL_TESTS();
}
