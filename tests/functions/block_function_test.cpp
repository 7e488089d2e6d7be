// One harness for the function of every block. A new one is one line in the list.
#include "functions/blocks/block_function.hpp"

#include "kernels/vector_ops.hpp"
#include "tests/support/support.hpp"

namespace jadmm::test {
namespace {

constexpr Index kVariables = 6;

std::vector<SharedBlockFunction> block_functions() {
  const Vector centre = random_vector(kVariables, 1);
  const Vector positive{0.1, 2, 0, 1, 5, 0.5};
  const SharedOperator wide = matrices::dense(4, random_vector(4 * kVariables, 2));
  const SharedOperator tall = matrices::dense(9, random_vector(9 * kVariables, 3));
  const SharedOperator band =
      matrices::sparse(6, 6, {{0, 0, 2}, {0, 1, -1}, {1, 0, -1}, {1, 1, 2}, {4, 4, 3}});
  std::vector<SharedBlockFunction> list;
  for (const SharedFunction& f : {
           functions::penalty(kVariables, {}),
           functions::penalty(kVariables, {.absolute = {0.7}}),
           functions::penalty(kVariables, {.quadratic = positive, .centre = centre}),
           functions::penalty(kVariables, {positive, {0.3}, centre, {-0.1}, {0.9}}),
           functions::linear(centre, {-1}, {2}),
           functions::linear(centre),
           functions::group_norm(kVariables, 4, 0.8),
           functions::ball(kVariables, 1.1, centre),
           functions::huber(kVariables, 0.4, centre),
           functions::logistic({1, -1, 1, 1, -1, -1}),
           functions::softplus_cost(positive, centre, {3}, {-1}),
           functions::softplus_cost({0.5}, {-20, 0, 1, 2, 3, 40}, centre, {1}),
           functions::quadratic(band, centre),
           functions::least_squares(wide, {1}),
           functions::least_squares(tall, {1}),
           functions::nuclear_norm(2, 3, 0.9),
           functions::nuclear_norm(3, 2, 0.9),
       }) {
    list.push_back(as_block_function(f, kVariables));
  }
  return list;
}

// Calls check(f, step, v, prox) for each function at seeded points.
template <class Check>
void at_each_prox(Check check) {
  int number = 0;
  for (const auto& f : block_functions()) {
    SCOPED_TRACE(number++);
    for (unsigned seed = 0; seed < 20; ++seed) {
      const double step = std::pow(10.0, seed % 4) / 30;
      const Vector v = random_vector(kVariables, 10 + seed);
      Vector x = v;
      f->prox(step, x);
      check(*f, step, v, x);
    }
  }
}

TEST(BlockFunctions, TheProxLeavesASubgradient) {
  at_each_prox([](const BlockFunction& f, double step, const Vector& v, const Vector& x) {
    ASSERT_TRUE(std::isfinite(f.value(x)));
    EXPECT_TRUE(!f.traits().nonnegative || f.value(x) >= 0);
    for (unsigned seed = 0; seed < 20; ++seed) {
      Vector move = random_vector(kVariables, seed);
      scale(seed % 2 == 0 ? 1 : 1e-4, move);
      Vector other = x;
      add_scaled(1, move, other);
      EXPECT_GE(f.value(other) - f.value(x), (dot(v, move) - dot(x, move)) / step - 1e-11);
    }
  });
}

TEST(BlockFunctions, OnlyASubgradientHasNoMismatch) {
  at_each_prox([](const BlockFunction& f, double step, const Vector& v, const Vector& x) {
    Vector slopes = v;
    scaled_difference(1 / step, v, x, slopes);
    EXPECT_LE(f.dual_gauge(slopes), 1 + 1e-12);
    const auto right = f.mismatch(x, f.value(x), slopes);
    EXPECT_LT(right.gap + right.excess, 1e-10);

    // Where there is no excess, the gap bounds how far f falls below the plane of these slopes.
    Vector wrong = random_vector(kVariables, 99);
    scale(1 / std::max(1.0, f.dual_gauge(wrong)), wrong);
    const auto [gap, excess] = f.mismatch(x, f.value(x), wrong);
    Vector better = x;
    add_scaled(3, wrong, better);
    f.prox(3, better);
    const double fall = f.value(x) - f.value(better) + dot(wrong, better) - dot(wrong, x);
    EXPECT_LE(fall, gap + excess * std::sqrt(squared_distance(x, better)) + 1e-10);
  });
}

TEST(BlockFunctions, TheOtherWaysAgreeWithTheProx) {
  at_each_prox([](const BlockFunction& f, double step, const Vector& v, const Vector& x) {
    Vector other = v;
    if (f.traits().separable) {
      f.prox_each(Vector(kVariables, step), other);
      EXPECT_EQ(other, x);
    }
    if (!f.traits().smooth) return;
    f.gradient(x, other);
    for (Index j = 0; j < kVariables; ++j) EXPECT_NEAR(other[j], (v[j] - x[j]) / step, 1e-9);
    Vector at_v = v;
    f.gradient(v, at_v);
    const double rise = dot(at_v, v) - dot(at_v, x) - dot(other, v) + dot(other, x);
    EXPECT_GE(rise, f.curvatures().low * squared_distance(v, x) - 1e-10);
    EXPECT_LE(rise, f.curvatures().high * squared_distance(v, x) + 1e-10);
  });
}

TEST(BlockFunctions, TheNuclearNormOfAMatrixByHand) {
  const SharedFunction f = functions::nuclear_norm(2, 3, 2);
  Vector x{3, 0, 4, 0, -1, 0};  // orthogonal rows of lengths 5 and 1
  EXPECT_NEAR(f->value(x), 12, 1e-14);
  f->prox(1.25, x);
  EXPECT_LT(distance(x, Vector{1.5, 0, 2, 0, 0, 0}), 1e-15);
}

TEST(BlockFunctions, DataThatIsNotConvexIsRefusedByName) {
  using testing::HasSubstr;
  const auto square_of = [](const Vector& h) { functions::quadratic(matrices::dense(2, h)); };
  EXPECT_THAT(error_of([&] { square_of({1, 2, 2, 1}); }), HasSubstr("not convex"));
  EXPECT_THAT(error_of([&] { square_of({1, 1, 0, 1}); }), HasSubstr("not symmetric"));
  EXPECT_THAT(error_of([] { functions::penalty(3, {.absolute = {-1}}); }), HasSubstr("absolute"));
  EXPECT_THAT(error_of([] { functions::penalty(3, {.centre = {1, 2}}); }), HasSubstr("2 entries"));
  EXPECT_THAT(error_of([] { functions::linear({1}, {2}, {1}); }), HasSubstr("lower is 2"));
  EXPECT_THAT(error_of([] { functions::logistic({0, 1}); }), HasSubstr("labels"));
}

}  // namespace
}  // namespace jadmm::test
