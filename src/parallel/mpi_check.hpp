#pragma once

#include <mpi.h>

#include <array>
#include <stdexcept>
#include <string>

namespace jadmm {

// A failed MPI call is no jadmm::Error, as the ranks can no longer agree on anything.
inline void check_mpi(int code) {
  if (code == MPI_SUCCESS) return;
  std::array<char, MPI_MAX_ERROR_STRING> text{};
  int length = 0;
  MPI_Error_string(code, text.data(), &length);
  throw std::runtime_error(std::string("MPI failed: ") + text.data());
}

}  // namespace jadmm
