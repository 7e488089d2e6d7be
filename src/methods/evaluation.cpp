#include "methods/evaluation.hpp"

#include "kernels/vector_ops.hpp"

namespace jadmm {

Evaluation Evaluation::of_start(const Context& context) {
  const Constraint& constraint = context.problem.constraint();
  Evaluation start;
  start.x = start.slopes = Vector(constraint.owned.count);
  start.y = start.r = Vector(constraint.rows());
  add_scaled(-1, constraint.b, start.r);
  start.gather_evidence(context);
  // If b is zero, no other point will do.
  if (const auto& warm = context.options.warm_start; warm && start.evidence.residual_norm > 0) {
    start.x = warm->x;
    start.y = warm->dual;
    start.update(context);
  }
  return start;
}

void Evaluation::update(const Context& context) {
  const Constraint& constraint = context.problem.constraint();
  context.lockstep.share(y);
  const auto rule = [&](Index first, ConstSpan dots, Span weights) {
    copy(dots, slice(slopes, {first, dots.size()}));
    copy(slice(x, {first, dots.size()}), weights);
  };
  constraint.block->sweep(y, rule, r, context.workspace);
  context.lockstep.sum(r);
  add_scaled(-1, constraint.b, r);
  gather_evidence(context);
}

void Evaluation::gather_evidence(const Context& context) {
  evidence = {.objective = context.problem.f().value(x),
              .residual_norm = norm(r),
              .b_dot_y = dot(context.problem.constraint().b, y),
              .dual_gauge = context.problem.f().dual_gauge(slopes)};
  context.lockstep.agree({summed(evidence.objective), largest(evidence.residual_norm),
                          shared(evidence.b_dot_y), largest(evidence.dual_gauge)});
}

}  // namespace jadmm
