#pragma once

#include "jadmm/model.hpp"
#include "methods/archive.hpp"

namespace jadmm {

// Ties a saved state to its model and its data, however that is stored or divided. Loading throws
// InputError, and names the first row of b or column of A that is not as it was. Collective.
void transfer_identity(const Archive& archive, const Model& model, const Constraint& constraint);

}  // namespace jadmm
