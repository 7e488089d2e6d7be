#pragma once

#include "solver/auto/fitting/descent_rounds.hpp"
#include "solver/auto/fitting/newton_rounds.hpp"

namespace jadmm {

// The polish of a problem with a loss: descent where that works, and from wherever it has got to,
// the method of multipliers, which is dearer but takes any loss and any conditioning.
class Refinement final : public Stage {
 public:
  explicit Refinement(WorkingSet& set) : descent_(set), newton_(set) {}

  Offer advance(Point& point) override {
    return descent_.advance(point) == Offer::kPoint ? Offer::kPoint : newton_.advance(point);
  }

  void transfer(const Archive& archive) override {
    descent_.transfer(archive);
    newton_.transfer(archive);
  }

 private:
  DescentRounds descent_;
  NewtonRounds newton_;
};

}  // namespace jadmm
