#pragma once

#include "methods/archive.hpp"

namespace jadmm {

// Ties a saved state to its data, however that is stored or divided. Loading throws InputError,
// and names the first row of b or column of A that is not as it was. Collective.
void transfer_identity(const Archive& archive, const Constraint& constraint);

}  // namespace jadmm
