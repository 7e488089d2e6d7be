#include "io/hdf5/lzf_filter.hpp"

#include <hdf5.h>
#include <lzf.h>

namespace jadmm::hdf5 {
namespace {

constexpr H5Z_filter_t kLzf = 32000;  // registered with The HDF Group

// h5py stores a chunk's size as the third parameter. HDF5 takes 0 for failure.
size_t decompress(unsigned flags, size_t parameter_count, const unsigned* parameters, size_t bytes,
                  size_t* buffer_size, void** buffer) {
  if ((flags & H5Z_FLAG_REVERSE) == 0 || parameter_count < 3) return 0;
  const unsigned chunk_size = parameters[2];
  void* chunk = H5allocate_memory(chunk_size, false);
  if (chunk == nullptr) return 0;
  if (lzf_decompress(*buffer, static_cast<unsigned>(bytes), chunk, chunk_size) != chunk_size) {
    H5free_memory(chunk);
    return 0;
  }
  H5free_memory(*buffer);
  *buffer = chunk;
  *buffer_size = chunk_size;
  return chunk_size;
}

}  // namespace

void register_lzf_filter() {
  static const H5Z_class2_t filter{H5Z_CLASS_T_VERS, kLzf,    0,         1, "lzf",
                                   nullptr,          nullptr, decompress};
  if (H5Zfilter_avail(kLzf) <= 0) H5Zregister(&filter);
}

}  // namespace jadmm::hdf5
