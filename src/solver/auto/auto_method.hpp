#pragma once

#include <memory>
#include <optional>
#include <set>

#include "kernels/blas.hpp"
#include "solver/auto/iteration_rounds.hpp"
#include "solver/auto/programs/barrier_rounds.hpp"
#include "solver/auto/pursuit/ray_search.hpp"

namespace jadmm {

// The default method. Its main line is the convergent iteration. From time to time it takes a
// detour, on a copy of the point, that may reach a certificate much sooner. A detour that fails
// changes nothing, and the main line doubles its work before the next, so failures cost no more
// than a constant factor. All choices rest on counted work, never on the clock.
class AutoMethod final : public Method {
 public:
  explicit AutoMethod(Context context)
      : context_(context), blas_threads_(context.workspace.threads) {}

  Candidate start() override;
  Candidate step() override;
  void transfer(const Archive& archive) override;
  [[nodiscard]] std::map<std::string, double> parameters() const override;

 private:
  enum class Detour { kInterior, kPolish, kRay, kBoundedRay };  // in the order that they are taken

  void set_up(std::optional<RowScaling> row_scaling);
  void consider_whitening();
  Candidate begin_main_line();
  Candidate evaluate(Point& point, Stage::Offer offer);
  void consider_interior();
  void consider_barrier();
  bool reserve_for_interior();
  void plan_detours();
  Stage& begin_detour();
  void end_detour();
  void transfer_schedule(const Archive& archive);
  void transfer_detours(const Archive& archive);
  [[nodiscard]] double work() const;
  [[nodiscard]] bool is_linear() const { return context_.problem.linear() != nullptr; }
  [[nodiscard]] bool has_loss() const { return context_.problem.loss() != nullptr; }

  Context context_;
  blas::ThreadLimit blas_threads_;
  Evaluation start_;
  Evaluation evaluation_;

  // These wait for the first step, which a warm start or b = 0 may make needless.
  std::optional<ScaledProblem> problem_;
  std::optional<WorkingSet> set_;
  std::optional<IterationRounds> main_line_;
  std::shared_ptr<RaySearch> ray_search_;
  std::shared_ptr<BarrierRounds>
      barrier_;  // in place of InteriorRounds, if the problem is in pieces

  Point point_;
  bool warm_ = false;        // it came with a y
  Certificate certificate_;  // of point_
  std::set<Detour> planned_;
  std::shared_ptr<Stage> detour_;  // the first of those, once it has begun
  Point detour_point_;

  Index next_review_ = 0;  // in iterations of the main line
  Certificate certificate_at_review_;
  double least_residual_ = 1;  // of any point so far, relative
  bool interior_considered_ = false;
  bool whitening_considered_ = false;
  bool whitened_ = false;
  bool in_pieces_ = false;
  bool rows_only_ = false;       // the barrier method has failed with a factor of the columns
  double cost_of_planning_ = 0;  // the barrier method
  double work_at_set_up_ = 0;
};

}  // namespace jadmm
