// One harness for every loss. A new one is one line in the list.
#include "functions/ball.hpp"
#include "functions/box.hpp"
#include "functions/huber_loss.hpp"
#include "functions/logistic_loss.hpp"
#include "functions/with_intercept.hpp"
#include "tests/support/support.hpp"

namespace jadmm::test {
namespace {

constexpr Index kResiduals = 7;

std::vector<std::unique_ptr<Loss>> plain_losses() {
  std::vector<std::unique_ptr<Loss>> list;
  list.push_back(std::make_unique<HuberLoss>(1, HUGE_VAL));
  list.push_back(std::make_unique<HuberLoss>(1, 0.7));
  list.push_back(std::make_unique<HuberLoss>(0, 1));
  list.push_back(std::make_unique<Ball>(0));
  list.push_back(std::make_unique<Ball>(6));
  list.push_back(std::make_unique<LogisticLoss>(Vector{1, -1, -1, 1, 1, -1, 1}));
  return list;
}

void for_each_loss_and_point(const std::function<void(const Loss&, double, const Vector&)>& check) {
  auto losses = plain_losses();
  for (auto& inner : plain_losses())
    losses.push_back(std::make_unique<WithIntercept>(std::move(inner)));
  losses.push_back(std::make_unique<Box>(std::vector<Interval>{
      {0, 0}, {-1, 2}, {1, HUGE_VAL}, {-HUGE_VAL, 0}, {-HUGE_VAL, HUGE_VAL}, {3, 3}, {-9, 9}}));
  for (Index k = 0; k < losses.size(); ++k) {
    for (unsigned seed = 0; seed < 30; ++seed) {
      SCOPED_TRACE(testing::Message() << "loss " << k << ", seed " << seed);
      Vector v = random_vector(kResiduals, seed);
      const double step = std::pow(10.0, seed % 6 - 2.0);
      scale(3 + step * (seed % 5), v);
      check(*losses[k], step, v);
    }
  }
}

// q is the prox if and only if g(q) + g*(u) = u'q for u = (v - q) / step.
TEST(Losses, TheProxMeetsTheFenchelEquality) {
  for_each_loss_and_point([](const Loss& g, double step, const Vector& v) {
    Vector q(kResiduals);
    Vector y(kResiduals);
    g.prox(step, v, q);
    scaled_difference(1 / step, q, v, y);
    EXPECT_LE(g.dual_gauge(y), 1 + 1e-12);
    EXPECT_LE(g.dual_residual(y) * norm(y), 1e-10);
    EXPECT_LE(g.fit(q).violation, 1e-11);
    EXPECT_NEAR(g.fit(q).value + g.conjugate(y, 1), -dot(y, q), 1e-9 * (1 + norm(y) * norm(q)));
  });
}

TEST(Losses, TheJacobianIsTheDerivativeOfTheProx) {
  for_each_loss_and_point([](const Loss& g, double step, const Vector& v) {
    constexpr double kNudge = 1e-6;
    const Vector direction = random_vector(kResiduals, 99);
    Vector q(kResiduals);
    Vector nudged(kResiduals);
    Vector moved(kResiduals);
    Vector expected(kResiduals);
    g.prox(step, v, q);
    combine(1, v, kNudge, direction, nudged);
    g.prox(step, nudged, moved);
    g.prox_jacobian(step, v, q).multiply(direction, expected);
    for (Index i = 0; i < kResiduals; ++i)
      EXPECT_NEAR((moved[i] - q[i]) / kNudge, expected[i], 1e-4);
  });
}

}  // namespace
}  // namespace jadmm::test
