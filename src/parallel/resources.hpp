#pragma once

#include <optional>

#include "base/types.hpp"
#include "jadmm/communicator.hpp"

namespace jadmm {

// What one rank may use without taking from the other ranks on its host.
struct Resources {
  Index cores = 1;    // of those that it is bound to; at least one
  Index threads = 1;  // as asked for, else `cores` capped by OMP_NUM_THREADS
  double memory = 0;  // in bytes
};

// Throws OptionError for a number of threads out of range.
void validate_threads(std::optional<int> threads);

// Collective.
Resources own_resources(const Communicator& comm, std::optional<int> threads = {});

// Its threads alone, which are much quicker to find. Collective.
Index own_threads(const Communicator& comm, std::optional<int> threads = {});

}  // namespace jadmm
