// Eigenvalues and singular values of dense matrices, which lie column by column. A matrix that is
// not finite gives NaNs.
#pragma once

#include "base/function_ref.hpp"
#include "base/interval.hpp"
#include "kernels/panel_ops.hpp"

namespace jadmm {

// The least and the largest of a symmetric matrix, of which the lower triangle counts.
Interval eigenvalue_range(Panel matrix);

// Falling.
Vector singular_values(Panel matrix);

// Takes `threshold` off each singular value, down to zero at most.
void shrink_singular_values(Index rows, Span matrix, double threshold);

// Estimates the ends of the spectrum of G^-1 K from within, for symmetric K and G with G positive
// definite, by Lanczos's method.
struct Pencil {
  FunctionRef<void(ConstSpan v, Span out)> times_k;
  FunctionRef<void(Span u)> divide_by_g;
  FunctionRef<double(ConstSpan, ConstSpan)> dot;
};
Interval estimate_spectrum(const Pencil& pencil, Vector start);

}  // namespace jadmm
