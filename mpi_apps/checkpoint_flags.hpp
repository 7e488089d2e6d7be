#pragma once

#include <optional>

#include "jadmm/jadmm.hpp"
#include "mpi_apps/arguments.hpp"
#include "mpi_apps/console.hpp"

namespace jadmm::cli {

// Reads --checkpoint, --checkpoint-every and --resume, tries the file, and says what becomes of it.
// Collective.
std::optional<CheckpointOptions> checked_checkpoint(const Arguments& arguments,
                                                    const Options& options,
                                                    const Communicator& comm, const Console& log);

}  // namespace jadmm::cli
