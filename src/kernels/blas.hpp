// BLAS through GSL's interface, which the link order sends to OpenBLAS.
#pragma once

#include "base/types.hpp"
#include "kernels/panel_ops.hpp"

namespace jadmm::blas {

// OpenBLAS's threads spin for a tenth of a second after it is loaded, and after each call, on the
// cores that our own need. This makes them sleep. It is for a program's start, not for a library.
void stop_idle_spinning();

// While one lives, BLAS runs on the given number of threads. Left alone, OpenBLAS would start one
// for each core on top of every rank.
class ThreadLimit {
 public:
  explicit ThreadLimit(Index threads);
  ~ThreadLimit();
  ThreadLimit(const ThreadLimit&) = delete;
  ThreadLimit& operator=(const ThreadLimit&) = delete;

 private:
  int previous_;
};

// out += P x
void add_product(Panel panel, ConstSpan x, Span out);

// out = P'v
void transposed_product(Panel panel, ConstSpan v, Span out);

// Square matrices below lie column by column, and only their lower triangles count.

// gram += P P', and gram += P'P
void add_outer_products(Panel panel, Span gram);
void add_inner_products(Panel panel, Span gram);

void mirror_lower_triangle(Index size, Span matrix);

// out += P Q, and out = P'Q
void add_product(Panel p, Panel q, Span out);
void transposed_product(Panel p, Panel q, Span out);

// Replaces a matrix by its Cholesky factor. False if it is not positive definite.
bool cholesky(Index size, Span matrix);

// x <- op(L) x for a Cholesky factor L.
enum class Triangle { kTimes, kTimesTransposed, kSolve, kSolveTransposed };
void apply_factor(Triangle operation, ConstSpan factor, Span x);

// Solves L L' x = rhs in place.
inline void cholesky_solve(ConstSpan factor, Span rhs) {
  apply_factor(Triangle::kSolve, factor, rhs);
  apply_factor(Triangle::kSolveTransposed, factor, rhs);
}

// Solves L X = columns in place.
void solve_for_columns(Index rows, ConstSpan factor, Span columns);

// Replaces the columns by the left singular vectors, and returns the singular values, falling.
Vector singular_vectors(Index rows, Span columns);

double dot(ConstSpan x, ConstSpan y);
double norm(ConstSpan x);
double norm_1(ConstSpan x);

}  // namespace jadmm::blas
