// Mehrotra's predictor-corrector method on a working set, for
//
//   minimise c'x + sum_k c_k'w_k   subject to   Ax - sum_k w_k = b,   and bounds on x and each w_k.
//
// A linear program has one w, the activities of its rows. Each bound has a slack s and a multiplier
// z, and the method follows s z = mu as mu falls. It takes some tens of steps whatever the
// conditioning, but each factors an m x m matrix.
#pragma once

#include <array>
#include <vector>

#include "solver/auto/normal_equations.hpp"

namespace jadmm {

class Barrier {
 public:
  // The costs and bounds of x on this rank, or of a w, which every rank holds whole.
  struct Block {
    Vector cost;
    std::vector<Interval> bounds;
  };

  struct Solution {
    Vector x;
    Vector y;
    double objective = 0;
    double residual = 0;  // of the equation, as in Errors
  };

  // Each is relative: the gap to the objective, and the residuals to the size of the data.
  struct Errors {
    double gap = HUGE_VAL;
    double primal = HUGE_VAL;
    double dual = HUGE_VAL;

    [[nodiscard]] double largest() const { return max_or_nan(gap, max_or_nan(primal, dual)); }
  };

  // The block of x comes first. All calls are collective.
  Barrier(WorkingSet& set, NormalEquations& equations, std::vector<Block> blocks, Vector b);

  // False if it could make no progress. One of start() and loading must come first.
  bool start();
  bool step();
  void transfer(const Archive& archive);

  [[nodiscard]] const Errors& errors() const { return errors_; }
  [[nodiscard]] Solution iterate() const;

  // The nearest point of the face that the steps seem to approach: exact, if they do.
  Solution rounded();

 private:
  // The lower or the upper bounds of a block. Where there is none, z is zero.
  struct Side {
    double sign = 0;  // of x in the slack
    Vector bound;
    Vector s, ds;
    Vector z, dz;
    Vector target;  // for s z
  };

  struct Variables : Block {
    bool counts = true;  // in sums over the ranks
    Vector x, dx;
    Vector slopes;  // A'y, or -y
    Vector weight;  // D
    std::array<Side, 2> sides;
  };

  struct Lengths {
    double primal = 0;
    double dual = 0;
  };

  using Parts = std::vector<Vector>;  // a vector for each block

  template <class Work>
  void for_each_bound(Work&& work);

  [[nodiscard]] Parts each(Vector Variables::*member) const;
  Vector shortfall(const Parts& x, ConstSpan b);
  [[nodiscard]] Jacobian row_weights(const Parts& weights) const;
  Vector fit(const Parts& weights, ConstSpan b, Parts& x, double goal);

  void measure();
  void find_weights();
  Lengths find_direction();
  double products_after(Lengths lengths);
  void move(Lengths lengths);

  WorkingSet& set_;
  NormalEquations& equations_;
  std::vector<Variables> blocks_;
  Vector b_;
  Vector y_, dy_;
  Vector residual_;
  double bounds_ = 0;    // how many are finite
  double products_ = 0;  // the sum of s z
  double unit_of_x_ = 1;
  double unit_of_cost_ = 1;
  double objective_ = 0;
  Errors errors_;
};

}  // namespace jadmm
