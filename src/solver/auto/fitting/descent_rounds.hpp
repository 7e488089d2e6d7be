#pragma once

#include <optional>

#include "solver/auto/fitting/model_solver.hpp"
#include "solver/auto/fitting/promising_columns.hpp"
#include "solver/auto/fitting/radius_search.hpp"
#include "solver/auto/set/stage.hpp"

namespace jadmm {

// The first thing tried on a smooth loss: proximal Newton steps on the support and on the columns
// that most want to join it, with more of those after each pricing. For squares, one such step is
// all. bpdn is solved as the lasso whose lambda leaves the right residual.
class DescentRounds final : public Stage {
 public:
  explicit DescentRounds(WorkingSet& set);

  Offer advance(Point& point) override;

  // It needs nothing but the point to go on from.
  void transfer(const Archive& archive) override {
    given_up_ = !archive.has("descending", !given_up_) || given_up_;
  }

 private:
  [[nodiscard]] bool has_exact_model() const { return loss_.is_squares() || loss_.radius() > 0; }
  bool take_round(Point& point);
  void start_at(const Point& point, LocalModel& model);
  bool aim_at_radius(const Point& point, const Selection& selection);
  void linearise(LocalModel& model);
  double search_line(LocalModel& model, const Vector& u_before);
  [[nodiscard]] double shortfall_on_set() const;
  [[nodiscard]] double residual_length() const;
  [[nodiscard]] double miss_of_radius(double length) const;
  [[nodiscard]] double reduction_for(double shortfall, double length) const;
  [[nodiscard]] double allowance_for(const Selection& selection) const;
  void descend(LocalModel& model, const Selection& selection, Budget::Publish publish);

  WorkingSet& set_;
  const Loss& loss_;
  std::optional<RadiusSearch> radius_;
  ModelSolver solver_;
  KnownPoint now_;  // on the set
  int rounds_ = 0;
  int idle_rounds_ = 0;
  int poor_models_ = 0;
  bool left_some_out_ = false;  // the last round, of the columns that wanted to join
  bool given_up_;
};

}  // namespace jadmm
