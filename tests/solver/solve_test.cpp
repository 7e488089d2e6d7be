// What must hold for every method.
#include <cmath>
#include <random>

#include "parallel/collectives.hpp"
#include "tests/support/mpi_spy.hpp"
#include "tests/support/support.hpp"

namespace jadmm::test {
namespace {

using testing::HasSubstr;

class EveryMethodOnRanks : public testing::TestWithParam<const char*> {
 protected:
  EveryMethodOnRanks() { options.method = GetParam(); }

  Result checked_solve(const Instance& problem) const { return problem.checked_solve(options); }

  Options options;
  Instance instance = Instance::gaussian(40, 100, 5, 1);
};

INSTANTIATE_TEST_SUITE_P(, EveryMethodOnRanks, testing::Values("auto", "prox-jadmm"));

TEST_P(EveryMethodOnRanks, ZeroRightHandSideGivesZeroWithoutIterating) {
  instance.b.assign(instance.rows, 0);
  const Result result = checked_solve(instance);
  EXPECT_EQ(result.status, Status::kSolved);
  EXPECT_EQ(result.iterations, 0);
  EXPECT_THAT(result.x, testing::Each(0));
}

TEST_P(EveryMethodOnRanks, ScalingBScalesTheSolutionAndNothingElse) {
  const Result plain = checked_solve(instance);
  for (const double factor : {1e-12, 1e12}) {
    Instance scaled = instance;
    for (double& value : scaled.b) value *= factor;
    const Result result = checked_solve(scaled);
    EXPECT_EQ(result.status, Status::kSolved);
    EXPECT_NEAR(real(result.iterations), real(plain.iterations), 2);
    EXPECT_NEAR(result.certificate.objective / factor / plain.certificate.objective, 1, 1e-6);
  }
}

TEST_P(EveryMethodOnRanks, ExtremeScalesAreNeverWronglySolved) {
  options.max_iter = 300;
  for (const double factor : {1e-170, 1e-12, 1e12, 1e170}) {
    for (Vector Instance::*part : {&Instance::a, &Instance::b}) {
      Instance scaled = instance;
      for (double& value : scaled.*part) value *= factor;
      checked_solve(scaled);
    }
  }
}

TEST_P(EveryMethodOnRanks, ZeroAndDuplicateRowsAndColumnsLeaveTheOptimum) {
  instance.x_true[0] = instance.x_true[1] = 0;
  instance.x_true[2] = 1;
  for (Index i = 0; i < instance.rows; ++i) {
    instance.at(i, 0) = 0;
    instance.at(i, 1) = instance.at(i, 2);
  }
  for (Index j = 0; j < instance.cols; ++j) {
    instance.at(0, j) = 0;
    instance.at(1, j) = instance.at(2, j);
  }
  instance.b = instance.times(instance.x_true);
  double optimum = 0;
  for (const double value : instance.x_true) optimum += std::abs(value);
  const Result result = checked_solve(instance);
  EXPECT_EQ(result.status, Status::kSolved);
  EXPECT_NEAR(result.certificate.objective, optimum, 1e-5 * optimum);
}

TEST_P(EveryMethodOnRanks, AnInconsistentSystemIsNeverSolved) {
  options.max_iter = 500;
  Instance tall = Instance::gaussian(30, 10, 3, 2);
  tall.b = random_vector(30, 3);
  EXPECT_NE(checked_solve(tall).status, Status::kSolved);
}

TEST_P(EveryMethodOnRanks, MoreRanksThanColumns) {
  const Result result = checked_solve({.rows = 1, .cols = 2, .a = {1, -2}, .b = {4}});
  EXPECT_EQ(result.status, Status::kSolved);
  EXPECT_LT(distance(all_gather(world(), result.x), Vector{0, -2}), 1e-5);
}

TEST_P(EveryMethodOnRanks, RanksThatDisagreeInTheLastBitTakeTheSameBranches) {
  options.tol = 1e-17;  // so that the run goes on to where rounding decides
  options.max_iter = 600;
  mpi_spy().disagree = true;
  const Result result = solve(instance.problem(), options);
  mpi_spy().disagree = false;
  Vector outcome{real(result.iterations), result.certificate.gap, result.passes};
  for (const auto& [name, value] : result.parameters) outcome.push_back(value);
  Vector outcome_of_root = outcome;
  broadcast(world(), outcome_of_root);
  EXPECT_EQ(outcome, outcome_of_root);
  EXPECT_TRUE(result.certificate.holds(1e-9));
}

TEST_P(EveryMethodOnRanks, ALimitReturnsTheBestPointSeen) {
  options.max_iter = 25;
  options.tol = 1e-17;
  const Result result = checked_solve(instance);
  EXPECT_EQ(result.status, Status::kIterationLimit);
  EXPECT_EQ(result.iterations, 25);
  for (const Progress& progress : result.history) {
    EXPECT_LE(result.certificate.shortfall(), progress.certificate.shortfall());
  }
  options.time_limit = 0;
  EXPECT_EQ(checked_solve(instance).status, Status::kTimeLimit);
}

TEST_P(EveryMethodOnRanks, ASignalOnOneRankStopsAll) {
  std::atomic<bool> signal = false;
  options.interrupt = &signal;
  options.tol = 1e-17;
  int reports = 0;
  options.observer = [&](const Progress&, ConstSpan) {
    signal = ++reports >= 2 && world().rank() == world().size() - 1;
  };
  EXPECT_EQ(checked_solve(instance).status, Status::kInterrupted);
  EXPECT_EQ(reports, 3);
}

TEST_P(EveryMethodOnRanks, AWarmStartFromTheSolutionNeedsOnePass) {
  const Result cold = checked_solve(instance);
  options.warm_start = {cold.x, cold.dual};
  const Result warm = checked_solve(instance);
  EXPECT_EQ(warm.status, Status::kSolved);
  EXPECT_EQ(warm.passes, 1);

  for (double& value : instance.b) value *= 1.001;
  const Result nearby = checked_solve(instance);
  EXPECT_EQ(nearby.status, Status::kSolved);
  EXPECT_LT(nearby.passes, cold.passes);

  options.warm_start = {Vector(cold.x.size(), 50), random_vector(instance.rows, 9)};
  EXPECT_EQ(checked_solve(instance).status, Status::kSolved);
  options.warm_start = {cold.x, {}};
  EXPECT_THROW(checked_solve(instance), OptionError);
}

TEST_P(EveryMethodOnRanks, TheCertificateIsTrueOnRandomShapes) {
  std::mt19937 engine(7);
  options.max_iter = 400;
  for (unsigned seed = 0; seed < 25; ++seed) {
    const Index rows = 1 + engine() % 30;
    const Index cols = 1 + engine() % 60;
    checked_solve(Instance::gaussian(rows, cols, 1 + engine() % cols, seed));
  }
}

TEST(ProblemOnRanks, ANaNOnOneRankIsRefusedByRowAndColumnOnAll) {
  Instance instance = Instance::gaussian(6, 9, 2, 1);
  instance.at(4, 8) = std::nan("");
  EXPECT_THAT(error_of([&] { (void)instance.problem(); }), HasSubstr("NaN at row 4, column 8"));
  instance.b[3] = INFINITY;
  EXPECT_THAT(error_of([&] { (void)instance.problem(); }), HasSubstr("b has infinity at row 3"));
}

TEST(ProblemOnRanks, RefusesBrokenColumnsAndAnEmptyMatrix) {
  const Vector b{1, 2};
  EXPECT_THAT(error_of([&] { basis_pursuit(Vector(3), b, world()); }), HasSubstr("whole number"));
  EXPECT_THAT(error_of([&] { basis_pursuit({}, b, world()); }), HasSubstr("no columns"));
}

}  // namespace
}  // namespace jadmm::test
