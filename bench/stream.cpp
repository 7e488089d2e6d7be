#include "bench/stream.hpp"

#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bench/stream.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace jadmm::bench::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

double streaming_sum(ConstSpan values, Index streams, Index lead) {
  constexpr hn::ScalableTag<double> kWide;
  constexpr Index kStep = 16;  // two cache lines
  const Index length = values.size() / streams / kStep * kStep;
  auto total = hn::Zero(kWide);
  for (Index i = 0; i < length; i += kStep) {
    for (Index stream = 0; stream < streams; ++stream) {
      const double* step = &values[stream * length + i];
      if (lead > 0) {
        hwy::Prefetch(step + lead);
        hwy::Prefetch(step + lead + kStep / 2);
      }
      auto part = hn::LoadU(kWide, step);
      for (Index k = hn::Lanes(kWide); k < kStep; k += hn::Lanes(kWide)) {
        part = part + hn::LoadU(kWide, step + k);
      }
      total = total + part;
    }
  }
  const ConstSpan rest = values.subspan(streams * length);
  return std::accumulate(rest.begin(), rest.end(), hn::GetLane(hn::SumOfLanes(kWide, total)));
}

}  // namespace jadmm::bench::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jadmm::bench {

HWY_EXPORT(streaming_sum);

double streaming_sum(ConstSpan values, Index streams, Index lead) {
  return HWY_DYNAMIC_DISPATCH(streaming_sum)(values, streams, lead);
}

}  // namespace jadmm::bench
#endif
