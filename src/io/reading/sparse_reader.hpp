#pragma once

#include <vector>

#include "io/reading/matrix_file.hpp"
#include "matrix/sparse_columns.hpp"

namespace jadmm {

// Makes compressed columns out of entries in any order: one scan counts them, and another puts
// those of the wanted columns into their places.
class SparseReader {
 public:
  static constexpr Index kEntryBytes = sizeof(double) + sizeof(std::uint32_t);

  // Counts. Up to `most_kept` entries are remembered, which spares read() its scan. More than
  // `most_bytes` of them are refused.
  SparseReader(MatrixFile& file, Index most_kept, double most_bytes);

  // Before repeated entries are summed.
  [[nodiscard]] Index entries(Range columns) const {
    return starts_[columns.end()] - starts_[columns.first];
  }

  // Part `part` of `parts` runs of columns with about equally many entries.
  [[nodiscard]] Range balanced_share(Index part, Index parts) const;

  // The columns from `first` on that have at most so many entries; at least one.
  [[nodiscard]] Range run_from(Index first, Index most_entries) const;

  // Sorted, with repeated entries summed and zeros dropped.
  [[nodiscard]] SparseColumns read(Range columns) const;

 private:
  MatrixFile& file_;
  Indices starts_;
  std::vector<Batch> kept_;  // all, or none
};

}  // namespace jadmm
