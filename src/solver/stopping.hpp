#pragma once

#include <optional>

#include "jadmm/options.hpp"
#include "jadmm/result.hpp"

namespace jadmm {

// Why to stop now, if at all. Only a certificate gives kSolved: a small step never does.
std::optional<Status> stop_reason(const Progress& progress, bool interrupted,
                                  const Options& options);

}  // namespace jadmm
