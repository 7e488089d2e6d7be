#pragma once

#include <map>
#include <string>

#include "base/types.hpp"
#include "jadmm/options.hpp"
#include "matrix/column_block.hpp"
#include "parallel/lockstep.hpp"
#include "problems/separable_problem.hpp"

namespace jadmm {

// Counts iterations. The loop counts one for each step(); a method whose steps have iterations
// inside them asks for each of those.
class Budget {
 public:
  Budget(const Options& options, const Lockstep& lockstep)
      : options_(options), lockstep_(lockstep) {}

  [[nodiscard]] std::int64_t iterations() const { return iterations_; }
  void count_step() { ++iterations_; }

  // True once the step under way should end as soon as it can. The same on all ranks.
  [[nodiscard]] bool exhausted() const {
    return iterations_ >= options_.max_iter || lockstep_.interrupted() ||
           (options_.time_limit && lockstep_.seconds() >= *options_.time_limit);
  }

  [[nodiscard]] bool grant_iteration() {
    if (exhausted()) return false;
    ++iterations_;
    return true;
  }

 private:
  const Options& options_;
  const Lockstep& lockstep_;
  std::int64_t iterations_ = 0;
};

// What a method works with. It all outlives the method.
struct Context {
  const SeparableProblem& problem;
  const Options& options;
  Lockstep& lockstep;
  Workspace& workspace;
  Budget& budget;
};

// A pair (x, y) that a method puts up for certification. Its views hold until the next step.
struct Candidate {
  ConstSpan x;
  ConstSpan y;
  Evidence evidence;
};

// A step rule. When to stop is the loop's business.
class Method {
 public:
  Method() = default;
  virtual ~Method() = default;
  Method(const Method&) = delete;
  Method& operator=(const Method&) = delete;

  // Both are collective, and end with a Lockstep::agree().
  virtual Candidate start() = 0;  // the point that the steps start from
  virtual Candidate step() = 0;

  // For the summary.
  [[nodiscard]] virtual std::map<std::string, double> parameters() const = 0;
};

}  // namespace jadmm
