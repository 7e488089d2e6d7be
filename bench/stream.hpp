#pragma once

#include "base/types.hpp"

namespace jadmm::bench {

// Reads every entry once and does no more than add them up, as `streams` runs side by side,
// each prefetching `lead` entries ahead, if any.
double streaming_sum(ConstSpan values, Index streams, Index lead);

}  // namespace jadmm::bench
