#include "solver/auto/fitting/bounded_ray_search.hpp"

#include <utility>

#include "solver/auto/fitting/model_solver.hpp"

namespace jadmm {

bool BoundedRaySearch::applies(const ScaledProblem& problem) {
  double bounded = 0;
  for (Index j = 0; j < problem.column_scales().size(); ++j) {
    if (std::isfinite(problem.f().domain(j).slack(0))) bounded = 1;
  }
  problem.context().lockstep.agree({largest(bounded)});
  return bounded != 0;
}

Stage::Offer BoundedRaySearch::advance(Point& point) {
  const double allowed = std::exchange(allowed_, 0);
  if (allowed == 0) return Offer::kNothing;
  set_.select_all();
  LocalModel model(set_);
  if (!set_.in_memory()) return Offer::kNothing;
  model.set_curvatures({});
  model.x = set_.pull(point.x);
  for (Index j = 0; j < model.x.size(); ++j) {
    model.terms.push_back({0, 0, set_.f().domain(j).low, set_.f().domain(j).high});
  }
  // The second solve takes out the rounding errors of the first.
  ModelSolver solver;
  for (const double reduction : {1e-9, 1e-6}) {
    model.u = set_.shortfall(model.x);
    solver.solve(model, {reduction, 1, allowed}, [] {});
  }
  double violation = set_.problem().loss()->fit(model.u).violation;
  model.lockstep().agree({shared(violation)});
  if (!(violation > set_.context().options.tol * set_.problem().b_norm())) return Offer::kNothing;
  set_.push(model.x, point.x);
  point.y = model.u;
  return Offer::kRay;
}

}  // namespace jadmm
