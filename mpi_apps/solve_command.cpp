#include <fmt/core.h>

#include <algorithm>

#include "base/errors.hpp"
#include "base/stopwatch.hpp"
#include "jadmm/jadmm.hpp"
#include "mpi_apps/checkpoint_flags.hpp"
#include "mpi_apps/command.hpp"
#include "mpi_apps/common_flags.hpp"
#include "mpi_apps/json_report.hpp"
#include "mpi_apps/model_flags.hpp"
#include "mpi_apps/progress_table.hpp"
#include "mpi_apps/signals.hpp"
#include "mpi_apps/text_report.hpp"
#include "parallel/resources.hpp"

namespace jadmm::cli {
namespace {

// A flag that would be ignored is better refused.
void refuse_flags(const Arguments& arguments, const std::vector<std::string>& flags,
                  std::string_view method) {
  for (const std::string& flag : flags) {
    if (arguments.has(flag)) fail("--{} has no effect without --method {}", flag, method);
  }
}

Options solve_options(const Arguments& arguments) {
  Options options;
  const std::vector<std::string> thesis_flags{"beta", "gamma", "tau", "eta", "fixed-tau"};
  if (std::ranges::any_of(thesis_flags, [&](const auto& flag) { return arguments.has(flag); }))
    options.method = "prox-jadmm";
  arguments.read("method", options.method);
  arguments.read("tol", options.tol);
  arguments.read("max-iter", options.max_iter);
  options.time_limit = arguments.get<double>("time-limit");
  options.threads = arguments.get<int>("threads");
  options.interrupt = &stop_requested();

  ProxJadmmOptions& thesis = options.prox_jadmm;
  thesis.beta = arguments.get<double>("beta");
  arguments.read("gamma", thesis.gamma);
  thesis.tau = arguments.get<double>("tau");
  arguments.read("eta", thesis.eta);
  thesis.blocks = arguments.get<std::int64_t>("blocks");
  thesis.fixed_tau = arguments.has("fixed-tau");

  options.accelerations = {.restarts = !arguments.has("no-restarts"),
                           .working_set = !arguments.has("no-working-set"),
                           .polish = !arguments.has("no-polish"),
                           .sampling = !arguments.has("no-sampling"),
                           .scaling = !arguments.has("no-scaling"),
                           .interior_point = !arguments.has("no-interior-point")};
  validate(options);
  if (options.method == "auto") {
    refuse_flags(arguments, thesis_flags, "prox-jadmm");
  } else {
    refuse_flags(arguments,
                 {"no-restarts", "no-working-set", "no-polish", "no-sampling", "no-scaling",
                  "no-interior-point"},
                 "auto");
  }
  return options;
}

void announce(const Console& log, const Problem& problem, const Model& model,
              const Options& options) {
  const Communicator& comm = problem.communicator();
  const Resources own = own_resources(comm, options.threads);
  log.log(fmt::format("{}, {}, method {}, {} with {} each, {}", model.name,
                      matrix_size(problem.rows(), problem.cols()), options.method,
                      counted(static_cast<Index>(comm.size()), "rank"),
                      counted(own.threads, "thread"), cpu_target()));
  if (own.threads > own.cores) {
    log.log(
        fmt::format("note: the threads of a rank share {}; mpiexec gives it more with "
                    "--bind-to none or --map-by slot:PE={}",
                    counted(own.cores, "core"), own.threads));
  }
}

Exit exit_code(Status status) {
  if (status == Status::kSolved) return Exit::kSuccess;
  if (is_proved(status)) return Exit::kInfeasible;
  return status == Status::kInterrupted ? Exit::kInterrupted : Exit::kNotConverged;
}

// A single solve is reported as a path with no points.
Path solve_as_asked(const Problem& data, const Model& model, const Options& options,
                    std::optional<int> lambdas,
                    const std::optional<CheckpointOptions>& checkpoint) {
  if (lambdas) return solve_path(data, model, *lambdas, options);
  const Problem problem = pose(data, model, options);
  return {{}, problem, checkpoint ? solve(problem, options, *checkpoint) : solve(problem, options)};
}

Exit run_solve(const Arguments& arguments, const Communicator& comm, const Console& console) {
  const Stopwatch total;
  const std::string& input = arguments.operand(0);
  const auto output = arguments.get<std::string>("output");
  const ReadOptions reading = read_options(arguments);
  Options options = solve_options(arguments);
  Model model = read_model(arguments, comm);
  if (output) check_output(*output, input, comm, reading);
  const Console log = arguments.has("quiet") ? Console(false) : console;
  const auto checkpoint = checked_checkpoint(arguments, options, comm, log);

  const Problem data = read_problem(input, comm, reading);
  if (!arguments.has("problem") && data.model().program) model.name = data.name();
  if (const auto start = arguments.get<std::string>("warm-start"))
    options.warm_start = read_warm_start(*start, data);
  announce(log, data, model, options);
  for (const std::string& note : data.notes()) console.log("note: " + note);

  ProgressTable table(log);
  options.observer = [&](const Progress& progress, ConstSpan) { table.observe(progress); };
  const Path path = solve_as_asked(data, model, options, arguments.get<int>("path"), checkpoint);
  const Result& result = path.total;
  table.finish();
  for (const std::string& note : result.notes) console.log("note: " + note);
  if (result.status == Status::kInfeasible && !path.problem.model().program) {
    console.log(model.sigma ? "note: no x has |Ax - b| <= sigma; try a larger --sigma."
                            : "note: Ax = b has no solution. If b is noisy, try --problem bpdn "
                              "--sigma S, which asks only for |Ax - b| <= S.");
  }
  if (output) write_solution(*output, path);
  if (output && result.intercept && output->ends_with(".npy")) {
    console.log("note: a .npy file holds x alone; the intercept is in the summary.");
  }

  if (arguments.has("json")) {
    console.print(to_json(path, total.seconds()));
  } else {
    print(console, path.points);
    print(console, path.problem.model());
    print(console, result, total.seconds());
  }
  return exit_code(result.status);
}

}  // namespace

Command solve_command() {
  Command command{
      "solve a problem file",
      {"solve",
       {"INPUT"},
       "Minimises |x|_1 subject to Ax = b, or the --problem given. INPUT is a table, or an HDF5,\n"
       "MATLAB, NumPy, Matrix Market, LIBSVM or MPS file. The status is 'solved', and the exit "
       "code 0,\n"
       "only if the relative residuals and the relative duality gap are all within --tol.",
       {{"output,o", "FILE", "write the solution as HDF5, or by its name as .csv, .npy or .mat"},
        {"method", "NAME", "auto (the default), or prox-jadmm: Algorithm 6 of Deng (2014)"},
        {"warm-start", "FILE", "start from the x and dual of this solution or checkpoint"},
        {"tol", "T", "tolerance of the certificate (default 1e-6)"},
        {"max-iter", "N", "most iterations, those before resuming included (default 100000)"},
        {"time-limit", "SECONDS", "most time for solving in this run, loading left out"},
        {"checkpoint", "FILE", "save the run here: on a timer, on a signal and at its end"},
        {"checkpoint-every", "SECONDS", "the timer (default 60, and more on a slow disk)"},
        {"resume", "", "go on from the checkpoint, or start afresh if there is none yet"},
        threads_flag(),
        {"memory-limit", "SIZE",
         "memory a rank, such as 512M; a larger A is streamed (default: its share of what is "
         "free)"},
        json_flag(),
        {"quiet,q", "", "show no progress"},
        {"no-restarts", "", "auto: take plain steps instead of restarted Halpern ones"},
        {"no-working-set", "", "auto: iterate on all columns"},
        {"no-polish", "", "auto: do not solve on the support by conjugate gradients"},
        {"no-sampling", "", "auto: price columns on all rows, never on a part of them"},
        {"no-scaling", "", "auto: do not equilibrate A"},
        {"no-interior-point", "", "auto: never finish by an interior-point method"},
        {"beta", "B", "prox-jadmm: the penalty (default 10/|b|_1)"},
        {"gamma", "G", "prox-jadmm: damping of the dual step, in (0, 2) (default 1)"},
        {"tau", "T", "prox-jadmm: the first proximal weight (default 0.1 blocks beta)"},
        {"eta", "E", "prox-jadmm: the contraction that a step must show (default 0)"},
        {"blocks", "N", "prox-jadmm: the number of blocks (default: the ranks)"},
        {"fixed-tau", "", "prox-jadmm: accept every step and never raise tau"}},
       "  jadmm solve problem.h5 -o solution.h5\n"
       "  jadmm solve genes.csv --problem lasso --lambda-ratio 0.01 --intercept -o fit.csv\n"
       "  mpiexec -n 4 jadmm solve problem.h5 --tol 1e-8 --json\n"
       "  mpiexec -n 4 jadmm solve problem.h5 --checkpoint run.ckpt --resume -o solution.h5\n"
       "  mpiexec -n 4 jadmm solve problem.h5 --method prox-jadmm --blocks 100"},
      run_solve};
  std::vector<Flag>& flags = command.syntax.flags;
  for (const std::vector<Flag>& more : {input_flags(), model_flags()}) {
    flags.insert(flags.begin() + 1, more.begin(), more.end());
  }
  return command;
}

}  // namespace jadmm::cli
