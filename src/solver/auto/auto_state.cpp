// How AutoMethod is saved and loaded.
#include <utility>

#include "solver/auto/auto_method.hpp"
#include "solver/auto/set/whitening.hpp"

namespace jadmm {

// The scaling is not saved, since a whitening factor has m^2 entries. Loading finds it again.
void AutoMethod::transfer(const Archive& archive) {
  for (const auto& [name, value] : parameters()) archive.setting(name, value);
  if (archive.loading()) start();
  if (!archive.has("point", problem_.has_value())) return;

  bool whitened = whitened_;
  archive.number("whitened", whitened);
  if (archive.loading()) {
    set_up({});
    if (auto scaling = whitened ? whitened_rows(*set_) : std::nullopt) set_up(std::move(scaling));
  }
  problem_->transfer(archive.part("point"), point_);
  transfer_schedule(archive);
  if (archive.has("main", main_line_.has_value())) {
    if (archive.loading()) main_line_.emplace(*set_, 1);
    main_line_->transfer(archive.part("main"));
  }
  transfer_detours(archive);

  // In the middle of a step, the slopes lag behind the point.
  if (archive.loading()) evaluate(detour_ ? detour_point_ : point_, Stage::Offer::kPoint);
}

void AutoMethod::transfer_schedule(const Archive& archive) {
  archive.number("warm", warm_);
  archive.number("primal_residual", certificate_.primal_residual);
  archive.number("gap", certificate_.gap);
  archive.number("next_review", next_review_);
  archive.number("primal_residual_at_review", certificate_at_review_.primal_residual);
  archive.number("gap_at_review", certificate_at_review_.gap);
  archive.number("least_residual", least_residual_);
  archive.number("interior_considered", interior_considered_);
  archive.number("whitening_considered", whitening_considered_);
  archive.number("work_at_set_up", work_at_set_up_);
}

void AutoMethod::transfer_detours(const Archive& archive) {
  for (const auto& [detour, name] :
       {std::pair{Detour::kInterior, "interior_planned"},
        std::pair{Detour::kPolish, "polish_planned"}, std::pair{Detour::kRay, "ray_planned"}}) {
    bool planned = planned_.erase(detour) > 0;
    archive.number(name, planned);
    if (planned) planned_.insert(detour);
  }
  const bool begun = archive.has("detour_point", detour_ != nullptr) && !planned_.empty();
  if (archive.loading() && planned_.contains(Detour::kInterior) && !reserve_for_interior()) {
    planned_.erase(Detour::kInterior);  // these ranks have less memory
    return;
  }
  if (archive.loading() && begun) begin_detour();
  if (begun) problem_->transfer(archive.part("detour_point"), detour_point_);

  // What a detour has settled for may not meet a tighter tolerance. It then begins anew from there.
  double tol = context_.options.tol;
  archive.number("tol", tol);
  if (context_.options.tol < tol) {
    interior_considered_ = planned_.contains(Detour::kInterior);
    return;
  }
  ray_search_->transfer(archive.part("ray"));
  if (begun && detour_ != ray_search_) detour_->transfer(archive.part("detour"));
}

}  // namespace jadmm
