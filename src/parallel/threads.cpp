#include "parallel/threads.hpp"

#include <omp.h>

#include <exception>

namespace jadmm {

void on_threads(Index threads, FunctionRef<void(Index thread)> work) {
  if (threads == 1) return work(0);
  std::exception_ptr failure;
  Index failed = threads;
  // A loop, so that all the work is done even if the runtime grants fewer threads.
#pragma omp parallel for schedule(static, 1) num_threads(static_cast <int>(threads))
  for (Index thread = 0; thread < threads; ++thread) {
    try {
      work(thread);
    } catch (...) {
#pragma omp critical(jadmm_failure)
      if (thread < failed) {
        failed = thread;
        failure = std::current_exception();
      }
    }
  }
  if (failure) std::rethrow_exception(failure);
}

void on_this_thread_alone(FunctionRef<void()> work) {
  const int levels = omp_get_max_active_levels();
  omp_set_max_active_levels(0);
  work();
  omp_set_max_active_levels(levels);
}

}  // namespace jadmm
