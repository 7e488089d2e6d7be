// A sequence of lambdas, each solved from the solution before it. Every call is collective.
#pragma once

#include <filesystem>
#include <vector>

#include "jadmm/model.hpp"
#include "jadmm/options.hpp"
#include "jadmm/problem.hpp"
#include "jadmm/result.hpp"

namespace jadmm {

struct PathPoint {
  double lambda = 0;
  std::size_t nonzeros = 0;
  Result result;
};

struct Path {
  std::vector<PathPoint> points;  // it ends early, at the first that is not solved
  Problem problem;                // with the last lambda
  Result total;                   // the last result, with the counts and the history of them all
};

// `count` lambdas in equal ratios, from the least that gives x = 0 down to the model's own, which
// by default is a hundredth of that. The options' limits are for the whole path.
Path solve_path(const Problem& problem, Model model, int count, const Options& options = {});

// The same for these lambdas, in their order; falling is fastest. The model has none of its own.
Path solve_lambdas(const Problem& problem, Model model, const std::vector<double>& lambdas,
                   const Options& options = {});

// Throws OptionError unless the model can have such a path, and gives it the default last lambda.
void prepare_path(Model& model, int count);

// As the other write_solution() for the last lambda, and with all of them under /path.
void write_solution(const std::filesystem::path& file, const Path& path);

}  // namespace jadmm
