#include "solver/auto/pursuit/dual_search.hpp"

#include "kernels/vector_ops.hpp"
#include "solver/auto/systems/conjugate_gradients.hpp"

namespace jadmm {
namespace {

// Of an interval's width. Without a margin, each round's small moves would push new slopes out.
constexpr double kMargin = 0.01;
constexpr double kRoughly = 0.01;  // the relative error of the slopes that will do between rounds
constexpr int kMostSetbacks = 2;   // rounds that do not lower the number of strays
constexpr int kMostRounds = 60;    // for a search that is resumed so often that it sees no setback
constexpr Index kMostIterations = 300;

}  // namespace

DualSearch::Pins DualSearch::choose_pins(const Point& point, bool first_round) {
  Pins pins{{}, Vector(point.x.size())};
  for (Index j = 0; j < point.x.size(); ++j) {
    const Interval allowed = set_.problem().f().slopes_at(j, point.x[j]);
    const double width = allowed.high - allowed.low;
    const Interval inner{allowed.low + kMargin * width, allowed.high - kMargin * width};
    const double slope = first_round ? inner.nearest(0) : point.slopes[j];
    const bool near_high = slope - inner.low > inner.high - slope;
    if (!allowed.is_point()) {
      if (near_high ? pulls_[j] > 0 : pulls_[j] < 0) {
        pulls_[j] = 0;
        continue;
      }
      if (pulls_[j] == 0 && inner.slack(slope) >= 0) continue;
      if (allowed.slack(slope) < 0) ++pins.strays;
    }
    pins.columns.push_back(j);
    pins.targets[j] = near_high ? inner.high : inner.low;
  }
  set_.context().lockstep.agree({summed(pins.strays)});
  return pins;
}

Stage::Offer DualSearch::advance(Point& point) {
  const bool first_round = rounds_++ == 0;
  const Pins pins = choose_pins(point, first_round);
  if (!first_round) {
    if (pins.strays >= least_strays_ && ++setbacks_ > kMostSetbacks) return Offer::kNothing;
    if (rounds_ > kMostRounds) return Offer::kNothing;
    least_strays_ = std::min(least_strays_, pins.strays);
  }
  set_.select(pins.columns);
  // With nearly as many pins as rows, y has no freedom left.
  if (real(set_.size()) > 0.9 * real(set_.problem().rows())) return Offer::kNothing;

  // u = -y = -guess - A pulls
  Vector pulls = set_.pull(pulls_);
  Vector u = set_.shortfall(pulls);
  add_scaled(-1, set_.problem().b(), u);
  add_scaled(-1, guess_, u);

  // While slopes stray, more rounds will follow, and accuracy is worth only a part of a pass.
  const double goal = std::max(set_.context().options.tol / 4, 1e-15);
  const bool final = !first_round && pins.strays == 0;
  const auto done = [&](const CgProgress& now) {
    const bool dear = real(now.iterations) * set_.fraction() > 0.5;
    return now.gradient <= goal || (!final && dear && now.gradient <= kRoughly) ||
           !(now.gradient < 1e3) || now.iterations >= kMostIterations;
  };
  const auto publish = [&] {
    set_.push(pulls, pulls_);
    combine(-1, u, 0, u, point.y);
  };
  const CgProgress result =
      conjugate_gradients(set_, set_.pull(pins.targets), pulls, u, done, publish);
  if (!(result.gradient <= std::max(kRoughly, goal))) return Offer::kNothing;
  publish();
  return Offer::kPoint;
}

// A round that was cut short says nothing of progress, so the count of strays begins anew.
void DualSearch::transfer(const Archive& archive) {
  set_.problem().transfer(archive, "pulls", ScaledProblem::Unit::kX, pulls_);
  archive.number("rounds", rounds_);
  archive.number("setbacks", setbacks_);
}

}  // namespace jadmm
