#include "solver/auto/pursuit/support_search.hpp"

#include <cmath>
#include <utility>

#include "kernels/vector_ops.hpp"
#include "solver/auto/set/ranking.hpp"
#include "solver/auto/set/sampling.hpp"

namespace jadmm {
namespace {

// Chosen for the fewest passes over some forty problems of many shapes; none is delicate.
constexpr double kStalledFit = 0.997;      // the residual's ratio over an iteration that ends a fit
constexpr double kSignificant = 2.5;       // standard errors that an entry needs to stay
constexpr double kSlowRound = 0.9;         // the residual's ratio over a round that is slow,
constexpr double kSlowSampledRound = 0.6;  // and that ends sampling
constexpr int kMostSlowRounds = 2;

void drop_below(double threshold, Span x) {
  for (double& value : x) {
    if (std::abs(value) < threshold) value = 0;
  }
}

}  // namespace

// Enough to make a pass over A worth its cost, and few enough to keep the fit well conditioned.
Index SupportSearch::newcomers(Index support) const {
  const ScaledProblem& problem = set_.problem();
  const Index wanted = std::max({problem.cols() / 128, problem.rows() / 64, support / 3});
  return std::max(std::min(wanted, problem.rows() / 8), Index{1});
}

void SupportSearch::select(const Point& point, Index newcomers) {
  Vector scores(point.x.size());
  for (Index j = 0; j < scores.size(); ++j) {
    scores[j] = point.x[j] != 0 ? kAlways : std::abs(point.slopes[j]);
  }
  set_.select(highest(scores, newcomers, set_.context().lockstep));
}

// Least squares on the set, until the residual is far within the tolerance or has stopped falling.
CgProgress SupportSearch::fit(Point& point) {
  const double goal = std::max(set_.context().options.tol / 100, 1e-16);
  if (set_.size() == 0) {
    point.y = set_.problem().b();
    return {.norm = set_.problem().b_norm(), .residual = 1};
  }
  Vector x = set_.pull(point.x);
  point.y = set_.shortfall(x);
  const auto done = [&](const CgProgress& now) {
    return now.residual <= goal || !(now.norm < kStalledFit * now.previous_norm);
  };
  const auto publish = [&] { set_.push(x, point.x); };
  const CgProgress fit = conjugate_gradients(set_, Vector(x.size()), x, point.y, done, publish);
  publish();
  return fit;
}

// What is no larger than the error of the fit goes, if the rest can do without it.
void SupportSearch::settle(Point& point, double error) {
  const Vector whole = point.x;
  drop_below(4 * error, point.x);
  select(point, 0);
  if (!(fit(point).residual <= set_.context().options.tol / 2)) point.x = whole;
  found_ = true;
}

// False once the search is over, for better or worse.
bool SupportSearch::take_round(Point& point) {
  const ScaledProblem& problem = set_.problem();
  const Index support = problem.support_size(point.x);
  if (support > largest_support(problem) || slow_rounds_ >= kMostSlowRounds) return false;

  select(point, std::exchange(priced_, false) ? newcomers(support) : 0);
  const CgProgress result = fit(point);
  if (result.residual <= set_.context().options.tol / 2) {
    settle(point, result.norm);
    return false;
  }

  priced_ = true;  // by the next round

  // Were the residual noise, this would be the standard error of an entry.
  const double freedom = std::max(1.0, real(problem.rows()) - real(set_.size()));
  drop_below(kSignificant * result.norm * std::sqrt(real(problem.rows())) / freedom, point.x);

  // Slow progress is first blamed on the sample.
  const double progress = result.norm / last_norm_;
  slow_rounds_ = progress < kSlowRound || sampling_ ? 0 : slow_rounds_ + 1;
  sampling_ = sampling_ && progress < kSlowSampledRound;
  last_norm_ = std::min(last_norm_, result.norm);
  return true;
}

Stage::Offer SupportSearch::advance(Point& point) {
  while (take_round(point)) {
    sampling_ =
        sampling_ && !set_.context().budget.exhausted() && estimate_slopes(set_.problem(), point);
    if (!sampling_) return Offer::kPoint;
  }
  return Offer::kNothing;
}

void SupportSearch::transfer(const Archive& archive) {
  archive.number("priced", priced_);
  archive.number("sampling", sampling_);
  archive.number("found", found_);
  archive.number("last_norm", last_norm_);
  archive.number("slow_rounds", slow_rounds_);
}

}  // namespace jadmm
