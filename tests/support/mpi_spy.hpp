// Stands between jadmm and MPI, through MPI's profiling interface.
#pragma once

#include <vector>

namespace jadmm::test {

struct MpiSpy {
  std::vector<int> reductions;  // the length of each Allreduce
  std::vector<int> others;      // and of each other collective
  bool disagree = false;        // give every rank other last bits of each sum
};

MpiSpy& mpi_spy();

}  // namespace jadmm::test
