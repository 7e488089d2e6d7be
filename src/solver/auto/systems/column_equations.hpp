#pragma once

#include "functions/loss.hpp"
#include "solver/auto/set/working_set.hpp"

namespace jadmm {

// Solves (H + A D A') dy = rhs where A is tall, by Woodbury's identity:
//
//   (1/D + A'A/H) w = A' rhs / H,    dy = (rhs - A w) / H,    A'dy = w / D.
//
// The last is the only accurate way to A'dy, which a huge D is going to multiply. H is diagonal,
// but for one term c u u' with a constant u, which counts as one more column. Rank 0 holds the
// factor. All calls are collective.
class ColumnEquations {
 public:
  struct Solution {
    Vector dy;
    Vector ds;         // A'dy
    double along = 0;  // u'dy
    double error = 0;
  };

  explicit ColumnEquations(WorkingSet& set) : set_(set) {}

  // Of a factor and its solves, in the time that it takes to read an entry of A. Infinite unless A
  // is tall, and in memory.
  static double cost(const WorkingSet& set);
  static double least_cost(const ScaledProblem& problem);

  bool reserve();

  // False if the matrix is beyond help.
  bool factor(const Jacobian& h, ConstSpan d);

  // By refinement with the last factor. H and D may have zeros where its own are small.
  Solution solve(const Jacobian& h, ConstSpan d, Vector rhs, double goal);

 private:
  // The Schur complement of u, less 1/D, on rank 0.
  Vector matrix();

  // Adds to the solution what would remove the residual, and its own error in A'dy. Returns that.
  Solution improve(Solution& solution, ConstSpan residual);

  [[nodiscard]] Vector of_all_ranks(ConstSpan held) const;
  [[nodiscard]] Lockstep& lockstep() const { return set_.context().lockstep; }

  WorkingSet& set_;
  Vector h_, inverse_h_;
  Vector d_;
  double c_ = 0;

  Range own_;          // this rank's part of a vector over all ranks
  Vector roots_;       // of D, over all ranks
  Vector border_;      // A'u/H, over all ranks
  double corner_ = 1;  // 1/c + u'u/H
  Vector factor_;      // of the complement, with roots_ on both sides
};

}  // namespace jadmm
