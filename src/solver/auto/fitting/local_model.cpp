#include "solver/auto/fitting/local_model.hpp"

#include <numeric>
#include <utility>

namespace jadmm {

void LocalModel::set_curvatures(Vector of_rows) {
  h = std::move(of_rows);
  const Vector ones(centred() && h.empty() ? set.problem().rows() : 0, 1);
  const ConstSpan weights = h.empty() ? ones : h;
  total_of_h = norm_1(weights);
  means = curvatures = Vector(columns.size());
  for (Index j = 0; j < columns.size(); ++j) {
    if (centred()) means[j] = columns.dot(j, weights) / total_of_h;
    if (!weights.empty()) lockstep().ledger().entries_read += real(columns.entries(j));
    // Scaling has left no column longer than 1, and a bound serves as well as the value.
    const double about_zero = h.empty() ? 1 : columns.squares(j, h);
    const double about_mean = about_zero - (h.empty() ? 0 : total_of_h * square(means[j]));
    curvatures[j] = std::max(about_mean, 1e-12 * about_zero + 1e-100);
  }
}

void LocalModel::centre(Span change) const {
  if (!centred()) return;
  const double shift = std::reduce(change.begin(), change.end()) / total_of_h;
  for (Index i = 0; i < change.size(); ++i) change[i] -= shift * (h.empty() ? 1 : h[i]);
}

double LocalModel::cost_of_pass() const {
  constexpr double kOfAColumn = 50;
  return set.entries() * (set.is_sparse() ? 6 : 1) + kOfAColumn * real(set.size());
}

}  // namespace jadmm
