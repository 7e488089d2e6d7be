#pragma once

#include "jadmm/solve.hpp"
#include "problems/separable_problem.hpp"

namespace jadmm {

// As pose(), for a solve that is to start from a point of the same A and b. Collective.
Problem pose_at(const Problem& problem, const Model& model, const Options& options,
                std::shared_ptr<const KnownPoint> known);

}  // namespace jadmm
