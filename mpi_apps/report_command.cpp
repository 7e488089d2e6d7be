#include "jadmm/files.hpp"
#include "mpi_apps/command.hpp"

namespace jadmm::cli {
namespace {

Exit run_report(const Arguments& arguments, const Communicator& comm, const Console& console) {
  const auto output = arguments.required<std::string>("output");
  write_report(output, {arguments.operands().begin(), arguments.operands().end()}, comm);
  console.log("wrote " + output);
  return Exit::kSuccess;
}

}  // namespace

Command report_command() {
  return {"show solutions as a web page",
          {"report",
           {"SOLUTION..."},
           "Writes one self-contained page: each run's verdict and certificate, the convergence of "
           "all,\n"
           "each solution or path, and the time by phase and rank. It takes the HDF5 files of "
           "solve and\n"
           "of compare.",
           {{"output,o", "FILE", "the HTML file to write (required)"}},
           "  jadmm report solution.h5 -o report.html\n"
           "  jadmm report auto.h5 thesis.h5 -o both.html"},
          run_report};
}

}  // namespace jadmm::cli
