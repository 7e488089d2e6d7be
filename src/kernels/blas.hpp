// BLAS through GSL's interface, which the link order sends to OpenBLAS.
#pragma once

#include "base/types.hpp"
#include "kernels/panel_ops.hpp"

namespace jadmm::blas {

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

double dot(ConstSpan x, ConstSpan y);
double norm(ConstSpan x);
double norm_1(ConstSpan x);

}  // namespace jadmm::blas
