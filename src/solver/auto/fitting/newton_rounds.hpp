#pragma once

#include "solver/auto/fitting/multiplier_steps.hpp"
#include "solver/auto/set/stage.hpp"

namespace jadmm {

// Exact steps on the support and on the columns that most want
// to join it, with more of those after each pricing.
class NewtonRounds final : public Stage {
 public:
  explicit NewtonRounds(WorkingSet& set) : set_(set), steps_(set) {}

  Offer advance(Point& point) override;
  void transfer(const Archive& archive) override;

 private:
  void begin(Point& point);
  double take_step(Point& point);

  WorkingSet& set_;
  MultiplierSteps steps_;
  double unit_ = 0;    // about |x| / |y|
  double length_ = 1;  // of a step: sigma, in that unit
  int rounds_ = 0;
  int idle_rounds_ = 0;
  bool paused_ = false;  // in mid-round; a checkpoint need not know
};

}  // namespace jadmm
