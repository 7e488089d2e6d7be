#include "base/buffer.hpp"

#include <sys/mman.h>

#include <new>

namespace jadmm {

Buffer::Buffer(Index size) {
  if (size == 0) return;
  constexpr Index kHugePage = Index{2} << 20;
  const Index bytes = size * sizeof(double);
  const bool huge = bytes >= kHugePage;
  const Index mapped = huge ? bytes + kHugePage : bytes;
  void* start = mmap(nullptr, mapped, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (start == MAP_FAILED) throw std::bad_alloc();  // NOLINT(performance-no-int-to-ptr)
  mapping_.reset(start, [mapped](void* address) { munmap(address, mapped); });
  if (huge) {
    Index room = mapped;
    std::align(kHugePage, bytes, start, room);
    madvise(start, bytes, MADV_HUGEPAGE);  // only advice: a refusal costs speed
  }
  values_ = {static_cast<double*>(start), size};
}

}  // namespace jadmm
