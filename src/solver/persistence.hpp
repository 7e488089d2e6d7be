// What the loop needs to know of checkpoints. Files are the business of io/.
#pragma once

#include <functional>
#include <optional>

#include "jadmm/solve.hpp"
#include "methods/archive.hpp"

namespace jadmm {

struct Persistence {
  std::optional<SavedState> resumed;
  std::function<void(const SavedState&)> save;  // collective; empty for a run that saves nothing
  std::optional<double> every;                  // see CheckpointOptions

  std::shared_ptr<const KnownPoint>* last_point = nullptr;  // receives that, if it is solved
};

Result solve_persistently(const Problem& problem, Options options, Persistence persistence);

}  // namespace jadmm
