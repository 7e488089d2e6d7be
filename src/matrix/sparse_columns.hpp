#pragma once

#include <cstdint>
#include <vector>

#include "base/types.hpp"

namespace jadmm {

// Compressed columns. Within one, the rows rise strictly, and no value is zero.
struct SparseColumns {
  Index rows = 0;
  Indices starts{0};  // column j has the entries starts[j], ..., starts[j + 1] - 1
  std::vector<std::uint32_t> row;
  Vector values;

  [[nodiscard]] Index cols() const { return starts.size() - 1; }
  [[nodiscard]] Range entries(Index j) const { return {starts[j], starts[j + 1] - starts[j]}; }

  // Of pairs of entries, that it takes to form half of AA'.
  [[nodiscard]] double products() const {
    double total = 0;
    for (Index j = 0; j < cols(); ++j) total += square(real(entries(j).count)) / 2;
    return total;
  }
};

}  // namespace jadmm
