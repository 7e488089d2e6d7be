// The exponentials and logarithms of logistic regression, to within a few units of the last place.
#pragma once

#include "base/types.hpp"

namespace jadmm {

// m_i <- 1 / (1 + exp(m_i))
void to_probabilities(Span margins);

// The sum of log(1 + exp(-m_i))
double sum_of_log_losses(ConstSpan margins);

// The sum of p_i log p_i + (1 - p_i) log(1 - p_i), in which a p_i or 1 - p_i below zero counts as
// zero
double sum_of_negative_entropies(ConstSpan probabilities);

}  // namespace jadmm
