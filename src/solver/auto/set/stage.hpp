#pragma once

#include "solver/auto/set/scaled_problem.hpp"

namespace jadmm {

// One way of improving a point. The method alternates between a stage's work on the working set
// and one pass over all of A, which certifies the point and prices the columns left out.
class Stage {
 public:
  enum class Offer {
    kPoint,
    kRay,        // y may prove that Ax = b has no solution
    kDirection,  // x may be able to improve for ever
    kNothing,    // the stage has done what it can
  };

  Stage() = default;
  virtual ~Stage() = default;
  Stage(const Stage&) = delete;
  Stage& operator=(const Stage&) = delete;

  // Changes x and y. The slopes are up to date again by the next call. Collective.
  virtual Offer advance(Point& point) = 0;

  // A stage may be saved in the middle of advance(). Once loaded, it is given the point as it then
  // was, with fresh slopes. Collective.
  virtual void transfer(const Archive& archive) = 0;
};

}  // namespace jadmm
