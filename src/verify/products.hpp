#pragma once

#include "io/dataset.hpp"
#include "io/solution_file.hpp"

namespace jadmm {

// All that a certificate needs of A, whole on every rank.
struct Products {
  Vector ax;
  Vector slopes;   // A'y
  Vector spreads;  // the columns' lengths about their means, or about zero if constant
  Vector deviations;
  double ray_error = 0;
};

// Reads A once. Collective.
Products products_of(const Dataset& dataset, const StoredSolution& solution,
                     const std::string& name, const Communicator& comm,
                     const std::atomic<bool>* interrupt);

}  // namespace jadmm
