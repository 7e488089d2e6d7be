// The sparse x_true and the b of a generated problem. Stored problems depend on these bits.
#pragma once

#include "base/types.hpp"
#include "jadmm/communicator.hpp"
#include "jadmm/generate.hpp"

namespace jadmm {

// Standard normal entries on a support that is uniform among all of its size.
Vector planted_signal(const BasisPursuitRecipe& recipe);

// A x + noise, with the same bits for any number of ranks and threads. Collective.
Vector measurements(const BasisPursuitRecipe& recipe, ConstSpan x, const Communicator& comm,
                    Index threads);

}  // namespace jadmm
