#pragma once

#include "methods/method.hpp"

namespace jadmm {

// A pair (x, y) with all that its certificate needs, computed afresh on every column.
struct Evaluation {
  Vector x;
  Vector y;
  Vector r;       // Ax - b
  Vector slopes;  // A'y
  Evidence evidence;

  // The warm start, or else zero, which costs no pass. Collective.
  static Evaluation of_start(const Context& context);

  // Brings the rest up to date with x and rank 0's y, in one pass. Collective.
  void update(const Context& context);

  [[nodiscard]] Candidate candidate() const { return {x, y, evidence}; }

 private:
  void gather_evidence(const Context& context);
};

}  // namespace jadmm
