#include "kernels/panel_ops.hpp"

#include <array>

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
constexpr Index kPrefetchLead = 64;  // in doubles; chosen with bench/kernels

// dots[c] = (column c)'v for kCount columns at once.
template <Index kCount>
HWY_INLINE void dots_side_by_side(const double* HWY_RESTRICT a, Index rows,
                                  const double* HWY_RESTRICT v, double* HWY_RESTRICT dots) {
  std::array<hn::Vec<decltype(kWide)>, kCount> sums;
  for (auto& sum : sums) sum = hn::Zero(kWide);
  Index i = 0;
  for (; i + kCacheLine <= rows; i += kCacheLine) {
    // Near the end of these columns, fetch the start of those that come next.
    const Index ahead = i + kPrefetchLead + (i + kPrefetchLead < rows ? 0 : (kCount - 1) * rows);
    for (Index c = 0; c < kCount; ++c) hwy::Prefetch(a + c * rows + ahead);
    for (Index lane = i; lane < i + kCacheLine; lane += kLanes) {
      const auto weights = hn::LoadU(kWide, v + lane);
      for (Index c = 0; c < kCount; ++c) {
        sums[c] = hn::MulAdd(hn::LoadU(kWide, a + c * rows + lane), weights, sums[c]);
      }
    }
  }
  for (Index c = 0; c < kCount; ++c) {
    double dot = hn::GetLane(hn::SumOfLanes(kWide, sums[c]));
    for (Index rest = i; rest < rows; ++rest) dot += a[c * rows + rest] * v[rest];
    dots[c] = dot;
  }
}

void column_dots(Panel panel, ConstSpan v, Span dots) {
  Index j = 0;
  for (; j + kStreams <= panel.cols; j += kStreams) {
    dots_side_by_side<kStreams>(panel.column(j).data(), panel.rows, v.data(), &dots[j]);
  }
  for (; j < panel.cols; ++j) {
    dots_side_by_side<1>(panel.column(j).data(), panel.rows, v.data(), &dots[j]);
  }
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

void add_columns(Panel panel, ConstSpan weights, Span out) {
  Terms terms{};
  Index count = 0;
  for (Index j = 0; j < panel.cols; ++j) {
    if (weights[j] == 0) continue;
    terms.columns[count] = panel.column(j).data();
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

void column_dots(Panel panel, ConstSpan v, Span dots) {
  HWY_DYNAMIC_DISPATCH(column_dots)(panel, v, dots);
}

void add_columns(Panel panel, ConstSpan weights, Span out) {
  HWY_DYNAMIC_DISPATCH(add_columns)(panel, weights, out);
}

// A strip of one cache line's width at a time, so that each line is loaded once and used whole.
void transpose(ConstSpan tile, Index rows, Index cols, double* columns, Index stride) {
  constexpr Index kStrip = 8;
  constexpr Index kHeight = 64;
  for_each_piece({0, cols}, kStrip, [&](Range strip) {
    for_each_piece({0, rows}, kHeight, [&](Range band) {
      for (Index j = strip.first; j < strip.end(); ++j) {
        for (Index i = band.first; i < band.end(); ++i) {
          columns[j * stride + i] = tile[i * cols + j];
        }
      }
    });
  });
}

}  // namespace jadmm
#endif
