#include "solver/auto/descent_rounds.hpp"
#include "solver/auto/extrapolation.hpp"

namespace jadmm {
namespace {

constexpr int kMostDescentRounds = 60;
constexpr int kMostIdleDescents = 3;  // steps, or rounds that took in no column, without progress
constexpr int kMostModels = 50;       // in a round

}  // namespace

DescentRounds::DescentRounds(WorkingSet& set)
    : set_(set),
      loss_(*set.problem().loss()),
      given_up_(dynamic_cast<const Penalty*>(&set.problem().f()) == nullptr ||
                !(loss_.is_smooth() || loss_.radius() > 0)) {}

// y = -r / lambda, for the least lambda that makes it feasible.
bool DescentRounds::begin_radius_search(const Point& point) {
  const auto& f = dynamic_cast<const Penalty&>(set_.problem().f());
  double gauge = 0;
  for (Index j = 0; j < point.x.size(); ++j) {
    if (f.own(j).absolute > 0) gauge = std::max(gauge, std::abs(point.slopes[j]) / f.own(j).absolute);
  }
  double ratio = norm(now_.r) / norm(point.y);
  set_.context().lockstep.agree({largest(gauge), shared(ratio)});
  if (std::isnormal(gauge * ratio)) radius_.emplace(loss_.radius(), gauge * ratio);
  return radius_.has_value();
}

void DescentRounds::start_at(const Point& point, LocalModel& model) {
  now_.x = set_.pull(point.x);
  now_.slopes = set_.pull(point.slopes);
  now_.y = point.y;
  now_.r.assign(point.y.size(), 0);
  for (Index j = 0; j < now_.x.size(); ++j) {
    if (now_.x[j] == 0) continue;
    model.columns.add(j, now_.x[j], {}, now_.r);
    model.lockstep().ledger().entries_read += real(model.columns.entries(j));
  }
  model.lockstep().sum(now_.r);
  set_.problem().row_scaling().apply(now_.r);
  add_scaled(-1, set_.problem().b(), now_.r);
  if (loss_.is_squares() || loss_.radius() > 0) model.set_curvatures({});
}

void DescentRounds::linearise(LocalModel& model) {
  const auto& f = dynamic_cast<const Penalty&>(set_.f());
  model.x = now_.x;
  model.terms.resize(model.x.size());
  for (Index j = 0; j < model.x.size(); ++j) {
    model.terms[j] = f.own(j);
    if (radius_) model.terms[j].absolute *= radius_->lambda();
  }
  model.u = now_.r;
  if (radius_ || loss_.is_squares()) return scale(-1, model.u);
  Vector h(model.u.size());
  loss_.second_order(now_.r, model.u, h);
  model.set_curvatures(std::move(h));
}

// Moves towards the model's minimum. False if the objective does not fall.
bool DescentRounds::search_line(LocalModel& model, const Vector& u_before) {
  if (model.h.empty()) {
    now_.x = model.x;
    combine(-1, model.u, 0, model.u, now_.r);
    now_.y = model.u;
    if (radius_) scale(1 / radius_->lambda(), now_.y);
    return true;
  }
  Vector change(u_before.size());
  for (Index i = 0; i < change.size(); ++i) change[i] = (u_before[i] - model.u[i]) / model.h[i];
  double before = loss_.fit(now_.r).value;
  Vector x = model.x;
  Vector r(change.size());
  for (double length = 1; length > 1e-6; length /= 2) {
    if (length < 1) combine(0.5, x, 0.5, now_.x, x);
    combine(1, now_.r, length, change, r);
    double after = loss_.fit(r).value;
    double rise = 0;
    for (Index j = 0; j < x.size(); ++j) rise += model.terms[j].rise(now_.x[j], x[j]);
    model.lockstep().agree({summed(rise), shared(before), shared(after)});
    if (!(after + rise <= before * (1 + 1e-13))) continue;
    now_.x = std::move(x);
    now_.r = std::move(r);
    loss_.multiplier(now_.r, now_.y);
    return true;
  }
  return false;
}

double DescentRounds::shortfall_on_set() {
  const Context& context = set_.context();
  return context.problem.certify(evidence_of(now_, set_.f(), nullptr, context)).shortfall();
}

// To the tolerance, unless columns are still joining and another pricing would cost less.
void DescentRounds::descend(LocalModel& model, const Selection& selection, Point& point) {
  const Context& context = set_.context();
  const auto publish = [&] {
    set_.push(model.h.empty() ? model.x : now_.x, point.x);
    point.y = now_.y;
  };
  const double goal = context.options.tol * 0.8;
  const double pricing = set_.problem().entries() + knob("PC", 40) * real(set_.problem().cols());
  const bool settled = selection.wanting <= selection.support * knob("SET", 0.002);
  const double allowance = settled ? HUGE_VAL : pricing * (selection.complete ? knob("AC", 1) : knob("AP", 0.3));
  const double end = context.lockstep.entries_read() + allowance;
  const double first = std::fmin(shortfall_on_set(), 1);
  double shortfall = first;
  for (int count = 0, idle = 0; count < kMostModels && idle < kMostIdleDescents; ++count) {
    if (radius_) {
      double length = norm(now_.r);
      context.lockstep.agree({shared(length)});
      radius_->update(length);
    }
    linearise(model);
    const Vector u_before = model.u;
    const bool exact = model.h.empty() && !radius_;
    const double reduction = std::max(exact ? 1e-9 : std::clamp(knob("F", 1) * std::sqrt(shortfall), 0.0, knob("FM", 0.1)) * (radius_ ? knob("FR", 0.3) : 1), std::min(0.3, knob("RG", 0.5) * goal / shortfall));
    const auto outcome = solver_.solve(model, {reduction, 0.1, end - context.lockstep.entries_read()}, publish);
    given_up_ = !search_line(model, u_before) || outcome == ModelSolver::Outcome::kTooSlow;
    if (knob("V", 0)) fprintf(stderr, " set %zu support %.0f wanting %.0f its %ld passes %.2f s %.1e lambda %g t %.4f\n", set_.size(), selection.support, selection.wanting, context.budget.iterations(), context.lockstep.entries_read() / set_.problem().entries(), shortfall, radius_ ? radius_->lambda() : 0, context.lockstep.seconds());
    if (given_up_ || context.budget.exhausted(publish) || (radius_ && radius_->at_floor())) break;
    if (exact && (context.lockstep.entries_read() > end || !selection.complete)) break;
    now_.slopes = set_.slopes(now_.y);
    const double last = std::exchange(shortfall, std::fmin(shortfall_on_set(), 1));
    idle = shortfall < 0.9 * last || shortfall > 0.01 ? 0 : idle + 1;
    if (shortfall <= goal || (context.lockstep.entries_read() > end && shortfall < first / 3)) break;
  }
  publish();
  idle_rounds_ = selection.wanting == 0 && !(shortfall < first / 2) ? idle_rounds_ + 1 : 0;
}

Stage::Offer DescentRounds::advance(Point& point) {
  given_up_ = given_up_ || ++rounds_ > kMostDescentRounds || idle_rounds_ >= kMostIdleDescents;
  if (given_up_) return Offer::kNothing;
  const Selection selection = select_promising(set_, point);
  LocalModel model(set_);
  double streamed = model.columns.in_memory() ? 0 : 1;
  model.lockstep().agree({largest(streamed)});
  given_up_ = streamed != 0;
  if (given_up_) return Offer::kNothing;

  start_at(point, model);
  if (loss_.radius() > 0) {
    given_up_ = !radius_ && !begin_radius_search(point);
    if (given_up_) return Offer::kNothing;
    radius_->begin_round(knob("FALL", 30));
  }
  descend(model, selection, point);
  return Offer::kPoint;
}

void DescentRounds::transfer(const Archive& archive) {
  if (archive.has("descending", !given_up_)) return;
  given_up_ = true;
}

}  // namespace jadmm
