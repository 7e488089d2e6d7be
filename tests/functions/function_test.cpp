// One harness for every function. A new one is one line in the list.
#include "functions/l1_norm.hpp"
#include "functions/penalty.hpp"
#include "tests/support/support.hpp"

namespace jadmm::test {
namespace {

constexpr Index kSize = 6;

std::vector<std::unique_ptr<SeparableFunction>> functions() {
  std::vector<std::unique_ptr<SeparableFunction>> list;
  list.push_back(std::make_unique<L1Norm>());
  list.push_back(L1Norm().restricted({9, 2, 4, 0, 1, 7}, Vector{1e-3, 0.5, 1, 2, 3, 1e3}));
  list.push_back(std::make_unique<Penalty>(
      std::vector<Penalty::Term>{
          {0.01}, {0, 2}, {5, 1}, {5, 0, -0.1, 0.2}, {5, 0, 0}, {0, 0, 0.5, 0.6}},
      0));
  return list;
}

TEST(Functions, TheProxMeetsItsOptimalityConditionAndNoNeighbourBeatsIt) {
  for (const auto& f : functions()) {
    for (unsigned seed = 0; seed < 50; ++seed) {
      const Vector v = random_vector(kSize, seed);
      const double step = 0.1 + seed % 3;
      Vector x = v;
      f->prox(0, step, slice(x, {0, 2}));
      f->prox(2, step, slice(x, {2, kSize - 2}));
      for (Index j = 0; j < kSize; ++j) {
        EXPECT_GE(f->slopes_at(j, x[j]).slack((v[j] - x[j]) / step), -1e-12);
        const double slope = (v[j] - x[j]) / step;
        const auto alone = f->restricted({j}, Vector{1});
        EXPECT_NEAR(alone->conjugate(Vector{slope}, 1, Vector{x[j]}, {}).value,
                    slope * x[j] - alone->value(Vector{x[j]}), 1e-12);
        for (const double nudge : {-1e-3, 1e-3}) {
          Vector other = x;
          other[j] += nudge;
          if (std::isinf(nudge > 0 ? f->slopes_at(j, x[j]).high : f->slopes_at(j, x[j]).low))
            continue;
          EXPECT_LT(f->value(x) + square(x[j] - v[j]) / (2 * step),
                    f->value(other) + square(other[j] - v[j]) / (2 * step));
        }
      }
    }
  }
}

TEST(Functions, TheGaugeBringsSlopesToTheEdgeOfTheConjugatesDomain) {
  for (const auto& f : functions()) {
    const Vector slopes = random_vector(kSize, 1);
    double least_slack = 1;
    for (Index j = 0; j < kSize; ++j) {
      if (f->prox_derivative(1, Vector(kSize, 1e9)).diagonal[j] < 1)
        continue;  // its conjugate is finite everywhere
      least_slack =
          std::min(least_slack, f->slopes_at(j, 0).slack(slopes[j] / f->dual_gauge(slopes)));
    }
    EXPECT_NEAR(least_slack, 0, 1e-15);
  }
}

TEST(Functions, ARestrictionHasTheValueOfTheWhole) {
  for (const auto& f : functions()) {
    EXPECT_DOUBLE_EQ(f->restricted({4, 1}, Vector{2, 10})->value(Vector{3, -1}),
                     f->value(Vector{0, -10, 0, 0, 6, 0}));
  }
}

}  // namespace
}  // namespace jadmm::test
