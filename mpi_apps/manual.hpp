// What a package installs beside the program, made from the same lists as --help.
#pragma once

#include "mpi_apps/command.hpp"

namespace jadmm::cli {

std::string man_page(const std::vector<Command>& commands);
std::string bash_completion(const std::vector<Command>& commands);

}  // namespace jadmm::cli
