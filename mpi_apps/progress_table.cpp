#include "mpi_apps/progress_table.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace jadmm::cli {
namespace {

bool is_round(std::int64_t number) {
  while (number >= 10 && number % 10 == 0) number /= 10;
  return number == 1 || number == 2 || number == 5;
}

}  // namespace

void ProgressTable::observe(const Progress& progress) {
  latest_ = progress;
  const bool due = progress.seconds - shown_.seconds >= std::max(2.0, progress.seconds / 20);
  if (progress.iteration > 0 && (is_round(progress.iteration) || due)) show();
}

void ProgressTable::finish() {
  if (latest_.iteration != shown_.iteration) show();
  console_.log("");
}

void ProgressTable::show() {
  if (shown_.iteration == 0) {
    console_.log("");
    console_.log("iteration         objective    residual         gap      passes     seconds");
  }
  const Certificate& certificate = latest_.certificate;
  console_.log(fmt::format("{:>9} {:>17.9e} {:>11.2e} {:>11.2e} {:>11.1f} {:>11.3f}",
                           latest_.iteration, certificate.objective, certificate.primal_residual,
                           certificate.gap, latest_.passes, latest_.seconds));
  shown_ = latest_;
}

}  // namespace jadmm::cli
