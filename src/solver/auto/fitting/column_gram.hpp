#pragma once

#include "solver/auto/fitting/local_model.hpp"

namespace jadmm {

// The model's k x k Hessian A'HA, whole, on rank 0, which is sent a few rows at a time. Collective.
Vector gram_of_columns(const LocalModel& model);

// In the time that it takes to read an entry of A.
double cost_of_column_gram(const LocalModel& model);

}  // namespace jadmm
