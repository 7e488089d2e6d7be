// The flags that several subcommands take.
#pragma once

#include "jadmm/files.hpp"
#include "mpi_apps/arguments.hpp"

namespace jadmm::cli {

Flag threads_flag();
Flag json_flag();

// --rhs, and those that say what is what in an input.
std::vector<Flag> input_flags();

// From input_flags(), --threads and --memory-limit.
ReadOptions read_options(const Arguments& arguments);

// Throws InputError unless `name` is a problem that jadmm knows.
void require_known_problem(const std::string& name);

}  // namespace jadmm::cli
