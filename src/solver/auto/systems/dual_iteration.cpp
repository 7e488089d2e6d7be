#include "solver/auto/systems/dual_iteration.hpp"

#include <utility>

#include "kernels/vector_ops.hpp"

namespace jadmm {

DualIteration::DualIteration(WorkingSet& set, const Jacobian& h, const ProxDerivative& d,
                             Vector rhs)
    : set_(set),
      h_(h),
      d_(d),
      residual_(std::move(rhs)),
      solution_{Vector(residual_.size()), Vector(d.diagonal.size())},
      search_(solution_),
      product_(residual_.size()),
      scratch_(residual_.size()) {}

// A diagonal D lets one pass do both products.
void DualIteration::multiply_search() {
  if (d_.slots == 0) {
    const auto rule = [&](Index first, ConstSpan dots, Span weights) {
      copy(dots, slice(search_.ds, {first, dots.size()}));
      multiply(slice(d_.diagonal, {first, dots.size()}), dots, weights);
    };
    set_.sweep(search_.dy, rule, product_);
  } else {
    Vector weights = search_.ds = set_.slopes(search_.dy);
    Vector along(d_.slots);
    for (Index j = 0; j < weights.size(); ++j) along[d_.slot[j]] += d_.radial[j] * weights[j];
    set_.context().lockstep.sum(along);
    for (Index j = 0; j < weights.size(); ++j)
      weights[j] = d_.diagonal[j] * weights[j] + d_.radial[j] * along[d_.slot[j]];
    product_ = set_.product(weights);
  }
  if (h_.diagonal.empty()) return;
  h_.multiply(search_.dy, scratch_);
  add_scaled(1, scratch_, product_);
}

bool DualIteration::step(ConstSpan preconditioned, bool share) {
  Lockstep& lockstep = set_.context().lockstep;
  const double energy = dot(residual_, preconditioned);
  combine(1, preconditioned, last_energy_ == 0 ? 0 : energy / last_energy_, search_.dy, search_.dy);
  last_energy_ = energy;
  if (share) lockstep.share(search_.dy);
  multiply_search();

  double length = energy / dot(search_.dy, product_);
  lockstep.agree({shared(length)});
  if (!std::isfinite(length)) return false;
  add_scaled(length, search_.dy, solution_.dy);
  add_scaled(length, search_.ds, solution_.ds);
  add_scaled(-length, product_, residual_);
  return true;
}

}  // namespace jadmm
