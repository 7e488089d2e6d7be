// What --json prints. Scripts rely on these keys: add to them, but never rename or drop one.
#pragma once

#include <string>

#include "jadmm/jadmm.hpp"

namespace jadmm::cli {

std::string to_json(const Path& path, double total_seconds);
std::string to_json(const Verdict& verdict);
std::string to_json(const FileSummary& summary);
std::string to_json(const std::vector<MethodInfo>& methods);
std::string to_json(const std::vector<Comparison>& runs);

}  // namespace jadmm::cli
