#pragma once

#include <deque>
#include <optional>
#include <utility>

#include "solver/auto/programs/barrier.hpp"
#include "solver/auto/set/stage.hpp"

namespace jadmm {

// The detour of a problem that is made of pieces. If the barrier method does not reach the optimum
// of a linear program, it is run on two programs that always have one: the least violation of the
// rows, whose multiplier may prove that they cannot be met, and the steepest descent along which no
// bound is ever met.
class BarrierRounds final : public Stage {
 public:
  BarrierRounds(WorkingSet& set, bool rows_only) : set_(set), system_(set, rows_only) {}

  Offer advance(Point& point) override;
  void transfer(const Archive& archive) override;

  // Of a whole run, in the time that it takes to read one entry of A.
  [[nodiscard]] double expected_cost() const { return BarrierSystem::kUsualSteps * system_.cost(); }

  [[nodiscard]] bool is_by_columns() const { return system_.is_by_columns(); }

  // False if some rank lacks the memory.
  bool reserve() { return system_.reserve(); }

 private:
  enum class Aim { kOptimum, kFeasibility, kDescent, kOptimumAgain, kNone };

  void pose_program();
  bool take_step();
  void offer_optimum();
  void offer_ray();
  void offer_descent();
  void end_run();
  void offer(const Barrier::Solution& solution, ConstSpan direction = {});

  WorkingSet& set_;
  BarrierSystem system_;
  Aim aim_ = Aim::kOptimum;
  std::optional<Barrier> run_;
  std::deque<std::pair<Point, Offer>> offers_;

  int steps_ = 0;  // of this run
  int idle_steps_ = 0;
  Barrier::Errors least_;
  std::optional<Barrier::Solution> best_;  // its iterate with the least error
  double best_error_ = HUGE_VAL;
  std::optional<Barrier::Solution> feasible_;
  bool settled_ = false;  // this run has its answer
};

}  // namespace jadmm
