#pragma once

#include <cmath>

#include "base/function_ref.hpp"

namespace jadmm {

// A zero of a nondecreasing h with h(from) = `value`, sought first at from + step. It ends at the
// first point where h returns exactly zero, so h says itself what is near enough. The last call of
// h, if there is any, is at the point returned.
inline double monotone_root(FunctionRef<double(double)> h, double from, double value, double step) {
  constexpr int kMostCalls = 100;
  double other = from;
  double other_value = value;
  for (int call = 0; call < kMostCalls && std::abs(value) > 0; ++call) {
    const bool bracketed = (value > 0) != (other_value > 0);
    double next = bracketed ? from + (other - from) * (value / (value - other_value)) : from + step;
    const auto at_an_end = [&] { return next == from || (bracketed && next == other); };
    if (bracketed && (call % 4 == 3 || at_an_end())) next = (from + other) / 2;  // past a kink
    if (at_an_end()) break;
    const double next_value = h(next);
    if ((next_value > 0) != (value > 0)) {
      other = from;
      other_value = value;
    } else if (bracketed) {  // the rule of Anderson and Björck
      other_value *= std::abs(next_value) < std::abs(value) ? 1 - next_value / value : 0.5;
    }
    from = next;
    value = next_value;
    step *= 3;
  }
  return from;
}

}  // namespace jadmm
