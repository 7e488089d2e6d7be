#include "io/hdf5/handle.hpp"

#include <algorithm>

#include "io/hdf5/lzf_filter.hpp"

namespace jadmm::hdf5 {

void prepare() {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  register_lzf_filter();
}

std::mutex& library_mutex() {
  static std::mutex mutex;
  return mutex;
}

std::string last_error() {
  std::string message = "HDF5 gives no reason";
  const auto keep_innermost = [](unsigned depth, const H5E_error2_t* error, void* out) -> herr_t {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(out) = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_innermost, &message);
  std::ranges::replace(message, '\n', ' ');
  return message;
}

}  // namespace jadmm::hdf5
