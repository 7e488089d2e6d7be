// The one loop.
#include "jadmm/solve.hpp"

#include "kernels/vector_ops.hpp"
#include "parallel/collectives.hpp"
#include "parallel/resources.hpp"
#include "parallel/together.hpp"
#include "problems/problem_data.hpp"
#include "solver/history.hpp"
#include "solver/registry.hpp"
#include "solver/stopping.hpp"

namespace jadmm {
namespace {

// The least tolerance at which the certificate holds.
double shortfall(const Certificate& certificate) {
  return max_or_nan(certificate.primal_residual, certificate.gap);
}

void keep_if_best(const Candidate& candidate, const Progress& progress, Result& result) {
  const bool better = shortfall(progress.certificate) <= shortfall(result.certificate);
  if (progress.iteration > 0 && !better) return;
  result.certificate = progress.certificate;
  result.x.assign(candidate.x.begin(), candidate.x.end());
  result.dual.assign(candidate.y.begin(), candidate.y.end());
  scale(1 / std::max(1.0, candidate.evidence.dual_gauge), result.dual);
}

Result iterate(Method& method, Context context, const Options& options, History& history) {
  const Constraint& constraint = context.problem.constraint();
  const double entries = real(constraint.rows()) * real(constraint.cols);
  Result result;
  for (Candidate candidate = method.start();; candidate = method.step(), ++result.iterations) {
    const Progress progress{.iteration = result.iterations,
                            .certificate = context.problem.certify(candidate.evidence),
                            .passes = candidate.entries_read / entries,
                            .seconds = context.lockstep.seconds()};
    keep_if_best(candidate, progress, result);
    history.record(progress, candidate.x);
    if (options.observer) options.observer(progress, candidate.x);
    if (const auto status = stop_reason(progress, context.lockstep.interrupted(), options)) {
      result.status = *status;
      result.passes = progress.passes;
      return result;
    }
  }
}

}  // namespace

Result solve(const Problem& problem, const Options& options) {
  const Communicator& comm = problem.communicator();
  Lockstep lockstep(comm, options.interrupt);
  together(comm, [&] { validate(options); });
  Workspace workspace(problem.rows(), own_resources(comm, options.threads).threads);
  const Context context{*problem.data().model, lockstep, workspace};

  const auto method = make_method(context, options);
  History history(problem.data().x_true);
  Result result = iterate(*method, context, options, history);
  history.finish(comm, result);

  double threads = real(workspace.threads);
  double communication = lockstep.communication_seconds() / comm.size();
  lockstep.agree({largest(threads), summed(communication)});
  result.seconds = {problem.data().load_seconds, lockstep.seconds(), communication};
  result.method = options.method;
  result.tol = options.tol;
  result.ranks = comm.size();
  result.threads = static_cast<int>(threads);
  result.parameters = method->parameters();
  return result;
}

}  // namespace jadmm
