#pragma once

#include "jadmm/options.hpp"
#include "jadmm/problem.hpp"
#include "jadmm/result.hpp"

namespace jadmm {

// Another model on the same A and b, which are shared. Of the options, only `threads` and
// `interrupt` count. Collective.
Problem pose(const Problem& problem, const Model& model, const Options& options = {});

// Collective. The status is kSolved only if result.certificate.holds(options.tol).
Result solve(const Problem& problem, const Options& options = {});

}  // namespace jadmm
