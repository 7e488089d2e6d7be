// The notation of all that follows:
//
//   minimise f(x) subject to Ax = b,    A is m x n,    r = Ax - b,
//
// with the Lagrangian f(x) - y'r, so that the slopes A'y are a subgradient of f at a solution.
// Vectors of length m are replicated; a rank holds its own entries of those of length n.
#pragma once

#include <memory>
#include <string>
#include <utility>

#include "base/types.hpp"
#include "functions/function.hpp"
#include "jadmm/communicator.hpp"
#include "jadmm/result.hpp"
#include "matrix/column_block.hpp"

namespace jadmm {

// One rank's view of Ax = b.
struct Constraint {
  Communicator comm;
  Index cols = 0;  // n
  Range owned;
  std::shared_ptr<const OwnedBlock> block;
  Vector b;

  // From the look at each entry that loading takes.
  Vector column_norms;
  Vector column_probes;  // see probe_columns()
  Vector row_squares;    // the squared norms of the rows of A, once its columns have unit length

  double spare_memory = 0;  // the bytes that a solve may take on this rank beyond its vectors

  [[nodiscard]] Index rows() const { return b.size(); }
};

// What a method knows of a pair (x, y), over all columns and agreed by all ranks.
struct Evidence {
  double objective = 0;      // f(x)
  double residual_norm = 0;  // |Ax - b|
  double b_dot_y = 0;
  double dual_gauge = 0;  // of A'y; see SeparableFunction

  // Only if y is offered as a proof that Ax = b has no solution.
  double y_norm = Certificate::kUnknown;
  double ray_error = Certificate::kUnknown;  // see Certificate
};

class SeparableProblem {
 public:
  explicit SeparableProblem(Constraint constraint) : constraint_(std::move(constraint)) {}
  virtual ~SeparableProblem() = default;
  SeparableProblem(const SeparableProblem&) = delete;
  SeparableProblem& operator=(const SeparableProblem&) = delete;

  [[nodiscard]] const Constraint& constraint() const { return constraint_; }
  [[nodiscard]] virtual std::string name() const = 0;
  [[nodiscard]] virtual const SeparableFunction& f() const = 0;

  // The same on all ranks.
  [[nodiscard]] virtual Certificate certify(const Evidence& evidence) const = 0;

 private:
  Constraint constraint_;
};

}  // namespace jadmm
