#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "problems/separable_problem.hpp"

namespace jadmm {

// What stands behind a jadmm::Problem. Methods are handed `model` alone, so none can see x_true.
struct ProblemData {
  std::unique_ptr<const SeparableProblem> model;
  std::optional<Vector> x_true;  // this rank's entries
  std::vector<std::string> notes;
  double load_seconds = 0;
};

}  // namespace jadmm
