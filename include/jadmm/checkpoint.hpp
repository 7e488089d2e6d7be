// Runs that survive their end; docs/checkpoints.md has the rules. Every call is collective, and
// only rank 0 touches the file.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

#include "jadmm/communicator.hpp"
#include "jadmm/options.hpp"
#include "jadmm/problem.hpp"
#include "jadmm/result.hpp"

namespace jadmm {

struct CheckpointOptions {
  std::filesystem::path file;

  // Seconds from one save to the next. By default 60, or 100 times as long as the last one took.
  std::optional<double> every;

  bool resume = false;  // go on from the file if there is one
};

// Throws InputError unless the file can be written, and is missing or a checkpoint: with `resume`,
// a sound one of this method. Returns whether it is there. solve() does the same, but only after
// the problem has been loaded.
bool check_checkpoint(const CheckpointOptions& checkpoint, const Options& options,
                      const Communicator& comm = {});

// As the other solve(), and saves the run on the timer and at its end. A save that fails is a
// SystemError and leaves the file as it was.
Result solve(const Problem& problem, const Options& options, const CheckpointOptions& checkpoint);

}  // namespace jadmm
