#include "solver/stopping.hpp"

#include <cmath>

namespace jadmm {
namespace {

// No run comes back from a residual this many times |b|, and its square still fits a double.
constexpr double kHopelessResidual = 1e100;

bool diverged(const Certificate& certificate) {
  return !(certificate.primal_residual < kHopelessResidual) ||
         !std::isfinite(certificate.objective) || std::isnan(certificate.gap);
}

}  // namespace

std::optional<Status> stop_reason(const Progress& progress, bool interrupted,
                                  const Options& options) {
  if (progress.certificate.holds(options.tol)) return Status::kSolved;
  if (progress.certificate.proves_infeasible(options.tol)) return Status::kInfeasible;
  if (progress.certificate.proves_unbounded(options.tol)) return Status::kUnbounded;
  if (diverged(progress.certificate)) return Status::kDiverged;
  if (interrupted) return Status::kInterrupted;
  if (progress.iteration >= options.max_iter) return Status::kIterationLimit;
  if (options.time_limit && progress.seconds >= *options.time_limit) return Status::kTimeLimit;
  return std::nullopt;
}

std::string_view to_string(Status status) {
  switch (status) {
    case Status::kSolved:
      return "solved";
    case Status::kIterationLimit:
      return "iteration_limit";
    case Status::kTimeLimit:
      return "time_limit";
    case Status::kDiverged:
      return "diverged";
    case Status::kInterrupted:
      return "interrupted";
    case Status::kInfeasible:
      return "infeasible";
    case Status::kUnbounded:
      return "unbounded";
  }
  return "unknown";
}

}  // namespace jadmm
