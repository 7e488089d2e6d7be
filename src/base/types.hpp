// The vocabulary of every layer.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace jadmm {

using Index = std::size_t;  // 64 bits: m n may pass 2^31
using Vector = std::vector<double>;
using Indices = std::vector<Index>;
using Span = std::span<double>;
using ConstSpan = std::span<const double>;

template <class Integer>
constexpr double real(Integer value) {
  return static_cast<double>(value);
}

constexpr double square(double value) { return value * value; }

// std::max drops a NaN in its second place.
inline double max_or_nan(double a, double b) { return a > b || std::isnan(a) ? a : b; }

// a / b, but zero whenever a is: nothing is wrong relative to nothing.
constexpr double relative(double a, double b) { return a == 0 ? 0 : a / b; }

constexpr Index ceil_div(Index a, Index b) { return (a + b - 1) / b; }

// The indices first, ..., first + count - 1.
struct Range {
  Index first = 0;
  Index count = 0;

  [[nodiscard]] constexpr Index end() const { return first + count; }
  [[nodiscard]] constexpr bool contains(Index i) const { return first <= i && i < end(); }
  friend constexpr bool operator==(const Range&, const Range&) = default;
};

constexpr Range overlap(Range a, Range b) {
  const Index first = std::max(a.first, b.first);
  return {first, std::max(first, std::min(a.end(), b.end())) - first};
}

// Part `part` of `whole`, cut into `parts` whose sizes differ by at most one. It may be empty.
constexpr Range share(Range whole, Index part, Index parts) {
  const Index size = whole.count / parts;
  const Index larger = whole.count % parts;
  return {whole.first + part * size + std::min(part, larger), size + (part < larger ? 1 : 0)};
}

template <class Container>
constexpr auto slice(Container&& values, Range range) {
  return std::span(values).subspan(range.first, range.count);
}

// Calls work(piece) on consecutive pieces of `whole` of at most `size` indices.
template <class Work>
void for_each_piece(Range whole, Index size, Work&& work) {
  for (Index first = whole.first; first < whole.end(); first += size) {
    work(Range{first, std::min(size, whole.end() - first)});
  }
}

}  // namespace jadmm
