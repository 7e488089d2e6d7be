// Errors that all ranks agree on. Work that can fail on one rank alone goes through here, so that
// no rank is left waiting in a collective.
#pragma once

#include "base/function_ref.hpp"
#include "jadmm/communicator.hpp"

namespace jadmm {

// Runs `work`, which must call no collective, on every rank. If it throws on any, every rank
// throws the jadmm::Error of the lowest such rank.
void together(const Communicator& comm, FunctionRef<void()> work);

// The same, with the work done by rank 0 alone.
void on_root(const Communicator& comm, FunctionRef<void()> work);

}  // namespace jadmm
