#pragma once

#include <map>
#include <vector>

#include "base/buffer.hpp"
#include "base/function_ref.hpp"

namespace jadmm {

// Copies of columns by their number, in at most a given amount of memory. Only the most that were
// ever held at once takes up memory.
class ColumnCache {
 public:
  ColumnCache(Index rows, Index most_columns) : rows_(rows), capacity_(most_columns) {}

  [[nodiscard]] Index capacity() const { return capacity_; }
  [[nodiscard]] bool full() const { return copies_.size() == capacity_; }
  [[nodiscard]] Index never_used() const { return capacity_ - used_; }
  void give_up(Index never_used_columns) { capacity_ -= never_used_columns; }

  // Null if there is no copy.
  [[nodiscard]] double* find(Index column) const {
    const auto found = copies_.find(column);
    return found == copies_.end() ? nullptr : found->second;
  }

  // Room for a new copy. The cache must not be full.
  Span add(Index column) {
    if (free_.empty()) grow();
    double* start = copies_[column] = free_.back();
    free_.pop_back();
    return {start, rows_};
  }

  void keep_only(FunctionRef<bool(Index column)> wanted) {
    std::erase_if(copies_, [&](const auto& copy) {
      if (wanted(copy.first)) return false;
      free_.push_back(copy.second);
      return true;
    });
  }

 private:
  void grow() {
    constexpr Index kSlabEntries = Index{1} << 21;  // 16 MiB, untouched until it is used
    const Index columns = std::min(never_used(), ceil_div(kSlabEntries, rows_));
    const Span slab = slabs_.emplace_back(rows_ * columns).span();
    for (Index k = columns; k-- > 0;) free_.push_back(&slab[rows_ * k]);
    used_ += columns;
  }

  Index rows_;
  Index capacity_;
  Index used_ = 0;
  std::vector<Buffer> slabs_;
  std::map<Index, double*> copies_;
  std::vector<double*> free_;
};

}  // namespace jadmm
