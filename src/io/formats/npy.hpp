// NumPy's .npy, alone or as a member of an .npz.
#pragma once

#include "io/reading/array_matrices.hpp"

namespace jadmm {

constexpr std::string_view kNpySignature = "\x93NUMPY";

struct NpyArray {
  std::string label;
  std::function<Stream()> open;  // at the first entry
  Index bytes = 0;               // from there on
  std::string descr;             // "<f8"
  bool fortran_order = false;
  Vector shape;

  // `open_whole` gives all of the array's `size` bytes.
  static NpyArray read(std::string label, Index size, const std::function<Stream()>& open_whole);

  // These throw InputError unless the entries are real numbers.
  [[nodiscard]] NumberType type() const;
  [[nodiscard]] Numbers numbers() const;
  [[nodiscard]] OpenMatrix matrix(const SharedInput& input, std::string_view format) const;
};

}  // namespace jadmm
