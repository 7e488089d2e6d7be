#include "solver/auto/pursuit/interior_point.hpp"

#include <cmath>
#include <utility>

#include "kernels/vector_ops.hpp"

namespace jadmm {

InteriorPoint::InteriorPoint(WorkingSet& set)
    : set_(set), y_(set.problem().rows()), weights_(set.held()), equations_(set, dense_gram(set)) {
  auto& [up, down] = sides_;
  const Vector zeros(set.held());
  up = {1, zeros, zeros, zeros, zeros};
  down = {-1, zeros, zeros, zeros, zeros};
  for (Index j = 0; j < set.held(); ++j) {
    const Interval slopes = set.f().slopes_at(j, 0);
    up.slack[j] = slopes.high;
    down.slack[j] = -slopes.low;
    weights_[j] = 1 / (slopes.high * -slopes.low);
  }
}

void InteriorPoint::start() {
  if (!equations_.factor({}, weights_)) return;
  move_ = solve(weights_, set_.problem().b(), set_.context().options.tol / 100);
  residual_ = move_.error;

  Vector x(set_.held());
  multiply(weights_, move_.ds, x);
  double mu = set_.f().value(x) / real(set_.size());
  set_.context().lockstep.agree({summed(mu)});
  for (Side& side : sides_) {
    for (Index j = 0; j < x.size(); ++j) {
      side.amount[j] = std::max(side.sign * x[j], 0.0) + mu / side.slack[j];
    }
  }
  products_ = products_after({});
}

void InteriorPoint::transfer(const Archive& archive) {
  using Unit = ScaledProblem::Unit;
  for (Side& side : sides_) {
    const Archive part = archive.part(side.sign > 0 ? "up" : "down");
    set_.transfer(part, "amount", Unit::kX, side.amount);
    set_.transfer(part, "slack", Unit::kSlope, side.slack);
  }
  set_.problem().transfer(archive, "y", Unit::kY, y_);
  archive.number("residual", residual_);
  archive.number("products", products_);
  archive.number("bound", bound_);
  archive.number("gap", gap_);
}

// A residual r counts twice: as itself, and as the y'r that it adds to the duality gap.
NormalEquations::Solution InteriorPoint::solve(ConstSpan d, Vector rhs, double goal) {
  constexpr int kMostRefinements = 80;
  const auto measure = [&](ConstSpan r) {
    return max_or_nan(set_.problem().relative_residual(r),
                      bound_ > 0 ? std::abs(dot(y_, r)) / bound_ : 0);
  };
  return equations_.solve({}, d, std::move(rhs), measure, goal, kMostRefinements);
}

// Newton's direction towards the targets, and how far along it amounts and slacks stay positive.
InteriorPoint::Lengths InteriorPoint::find_direction(double goal) {
  Vector aim(weights_.size());
  for (const Side& side : sides_) {
    for (Index j = 0; j < aim.size(); ++j) aim[j] += side.sign * side.target[j] / side.slack[j];
  }
  move_ = solve(weights_, set_.shortfall(aim), goal);

  double primal_rate = 0;
  double dual_rate = 0;
  for (Side& side : sides_) {
    for (Index j = 0; j < aim.size(); ++j) {
      const double closing = side.sign * move_.ds[j] / side.slack[j];
      side.change[j] = side.target[j] / side.slack[j] + side.amount[j] * (closing - 1);
      primal_rate = max_or_nan(primal_rate, -side.change[j] / side.amount[j]);
      dual_rate = max_or_nan(dual_rate, closing);
    }
  }
  set_.context().lockstep.agree({largest(primal_rate), largest(dual_rate)});
  return {length_within(primal_rate), length_within(dual_rate)};
}

double InteriorPoint::products_after(Lengths lengths) {
  double total = 0;
  for (const Side& side : sides_) {
    for (Index j = 0; j < weights_.size(); ++j) {
      total += (side.amount[j] + lengths.primal * side.change[j]) *
               (side.slack[j] - lengths.dual * side.sign * move_.ds[j]);
    }
  }
  set_.context().lockstep.agree({summed(total)});
  return total;
}

bool InteriorPoint::step() {
  set_zero(weights_);
  for (Side& side : sides_) {
    for (Index j = 0; j < weights_.size(); ++j) weights_[j] += side.amount[j] / side.slack[j];
    set_zero(side.target);
  }
  if (!equations_.factor({}, weights_)) return false;

  // The predictor says how far mu can fall, and what the products lose to second order.
  const double reached = products_after(find_direction(gap_ / 10));
  const double mu = std::pow(reached / products_, 3) * products_ / real(2 * set_.size());
  for (Side& side : sides_) {
    for (Index j = 0; j < weights_.size(); ++j)
      side.target[j] = mu + side.change[j] * side.sign * move_.ds[j];
  }
  const Lengths lengths = find_direction(std::max(set_.context().options.tol / 100, gap_ * 1e-4));
  if (!(lengths.primal + lengths.dual > 1e-6)) return false;

  products_ = products_after(lengths);
  residual_ += lengths.primal * (move_.error - residual_);
  add_scaled(lengths.dual, move_.dy, y_);
  for (Side& side : sides_) {
    add_scaled(lengths.primal, side.change, side.amount);
    add_scaled(-lengths.dual * side.sign, move_.ds, side.slack);
  }
  bound_ = dot(set_.problem().b(), y_);
  set_.context().lockstep.agree({shared(bound_)});
  gap_ = products_ / (std::max(bound_, 0.0) + products_);
  return true;
}

Vector InteriorPoint::x() const {
  Vector x(weights_.size());
  combine(1, sides_[0].amount, -1, sides_[1].amount, x);
  return x;
}

// Off the support p and q fall with mu, while on it one of the slacks does. What is dropped is made
// up for on the support, with the last factor, which those columns dominate.
std::optional<Vector> InteriorPoint::rounded(double tolerance) {
  const auto& [up, down] = sides_;
  Vector sparse = x();
  Vector weights = weights_;
  for (Index j = 0; j < sparse.size(); ++j) {
    const double room = std::min(up.slack[j], down.slack[j]) / (up.slack[j] + down.slack[j]);
    if (square(room) > gap_ / 100) sparse[j] = weights[j] = 0;
  }
  const auto [dy, ds, left] = solve(weights, set_.shortfall(sparse), tolerance / 25);
  for (Index j = 0; j < sparse.size(); ++j) sparse[j] += weights[j] * ds[j];
  double value = set_.f().value(sparse);
  set_.context().lockstep.agree({summed(value)});
  const bool certifiable = left <= tolerance && std::abs(value - bound_) <= 2 * tolerance * value;
  return certifiable ? std::optional(sparse) : std::nullopt;
}

}  // namespace jadmm
