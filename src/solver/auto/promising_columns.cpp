#include "solver/auto/promising_columns.hpp"

#include "solver/auto/extrapolation.hpp"
#include "solver/auto/ranking.hpp"

namespace jadmm {

Selection select_promising(WorkingSet& set, const Point& point) {
  const ScaledProblem& problem = set.problem();
  Vector scores = problem.f().keenness(point.x, point.slopes);
  if (!set.context().options.accelerations.working_set) std::ranges::fill(scores, kAlways);
  Selection found;
  for (const double score : scores) {
    found.support += score == kAlways ? 1 : 0;
    found.wanting += score > 0 && score < kAlways ? 1 : 0;
  }
  set.context().lockstep.agree({summed(found.support), summed(found.wanting)});
  const double newcomers = std::max(
      {knob("NS", 1) * found.support,
       std::min(real(problem.cols()) / knob("NC", 64), real(problem.rows()) / knob("NR", 2)),
       knob("N0", 30)});
  const double taken = std::min(newcomers, knob("NW", 2) * found.wanting + newcomers / 4);
  found.chosen = highest(scores, static_cast<Index>(taken), set.context().lockstep);
  set.select(found.chosen);
  found.complete = found.wanting <= taken;
  return found;
}

}  // namespace jadmm
