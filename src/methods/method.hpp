#pragma once

#include <map>
#include <string>

#include "base/types.hpp"
#include "matrix/column_block.hpp"
#include "parallel/lockstep.hpp"
#include "problems/separable_problem.hpp"

namespace jadmm {

// What a method works with. It outlives the method.
struct Context {
  const SeparableProblem& problem;
  Lockstep& lockstep;
  Workspace& workspace;
};

// A pair (x, y) that a method puts up for certification. Its views hold until the next step.
struct Candidate {
  ConstSpan x;
  ConstSpan y;
  Evidence evidence;
  double entries_read = 0;  // of A, by all ranks, to get here
};

// A step rule. When to stop is the loop's business.
class Method {
 public:
  Method() = default;
  virtual ~Method() = default;
  Method(const Method&) = delete;
  Method& operator=(const Method&) = delete;

  // The point that the steps start from. Collective.
  virtual Candidate start() = 0;

  // One iteration. Collective, with at least one Lockstep::agree().
  virtual Candidate step() = 0;

  // For the summary.
  [[nodiscard]] virtual std::map<std::string, double> parameters() const = 0;
};

}  // namespace jadmm
