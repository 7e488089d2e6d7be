#pragma once

#include "base/types.hpp"
#include "jadmm/result.hpp"

namespace jadmm::cli {

struct IterationSeconds {
  double compute = Certificate::kUnknown;
  double communication = Certificate::kUnknown;
};

// The mean over this run's own iterations, if it took any. Saving is no part of them.
inline IterationSeconds iteration_seconds(const Result& result) {
  const double count = real(result.iterations - result.resumed_from.value_or(Progress()).iteration);
  if (count == 0) return {};
  const auto& [load, solve, communication, checkpoint] = result.seconds;
  return {(solve - communication - checkpoint) / count, communication / count};
}

}  // namespace jadmm::cli
