#include "solver/auto/auto_method.hpp"

#include <utility>

#include "functions/linear.hpp"
#include "kernels/vector_ops.hpp"
#include "solver/auto/fitting/bounded_ray_search.hpp"
#include "solver/auto/fitting/refinement.hpp"
#include "solver/auto/programs/pieces.hpp"
#include "solver/auto/pursuit/interior_rounds.hpp"
#include "solver/auto/pursuit/polish.hpp"
#include "solver/auto/set/whitening.hpp"

namespace jadmm {
namespace {

constexpr double kShortfallOfFirstY = 4;  // as measured on Gaussian problems

// The part of the interior-point method's expected cost that is spent on all else first. What has
// not converged by then seldom does within the rest.
constexpr double kPatience = 0.25;

// Passes that these count as having made before they begin, since they seldom need fewer.
constexpr double kUsualPassesOfProgram = 1e4;
constexpr double kUsualPassesOfTallFit = 500;

constexpr double kEntriesAnIteration = 3e4;  // what its collectives and vector work amount to

constexpr Index kFirstReview = 30;  // iterations, by which a sparse support has taken shape

// A measure has stalled if doubling the iterations has not brought it below this part of itself.
constexpr double kStalled = 0.7;

}  // namespace

Candidate AutoMethod::start() {
  start_ = evaluation_ = Evaluation::of_start(context_);
  return evaluation_.candidate();
}

void AutoMethod::set_up(std::optional<RowScaling> row_scaling) {
  whitened_ = row_scaling.has_value();
  main_line_.reset();
  set_.reset();
  row_scaling ? problem_.emplace(context_, std::move(*row_scaling)) : problem_.emplace(context_);
  set_.emplace(*problem_);
  if (whitened_) set_->set_aside_for_gram();  // which the scaling now holds
  ray_search_ = std::make_shared<RaySearch>(*set_);
  point_ = problem_->scaled(start_);
  warm_ = start_.evidence.dual_gauge > 0 || has_loss();
  next_review_ = kFirstReview;
  certificate_at_review_ = {.primal_residual = 1, .gap = 1};
  interior_considered_ = false;
  work_at_set_up_ = work();
  const AutoOptions& use = context_.options.accelerations;
  in_pieces_ = is_made_of_pieces(*problem_);
  if (in_pieces_) cost_of_planning_ = BarrierSystem::cost_of_planning(*problem_, rows_only_);
  if (is_linear()) return;
  if (use.polish && (use.working_set || warm_)) planned_.insert(Detour::kPolish);
}

// For want of a better y, b is scaled to be feasible. That falls short of the optimal y by some
// small factor, but its length still says roughly how y compares with x.
Candidate AutoMethod::begin_main_line() {
  if (!warm_) point_.y = problem_->b();
  const Candidate candidate = evaluate(point_, Stage::Offer::kPoint);
  if (const double gauge = candidate.evidence.dual_gauge; !warm_ && gauge > 0) {
    scale(1 / gauge, point_.y);
    scale(1 / gauge, point_.slopes);
  }
  double weight = (warm_ ? 1 : kShortfallOfFirstY) * norm(point_.y) / problem_->b_norm();
  if (is_linear()) {  // y is about as long as the costs
    double squares = 0;
    for (Index j = 0; j < point_.x.size(); ++j)
      squares += square(dynamic_cast<const Linear&>(problem_->f()).own(j).cost);
    context_.lockstep.agree({summed(squares)});
    weight = std::sqrt(squares) / problem_->b_norm();
  }
  context_.lockstep.agree({shared(weight)});
  if (!std::isnormal(weight)) weight = 1;
  main_line_.emplace(*set_, weight);
  return candidate;
}

Candidate AutoMethod::step() {
  if (!problem_) set_up({});
  if (in_pieces_) consider_barrier();
  if (main_line_ && planned_.empty()) consider_whitening();
  if (main_line_ && planned_.empty()) plan_detours();
  for (; !planned_.empty(); end_detour()) {
    const Stage::Offer offer = (detour_ ? *detour_ : begin_detour()).advance(detour_point_);
    if (offer != Stage::Offer::kNothing) return evaluate(detour_point_, offer);
  }
  if (!main_line_) return begin_main_line();
  const Candidate candidate = evaluate(point_, main_line_->advance(point_));
  certificate_ = context_.problem.certify(candidate.evidence);
  return candidate;
}

Stage& AutoMethod::begin_detour() {
  detour_point_ = point_;
  switch (*planned_.begin()) {
    case Detour::kInterior:
      if (in_pieces_) return *(detour_ = barrier_);
      return *(detour_ = std::make_shared<InteriorRounds>(*set_));
    case Detour::kPolish:
      if (has_loss()) return *(detour_ = std::make_shared<Refinement>(*set_));
      return *(detour_ = std::make_shared<Polish>(*set_, point_.y));
    case Detour::kBoundedRay:
      return *(detour_ = std::make_shared<BoundedRaySearch>(*set_, work()));
    default:
      return *(detour_ = ray_search_);
  }
}

// A barrier that failed with a factor of the columns is due again when one of the rows would be.
void AutoMethod::end_detour() {
  if (barrier_ && detour_ == barrier_ && barrier_->is_by_columns()) {
    rows_only_ = true;
    interior_considered_ = false;
    barrier_.reset();
    cost_of_planning_ = BarrierSystem::cost_of_planning(*problem_, rows_only_);
  }
  planned_.erase(planned_.begin());
  detour_.reset();
}

// The pass over all of A.
Candidate AutoMethod::evaluate(Point& point, Stage::Offer offer) {
  problem_->unscale(point, evaluation_);
  evaluation_.has_direction = offer == Stage::Offer::kDirection;
  if (offer == Stage::Offer::kRay) {
    evaluate_ray(*problem_, evaluation_);
  } else {
    evaluation_.update(context_);
  }
  multiply(problem_->column_scales(), evaluation_.slopes, point.slopes);
  const Certificate certificate = context_.problem.certify(evaluation_.evidence);
  least_residual_ = std::min(least_residual_, certificate.primal_residual);
  return evaluation_.candidate();
}

// In entries read.
double AutoMethod::work() const {
  return context_.lockstep.entries_read() +
         kEntriesAnIteration * real(context_.budget.iterations());
}

// Once as much has been spent as it would cost. If it is worth it, all starts again.
void AutoMethod::consider_whitening() {
  if (!context_.options.accelerations.scaling || has_loss() || whitening_considered_ ||
      work() < whitening_cost(*problem_))
    return;
  whitening_considered_ = true;
  if (auto scaling = whitened_rows(*set_)) set_up(std::move(scaling));
}

void AutoMethod::consider_interior() {
  if (!context_.options.accelerations.interior_point || interior_considered_ ||
      work() - work_at_set_up_ <= kPatience * InteriorRounds::expected_cost(*problem_))
    return;
  interior_considered_ = true;
  if (reserve_for_interior()) planned_.insert(Detour::kInterior);
}

// What it costs takes some passes to find out. Once it is due, it cuts any other detour short.
void AutoMethod::consider_barrier() {
  if (!context_.options.accelerations.interior_point || interior_considered_) return;
  const double pass = problem_->entries() + kEntriesAnIteration;
  const Loss& loss = *problem_->loss();
  const bool tall_fit =
      loss.as_huber() && !loss.is_smooth() && problem_->rows() > 4 * problem_->cols();
  const double credit = is_linear() ? kUsualPassesOfProgram : tall_fit ? kUsualPassesOfTallFit : 0;
  const double spent = work() - work_at_set_up_ + credit * pass;
  if (spent < 50 * pass + cost_of_planning_) return;
  if (!barrier_) barrier_ = std::make_shared<BarrierRounds>(*set_, rows_only_);
  if (spent <= kPatience * barrier_->expected_cost()) return;
  interior_considered_ = true;
  if (!reserve_for_interior()) return;
  detour_.reset();
  planned_.insert(Detour::kInterior);
}

bool AutoMethod::reserve_for_interior() {
  if (!in_pieces_) return set_->set_aside_for_gram();
  if (!barrier_) barrier_ = std::make_shared<BarrierRounds>(*set_, rows_only_);
  return barrier_->reserve();
}

void AutoMethod::plan_detours() {
  const AutoOptions& use = context_.options.accelerations;
  if (!has_loss()) consider_interior();
  if (is_linear() || main_line_->iterations() < next_review_) return;
  next_review_ = 2 * main_line_->iterations();

  if (use.polish && (has_loss() || problem_->support_size(point_.x) <=
                                       SupportSearch::largest_support(*problem_))) {
    planned_.insert(Detour::kPolish);
  }
  const Certificate before = std::exchange(certificate_at_review_, certificate_);
  if (certificate_.shortfall() > kStalled * before.shortfall()) main_line_->widen();
  if (!(certificate_.primal_residual > kStalled * before.primal_residual &&
        least_residual_ > context_.options.tol))
    return;
  if (has_loss() && BoundedRaySearch::applies(*problem_)) planned_.insert(Detour::kBoundedRay);
  if (ray_search_->found_consistent()) return;
  ray_search_->allow(static_cast<Index>(work() / problem_->entries()));
  planned_.insert(Detour::kRay);
}

std::map<std::string, double> AutoMethod::parameters() const {
  const AutoOptions& use = context_.options.accelerations;
  return {{"restarts", use.restarts}, {"working_set", use.working_set},
          {"polish", use.polish},     {"sampling", use.sampling},
          {"scaling", use.scaling},   {"interior_point", use.interior_point}};
}

}  // namespace jadmm
