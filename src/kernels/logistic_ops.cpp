#include "kernels/logistic_ops.hpp"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/logistic_ops.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// After highway.h.
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace jadmm::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<double> kWide;
constexpr Index kLanes = hn::MaxLanes(kWide);
using Lanes = hn::Vec<decltype(kWide)>;

HWY_INLINE Lanes all(double value) { return hn::Set(kWide, value); }

// The entries from i on, and `filler` beyond the last.
HWY_INLINE Lanes load(ConstSpan values, Index i, double filler) {
  if (i + kLanes <= values.size()) return hn::LoadU(kWide, &values[i]);
  std::array<double, kLanes> rest;
  rest.fill(filler);
  std::ranges::copy(values.subspan(i), rest.begin());
  return hn::LoadU(kWide, rest.data());
}

// exp(-|m|). Highway's is zero from -104 on, so it is taken at an eighth and squared thrice there.
HWY_INLINE Lanes decay(Lanes m) {
  const Lanes power = hn::Neg(hn::Abs(m));
  const auto far = power < all(-100);
  const Lanes near = hn::Exp(kWide, hn::IfThenElse(far, power * all(0.125), power));
  const Lanes fourth = (near * near) * (near * near);
  return hn::IfThenElse(far, fourth * fourth, near) + (m - m);  // which keeps a NaN
}

void to_probabilities(Span margins) {
  for (Index i = 0; i < margins.size(); i += kLanes) {
    const Lanes m = load(margins, i, 0);
    const Lanes e = decay(m);
    std::array<double, kLanes> p;
    hn::StoreU(hn::IfThenElse(m > all(0), e, all(1)) / (all(1) + e), kWide, p.data());
    std::copy_n(p.begin(), std::min(kLanes, margins.size() - i), &margins[i]);
  }
}

double sum_of_log_losses(ConstSpan margins) {
  Lanes total = all(0);
  for (Index i = 0; i < margins.size(); i += kLanes) {
    const Lanes m = load(margins, i, 1e4);
    total = total + hn::Log1p(kWide, decay(m)) + (hn::Abs(m) - m) * all(0.5);
  }
  return hn::GetLane(hn::SumOfLanes(kWide, total));
}

double sum_of_negative_entropies(ConstSpan probabilities) {
  Lanes total = all(0);
  for (Index i = 0; i < probabilities.size(); i += kLanes) {
    const Lanes p = load(probabilities, i, 0);
    const Lanes least = hn::Max(hn::Min(p, all(1) - p), all(0));  // the sum is symmetric
    const Lanes of_least = least * hn::Log(kWide, hn::Max(least, all(1e-300)));
    const Lanes of_rest = (all(1) - least) * hn::Log1p(kWide, least / (all(1) - least));
    total = total + of_least - of_rest + (p - p);
  }
  return hn::GetLane(hn::SumOfLanes(kWide, total));
}

}  // namespace jadmm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jadmm {

HWY_EXPORT(to_probabilities);
HWY_EXPORT(sum_of_log_losses);
HWY_EXPORT(sum_of_negative_entropies);

void to_probabilities(Span margins) { HWY_DYNAMIC_DISPATCH(to_probabilities)(margins); }

double sum_of_log_losses(ConstSpan margins) {
  return HWY_DYNAMIC_DISPATCH(sum_of_log_losses)(margins);
}

double sum_of_negative_entropies(ConstSpan probabilities) {
  return HWY_DYNAMIC_DISPATCH(sum_of_negative_entropies)(probabilities);
}

}  // namespace jadmm
#endif
