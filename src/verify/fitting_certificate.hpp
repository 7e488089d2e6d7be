#pragma once

#include "verify/products.hpp"

namespace jadmm {

// For every problem but plain basis pursuit. b is as the model takes it.
Certificate fitting_certificate(const StoredSolution& solution, const Products& products,
                                const Vector& b);

}  // namespace jadmm
