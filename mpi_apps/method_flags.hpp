// The flags that say how to solve.
#pragma once

#include "jadmm/options.hpp"
#include "mpi_apps/arguments.hpp"

namespace jadmm::cli {

// The tolerance, the limits and the threads; and what tunes a method.
std::vector<Flag> limit_flags();
std::vector<Flag> tuning_flags();

// Each changes only what its flags name. The second throws for a flag that the method would ignore.
void read_limits(const Arguments& arguments, Options& options);
void read_tuning(const Arguments& arguments, Options& options);

// prox-jadmm if one of the thesis's parameters is given, and else auto.
std::string implied_method(const Arguments& arguments);

}  // namespace jadmm::cli
