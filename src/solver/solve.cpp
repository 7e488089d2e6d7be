// The one loop.
#include "jadmm/solve.hpp"

#include "base/errors.hpp"
#include "kernels/vector_ops.hpp"
#include "matrix/survey.hpp"
#include "parallel/collectives.hpp"
#include "parallel/resources.hpp"
#include "parallel/together.hpp"
#include "problems/problem_data.hpp"
#include "solver/history.hpp"
#include "solver/registry.hpp"
#include "solver/stopping.hpp"

namespace jadmm {
namespace {

void keep(const Candidate& candidate, const Certificate& certificate, Result& result) {
  result.certificate = certificate;
  result.x.assign(candidate.x.begin(), candidate.x.end());
  result.dual.assign(candidate.y.begin(), candidate.y.end());
  scale(1 / std::max(1.0, candidate.evidence.dual_gauge), result.dual);
}

Result iterate(Method& method, Context context, History& history) {
  const auto& [problem, options, lockstep, workspace, budget] = context;
  const double entries = real(problem.constraint().rows()) * real(problem.constraint().cols);
  Result result;
  for (Candidate candidate = method.start();; budget.count_step(), candidate = method.step()) {
    const Progress progress{.iteration = budget.iterations(),
                            .certificate = problem.certify(candidate.evidence),
                            .passes = lockstep.entries_read() / entries,
                            .seconds = lockstep.seconds()};
    const auto status = stop_reason(progress, lockstep.interrupted(), options);
    if (progress.iteration == 0 || status == Status::kInfeasible ||
        progress.certificate.shortfall() <= result.certificate.shortfall()) {
      keep(candidate, progress.certificate, result);
    }
    history.record(progress, candidate.x);
    if (options.observer) options.observer(progress, candidate.x);
    if (status) {
      result.status = *status;
      result.iterations = progress.iteration;
      result.passes = progress.passes;
      return result;
    }
  }
}

void validate(const WarmStart& start, const Problem& problem) {
  if (start.x.size() != problem.local_cols() || start.dual.size() != problem.rows()) {
    fail<OptionError>(
        "warm_start has an x of length {} and a dual of length {}, but they must be {} and {}",
        start.x.size(), start.dual.size(), problem.local_cols(), problem.rows());
  }
  require_finite(start.x, "the x of the warm start");
  require_finite(start.dual, "the dual of the warm start");
}

}  // namespace

Result solve(const Problem& problem, const Options& options) {
  const Communicator& comm = problem.communicator();
  Lockstep lockstep(comm, options.interrupt);
  together(comm, [&] {
    validate(options);
    if (options.warm_start) validate(*options.warm_start, problem);
  });
  Workspace workspace(problem.rows(), own_resources(comm, options.threads).threads,
                      lockstep.ledger());
  Budget budget(options, lockstep);
  const Context context{*problem.data().model, options, lockstep, workspace, budget};

  const auto method = make_method(context);
  History history(problem.data().x_true);
  Result result = iterate(*method, context, history);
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
