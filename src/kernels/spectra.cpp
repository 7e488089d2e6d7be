#include "kernels/spectra.hpp"

#include <utility>

#include "base/errors.hpp"
#include "kernels/blas.hpp"
#include "kernels/vector_ops.hpp"

extern "C" {
void dsyev_(const char* vectors, const char* triangle, const int* size, double* matrix,
            const int* stride, double* values, double* work, const int* work_size, int* info,
            std::size_t, std::size_t);
void dsterf_(const int* size, double* diagonal, double* beside, int* info);
void dgesdd_(const char* vectors, const int* rows, const int* cols, double* matrix,
             const int* stride, double* values, double* u, const int* u_stride, double* vt,
             const int* vt_stride, double* work, const int* work_size, int* integers, int* info,
             std::size_t);
}

namespace jadmm {
namespace {

// Calls a routine of LAPACK to ask for the size of its work space, and then with that.
bool with_work(FunctionRef<void(double* work, const int* size, int* info)> routine) {
  double wanted = 0;
  int size = -1;
  int info = 0;
  routine(&wanted, &size, &info);
  Vector work(static_cast<Index>(wanted));
  size = narrow<int>(work.size());
  routine(work.data(), &size, &info);
  return info == 0;
}

struct Decomposition {
  Vector values;
  Vector u;
  Vector vt;
};

Decomposition decompose(Panel matrix, bool vectors) {
  const Index size = std::min(matrix.rows, matrix.cols);
  const Index kept = vectors ? size : 0;
  Decomposition svd{Vector(size), Vector(matrix.rows * kept), Vector(kept * matrix.cols)};
  Vector entries(matrix.entries().begin(), matrix.entries().end());
  std::vector<int> integers(8 * size);
  const int m = narrow<int>(matrix.rows);
  const int n = narrow<int>(matrix.cols);
  const int k = std::min(m, n);
  const auto routine = [&](double* work, const int* work_size, int* info) {
    dgesdd_(vectors ? "S" : "N", &m, &n, entries.data(), &m, svd.values.data(), svd.u.data(), &m,
            svd.vt.data(), &k, work, work_size, integers.data(), info, 1);
  };
  if (!std::isfinite(norm_inf(entries)) || !with_work(routine)) std::ranges::fill(svd.values, NAN);
  return svd;
}

Interval tridiagonal_range(Vector diagonal, Vector beside) {
  const int size = narrow<int>(diagonal.size());
  int info = 0;
  dsterf_(&size, diagonal.data(), beside.data(), &info);
  return {diagonal.front(), diagonal.back()};
}

}  // namespace

Interval eigenvalue_range(Panel matrix) {
  Vector entries(matrix.entries().begin(), matrix.entries().end());
  Vector values(matrix.rows);
  const int size = narrow<int>(matrix.rows);
  const auto routine = [&](double* work, const int* work_size, int* info) {
    dsyev_("N", "L", &size, entries.data(), &size, values.data(), work, work_size, info, 1, 1);
  };
  if (!std::isfinite(norm_inf(entries)) || !with_work(routine)) return {NAN, NAN};
  return {values.front(), values.back()};
}

Vector singular_values(Panel matrix) { return decompose(matrix, false).values; }

void shrink_singular_values(Index rows, Span matrix, double threshold) {
  const Index cols = matrix.size() / rows;
  const Decomposition svd = decompose({matrix.data(), rows, cols}, true);
  const auto rank = static_cast<Index>(
      std::ranges::count_if(svd.values, [&](double value) { return !(value <= threshold); }));
  Vector right(rank * cols);
  for (Index j = 0; j < cols; ++j) {
    for (Index k = 0; k < rank; ++k)
      right[j * rank + k] = (svd.values[k] - threshold) * svd.vt[j * svd.values.size() + k];
  }
  set_zero(matrix);
  if (rank > 0) blas::add_product({svd.u.data(), rows, rank}, {right.data(), rank, cols}, matrix);
}

// The vectors v are orthonormal in G, and u = Gv.
Interval estimate_spectrum(const Pencil& pencil, Vector start) {
  constexpr Index kMostSteps = 60;
  constexpr double kSettled = 1e-3;  // what five more steps may add
  Vector u = std::move(start);
  Vector last_u(u.size());
  Vector next_u(u.size());
  Vector diagonal;
  Vector beside;
  Interval ends;
  for (Index step = 0; step < kMostSteps; ++step) {
    Vector v = u;
    pencil.divide_by_g(v);
    const double length = std::sqrt(pencil.dot(u, v));
    if (!(length > (step == 0 ? 0 : 1e-8 * norm_inf(diagonal)))) break;
    if (step > 0) beside.push_back(length);
    scale(1 / length, u);
    scale(1 / length, v);
    pencil.times_k(v, next_u);
    diagonal.push_back(pencil.dot(v, next_u));
    add_scaled(-diagonal.back(), u, next_u);
    add_scaled(-length, last_u, next_u);
    std::swap(last_u, u);
    std::swap(u, next_u);
    if (step % 5 != 4) continue;
    const Interval last = std::exchange(ends, tridiagonal_range(diagonal, beside));
    if (std::max(ends.high - last.high, last.low - ends.low) <= kSettled * ends.reach()) break;
  }
  return diagonal.empty() ? ends : tridiagonal_range(diagonal, beside);
}

}  // namespace jadmm
