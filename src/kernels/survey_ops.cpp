#include "kernels/survey_ops.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/survey_ops.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace jadmm::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<double> kWide;
constexpr Index kLanes = hn::MaxLanes(kWide);

template <Index kCount>
HWY_INLINE void sums_side_by_side(Panel columns, const double* p, const double* q,
                                  ColumnSums* out) {
  constexpr Index kPrefetchLead = 64;  // in doubles
  hn::Vec<decltype(kWide)> sums[kCount][4];
  for (auto& of_column : sums) std::ranges::fill(of_column, hn::Zero(kWide));
  Index i = 0;
  for (; i + kLanes <= columns.rows; i += kLanes) {
    for (Index c = 0; c < kCount; ++c) {
      const double* entries = columns.data + c * columns.rows + i;
      hwy::Prefetch(entries + kPrefetchLead);
      const auto a = hn::LoadU(kWide, entries);
      sums[c][0] = hn::MulAdd(a, a, sums[c][0]);
      sums[c][1] = a + sums[c][1];
      sums[c][2] = hn::MulAdd(a, hn::LoadU(kWide, p + i), sums[c][2]);
      sums[c][3] = hn::MulAdd(a, hn::LoadU(kWide, q + i), sums[c][3]);
    }
  }
  for (Index c = 0; c < kCount; ++c) {
    const auto whole = [&](Index k) { return hn::GetLane(hn::SumOfLanes(kWide, sums[c][k])); };
    out[c] = {whole(0), whole(1), whole(2), whole(3)};
    for (Index k = i; k < columns.rows; ++k) out[c].add(columns.column(c)[k], p[k], q[k]);
  }
}

void column_sums(Panel columns, ConstSpan p, ConstSpan q, std::span<ColumnSums> sums) {
  Index j = 0;
  for (; j + kSurveyWidth <= columns.cols; j += kSurveyWidth)
    sums_side_by_side<kSurveyWidth>(columns.columns({j, kSurveyWidth}), p.data(), q.data(),
                                    &sums[j]);
  for (; j < columns.cols; ++j)
    sums_side_by_side<1>(columns.columns({j, 1}), p.data(), q.data(), &sums[j]);
}

void add_row_squares(Panel columns, ConstSpan scales, Span out) {
  Index i = 0;
  for (; i + kLanes <= columns.rows; i += kLanes) {
    auto sum = hn::LoadU(kWide, &out[i]);
    for (Index j = 0; j < columns.cols; ++j) {
      const auto a = hn::Set(kWide, scales[j]) * hn::LoadU(kWide, &columns.column(j)[i]);
      sum = hn::MulAdd(a, a, sum);
    }
    hn::StoreU(sum, kWide, &out[i]);
  }
  for (; i < columns.rows; ++i) {
    for (Index j = 0; j < columns.cols; ++j) out[i] += square(scales[j] * columns.column(j)[i]);
  }
}

}  // namespace jadmm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jadmm {

HWY_EXPORT(column_sums);
HWY_EXPORT(add_row_squares);

void column_sums(Panel columns, ConstSpan p, ConstSpan q, std::span<ColumnSums> sums) {
  HWY_DYNAMIC_DISPATCH(column_sums)(columns, p, q, sums);
}

void add_row_squares(Panel columns, ConstSpan scales, Span out) {
  HWY_DYNAMIC_DISPATCH(add_row_squares)(columns, scales, out);
}

}  // namespace jadmm
#endif
