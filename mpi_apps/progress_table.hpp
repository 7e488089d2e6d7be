#pragma once

#include "jadmm/result.hpp"
#include "mpi_apps/console.hpp"

namespace jadmm::cli {

// The live table. It only ever appends whole lines, so a batch log reads as a terminal does, and it
// thins out as a run grows long: iterations 1, 2, 5, 10, 20, ..., and otherwise a line every two
// seconds or every twentieth of the time so far.
class ProgressTable {
 public:
  explicit ProgressTable(const Console& console) : console_(console) {}

  void observe(const Progress& progress);

  // Shows the last iteration, if it was passed over.
  void finish();

 private:
  void show();

  const Console& console_;
  Progress latest_;
  Progress shown_;
};

}  // namespace jadmm::cli
