#include "kernels/panel_ops.hpp"

#include <array>

#include "kernels/vector_ops.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/panel_ops.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace jadmm::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<double> kWide;
constexpr Index kLanes = hn::MaxLanes(kWide);
constexpr Index kCacheLine = 8;      // in doubles, and a multiple of kLanes
constexpr Index kPrefetchLead = 32;  // in doubles; chosen with bench/kernels.cpp

// The products with v of kCount columns at once: j, j + step, j + 2 step, ...
template <Index kCount>
HWY_INLINE void dots_side_by_side(ColumnList group, Index j, Index step,
                                  const double* HWY_RESTRICT v, double* HWY_RESTRICT dots) {
  std::array<const double*, kCount> a;
  for (Index c = 0; c < kCount; ++c) a[c] = group.starts[j + c * step];
  hn::Vec<decltype(kWide)> sums[kCount];  // a std::array of vectors does not build on Arm
  for (auto& sum : sums) sum = hn::Zero(kWide);
  Index i = 0;
  for (; i + kCacheLine <= group.rows; i += kCacheLine) {
    for (Index c = 0; c < kCount; ++c) hwy::Prefetch(a[c] + i + kPrefetchLead);
    for (Index lane = 0; lane < kCacheLine; lane += kLanes) {
      const auto weights = hn::LoadU(kWide, v + i + lane);
      for (Index c = 0; c < kCount; ++c) {
        sums[c] = hn::MulAdd(hn::LoadU(kWide, a[c] + i + lane), weights, sums[c]);
      }
    }
  }
  std::array<double, kCount> totals;
  for (Index c = 0; c < kCount; ++c) totals[c] = hn::GetLane(hn::SumOfLanes(kWide, sums[c]));
  for (; i < group.rows; ++i) {
    for (Index c = 0; c < kCount; ++c) totals[c] += a[c][i] * v[i];
  }
  for (Index c = 0; c < kCount; ++c) dots[j + c * step] = totals[c];
}

// Each stream takes a run of adjacent columns, so it is long even where a column is short.
void column_dots(ColumnList group, ConstSpan v, Span dots) {
  const Index run = group.cols() / kStreams;
  for (Index j = 0; j < run; ++j) dots_side_by_side<kStreams>(group, j, run, v.data(), dots.data());
  for (Index j = run * kStreams; j < group.cols(); ++j) dots[j] = jadmm::dot(group.column(j), v);
}

// Columns with nonzero weights, added together so that `out` is loaded and stored once for all.
struct Terms {
  static constexpr Index kMost = 4;
  std::array<const double*, kMost> columns;
  std::array<double, kMost> weights;
};

template <Index kCount>
HWY_INLINE void add_terms(Terms terms, Span out) {
  Index i = 0;
  for (; i + kLanes <= out.size(); i += kLanes) {
    auto sum = hn::LoadU(kWide, &out[i]);
    for (Index c = 0; c < kCount; ++c) {
      sum =
          hn::MulAdd(hn::Set(kWide, terms.weights[c]), hn::LoadU(kWide, terms.columns[c] + i), sum);
    }
    hn::StoreU(sum, kWide, &out[i]);
  }
  for (; i < out.size(); ++i) {
    for (Index c = 0; c < kCount; ++c) out[i] += terms.weights[c] * terms.columns[c][i];
  }
}

void add_columns(ColumnList group, ConstSpan weights, Span out) {
  Terms terms{};
  Index count = 0;
  for (Index j = 0; j < group.cols(); ++j) {
    if (weights[j] == 0) continue;
    terms.columns[count] = group.column(j).data();
    terms.weights[count] = weights[j];
    if (++count == Terms::kMost) {
      add_terms<Terms::kMost>(terms, out);
      count = 0;
    }
  }
  if (count == 3) add_terms<3>(terms, out);
  if (count == 2) add_terms<2>(terms, out);
  if (count == 1) add_terms<1>(terms, out);
}

}  // namespace jadmm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jadmm {

HWY_EXPORT(column_dots);
HWY_EXPORT(add_columns);

void column_dots(ColumnList group, ConstSpan v, Span dots) {
  HWY_DYNAMIC_DISPATCH(column_dots)(group, v, dots);
}

void add_columns(ColumnList group, ConstSpan weights, Span out) {
  HWY_DYNAMIC_DISPATCH(add_columns)(group, weights, out);
}

// In squares of one cache line a side, so that each line is fetched once and used whole.
void transpose(ConstSpan tile, Index rows, Index cols, double* columns, Index stride) {
  constexpr Index kSide = 8;
  const auto turn = [&](Index top, Index height, Index left, Index width) {
    for (Index j = left; j < left + width; ++j) {
      for (Index i = top; i < top + height; ++i) columns[j * stride + i] = tile[i * cols + j];
    }
  };
  for_each_piece({0, cols}, kSide, [&](Range strip) {
    // The runs written are too short for the hardware to see them coming.
    for (Index j = strip.end(); j < std::min(strip.end() + kSide, cols); ++j) {
      for (Index i = 0; i < rows; i += kSide) __builtin_prefetch(&columns[j * stride + i], 1);
    }
    Index top = 0;
    for (; top + kSide <= rows; top += kSide) turn(top, kSide, strip.first, strip.count);
    turn(top, rows - top, strip.first, strip.count);
  });
}

}  // namespace jadmm
#endif
