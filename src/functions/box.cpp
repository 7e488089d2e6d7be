#include "functions/box.hpp"

#include "kernels/vector_ops.hpp"

namespace jadmm {

Loss::Fit Box::fit(ConstSpan z) const {
  Vector way_in(z.size());
  multiplier(z, way_in);
  return {0, norm(way_in)};
}

void Box::multiplier(ConstSpan z, Span y) const {
  for (Index i = 0; i < z.size(); ++i) y[i] = bounds_[i].nearest(z[i]) - z[i];
}

void Box::prox(double /*step*/, ConstSpan v, Span q) const {
  for (Index i = 0; i < v.size(); ++i) q[i] = bounds_[i].nearest(v[i]);
}

Jacobian Box::prox_jacobian(double /*step*/, ConstSpan v, ConstSpan /*q*/) const {
  Jacobian jacobian{Vector(v.size()), {}};
  for (Index i = 0; i < v.size(); ++i) jacobian.diagonal[i] = bounds_[i].slack(v[i]) > 0 ? 1 : 0;
  return jacobian;
}

void Box::admit(Span y) const {
  for (Index i = 0; i < y.size(); ++i) {
    if (std::isinf(bounds_[i].end_towards(-y[i])) && std::isfinite(y[i])) y[i] = 0;
  }
}

double Box::conjugate(ConstSpan y, double t) const {
  double total = 0;
  for (Index i = 0; i < y.size(); ++i) {
    if (y[i] != 0) total -= y[i] / t * bounds_[i].end_towards(-y[i]);
  }
  return total;
}

}  // namespace jadmm
