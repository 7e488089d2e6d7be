#pragma once

#include <vector>

#include "jadmm/communicator.hpp"
#include "jadmm/model.hpp"
#include "mpi_apps/arguments.hpp"

namespace jadmm::cli {

std::vector<Flag> model_flags();

// Validated as far as it can be without the data. Collective, since a list may be a file.
Model read_model(const Arguments& arguments, const Communicator& comm);

}  // namespace jadmm::cli
