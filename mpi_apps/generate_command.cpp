#include <fmt/core.h>

#include "base/errors.hpp"
#include "base/stopwatch.hpp"
#include "jadmm/generate.hpp"
#include "mpi_apps/command.hpp"
#include "mpi_apps/common_flags.hpp"
#include "mpi_apps/signals.hpp"
#include "mpi_apps/text_report.hpp"

namespace jadmm::cli {
namespace {

Exit run_generate(const Arguments& arguments, const Communicator& comm, const Console& console) {
  const Stopwatch watch;
  require_known_problem(arguments.operand(0));
  BasisPursuitRecipe recipe{.rows = arguments.required<std::uint64_t>("rows"),
                            .cols = arguments.required<std::uint64_t>("cols"),
                            .nonzeros = arguments.required<std::uint64_t>("nonzeros")};
  arguments.read("noise", recipe.noise);
  arguments.read("seed", recipe.seed);
  const auto output = arguments.required<std::string>("output");
  const bool shards = arguments.has("shards");
  const bool implicit = arguments.has("implicit");
  if (shards && implicit) fail("--shards and --implicit exclude each other");
  const Storage storage = shards     ? Storage::kShards
                          : implicit ? Storage::kImplicit
                                     : Storage::kSingleFile;

  generate(recipe, output, comm, {storage, arguments.get<int>("threads"), &stop_requested()});
  console.log(fmt::format("wrote {}{}: {}, {}, seed {}, in {:.2f} s", output,
                          shards ? " and " + counted(static_cast<std::size_t>(comm.size()), "shard")
                          : implicit ? " (implicit)"
                                     : "",
                          matrix_size(recipe.rows, recipe.cols),
                          counted(recipe.nonzeros, "nonzero"), recipe.seed, watch.seconds()));
  return Exit::kSuccess;
}

}  // namespace

Command generate_command() {
  return {
      "write a reproducible test problem",
      {"generate",
       {"PROBLEM"},
       "PROBLEM is basis-pursuit: a standard Gaussian A, a sparse Gaussian x_true, and b = A "
       "x_true.\n"
       "The same options give the same bits for any number of ranks or threads, on any CPU.",
       {{"rows", "M", "rows of A (required)"},
        {"cols", "N", "columns of A (required)"},
        {"nonzeros", "K", "nonzeros of x_true (required)"},
        {"output,o", "FILE", "the HDF5 file to write (required)"},
        {"noise", "SIGMA", "standard deviation of Gaussian noise added to b (default 0)"},
        {"seed", "S", "the seed (default 1)"},
        {"shards", "", "write one file a rank beside FILE, which becomes their index"},
        {"implicit", "", "store the seed in place of A; ranks make columns as they need them"},
        threads_flag()},
       "  jadmm generate basis-pursuit --rows 300 --cols 1000 --nonzeros 60 -o small.h5\n"
       "  mpiexec -n 4 jadmm generate basis-pursuit --rows 10000 --cols 20000 --nonzeros 200 \\\n"
       "      --shards -o large.h5"},
      run_generate};
}

}  // namespace jadmm::cli
