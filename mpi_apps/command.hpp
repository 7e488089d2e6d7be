// A subcommand is one file that defines a Command, and one line in main.cpp.
#pragma once

#include <string>

#include "jadmm/communicator.hpp"
#include "mpi_apps/arguments.hpp"
#include "mpi_apps/console.hpp"

namespace jadmm::cli {

enum class Exit {
  kSuccess = 0,
  kFailure = 1,  // of the system, or of a solution to pass `verify`
  kBadInput = 2,
  kNotConverged = 3,
  kInfeasible = 4,
  kInterrupted = 5,
};

constexpr std::string_view kExitCodes =
    "Exit codes: 0 solved; 1 the system failed, or verify rejects; 2 bad usage or input;\n"
    "3 a limit was reached, or the run diverged; 4 infeasible or unbounded; 5 interrupted.\n";

struct Command {
  std::string summary;
  Syntax syntax;
  Exit (*run)(const Arguments&, const Communicator&, const Console&);
};

Command generate_command();
Command solve_command();
Command verify_command();
Command info_command();
Command convert_command();
Command methods_command();
Command compare_command();
Command report_command();

}  // namespace jadmm::cli
