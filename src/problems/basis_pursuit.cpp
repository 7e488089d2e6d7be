#include "problems/basis_pursuit.hpp"

#include <cmath>

#include "base/errors.hpp"
#include "kernels/vector_ops.hpp"
#include "parallel/collectives.hpp"

namespace jadmm {

BasisPursuit::BasisPursuit(Constraint data)
    : SeparableProblem(std::move(data)), b_norm_(maximum(constraint().comm, norm(constraint().b))) {
  if (!std::isfinite(b_norm_)) fail("the norm of b overflows");
}

Certificate BasisPursuit::certify(const Evidence& evidence) const {
  const double lower_bound = evidence.b_dot_y / max_or_nan(1, evidence.dual_gauge);
  return {.objective = evidence.objective,
          .primal_residual = relative(evidence.residual_norm, b_norm_),
          .gap = relative(std::abs(evidence.objective - lower_bound), evidence.objective),
          .separation = evidence.b_dot_y / evidence.y_norm / b_norm_,
          .ray_error = evidence.ray_error};
}

}  // namespace jadmm
