#pragma once

#include "jadmm/options.hpp"
#include "jadmm/problem.hpp"
#include "jadmm/result.hpp"

namespace jadmm {

// Collective. The status is kSolved only if result.certificate.holds(options.tol).
Result solve(const Problem& problem, const Options& options = {});

}  // namespace jadmm
