#include "solver/stopping.hpp"

#include <cmath>

#include "solver/history.hpp"
#include "tests/support/support.hpp"

namespace jadmm::test {
namespace {

std::optional<Status> reason(Certificate certificate, std::int64_t iteration = 1) {
  return stop_reason({.iteration = iteration, .certificate = certificate}, false, {});
}

TEST(Stopping, SolvedNeedsBothMeasures) {
  EXPECT_EQ(reason({1, 1e-6, 1e-6}), Status::kSolved);
  EXPECT_EQ(reason({1, 2e-6, 0}), std::nullopt);
  EXPECT_EQ(reason({1, 0, 2e-6}), std::nullopt);
}

TEST(Stopping, ANaNNeverPasses) {
  EXPECT_EQ(reason({1, std::nan(""), 0}), Status::kDiverged);
  EXPECT_EQ(reason({1, 0, std::nan("")}), Status::kDiverged);
}

TEST(Stopping, ACertificateAtTheLastIterationCounts) {
  EXPECT_EQ(reason({1, 0, 0}, Options().max_iter), Status::kSolved);
  EXPECT_EQ(reason({1, 1, 1}, Options().max_iter), Status::kIterationLimit);
}

TEST(History, FindsTheFirstIterationBelowEachError) {
  const std::optional<Vector> x_true = Vector{2};
  History history(x_true);
  std::int64_t iteration = 0;
  for (const double x : {0.0, 2.1, 3.0, 2.001, 2.01}) {
    history.record({.iteration = iteration++}, Vector{x});
  }
  Result result{.x = {2.001}};
  history.finish({}, result);
  EXPECT_NEAR(result.relative_error.value_or(1), 5e-4, 1e-12);
  std::vector<std::int64_t> firsts;
  for (const auto& each : result.milestones) {
    firsts.push_back(each.reached ? each.reached->iteration : -1);
  }
  EXPECT_THAT(firsts, testing::ElementsAre(1, 3, 3, -1));
}

TEST(History, ThinsOutButKeepsBothEnds) {
  const std::optional<Vector> no_x_true;
  History history(no_x_true, 4);
  for (std::int64_t i = 0; i <= 13; ++i) history.record({.iteration = i}, {});
  Result result;
  history.finish({}, result);
  std::vector<std::int64_t> kept;
  for (const Progress& progress : result.history) kept.push_back(progress.iteration);
  EXPECT_THAT(kept, testing::ElementsAre(0, 8, 13));
}

}  // namespace
}  // namespace jadmm::test
