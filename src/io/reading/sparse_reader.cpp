#include "io/reading/sparse_reader.hpp"

#include <numeric>

#include "base/bytes.hpp"
#include "base/errors.hpp"
#include "parallel/threads.hpp"

namespace jadmm {
namespace {

// Stable, so that repeated entries are summed in the file's order.
void sort_columns(SparseColumns& matrix, Range columns) {
  std::vector<std::pair<std::uint32_t, double>> pairs;
  for (Index j = columns.first; j < columns.end(); ++j) {
    const auto rows = slice(matrix.row, matrix.entries(j));
    const auto values = slice(matrix.values, matrix.entries(j));
    if (std::ranges::is_sorted(rows)) continue;
    pairs.clear();
    for (Index k = 0; k < rows.size(); ++k) pairs.emplace_back(rows[k], values[k]);
    std::stable_sort(pairs.begin(), pairs.end(),
                     [](const auto& a, const auto& b) { return a.first < b.first; });
    for (Index k = 0; k < rows.size(); ++k) std::tie(rows[k], values[k]) = pairs[k];
  }
}

void sum_repeated(SparseColumns& matrix, Index first_col, std::string_view label) {
  Index from = 0;
  Index to = 0;
  for (Index j = 0; j < matrix.cols(); ++j) {
    const Index end = matrix.starts[j + 1];
    while (from < end) {
      const std::uint32_t row = matrix.row[from];
      double sum = 0;
      for (; from < end && matrix.row[from] == row; ++from) sum += matrix.values[from];
      if (!std::isfinite(sum)) {
        fail("{}: the sum of the entries at row {}, column {} (counting from 0) overflows", label,
             row, first_col + j);
      }
      if (sum == 0) continue;
      matrix.row[to] = row;
      matrix.values[to++] = sum;
    }
    matrix.starts[j + 1] = to;
  }
  matrix.row.resize(to);
  matrix.values.resize(to);
}

}  // namespace

SparseReader::SparseReader(MatrixFile& file, Index most_kept, double most_bytes) : file_(file) {
  const Outline& outline = file.outline;
  Indices counts(outline.cols);
  Index seen = 0;
  file.scan([&](const Batch& batch) {
    seen += batch.values.size();
    if (real(seen * kEntryBytes) > most_bytes) {
      fail("{} has more than {} entries, which exceed the limit of {} of memory", outline.label,
           seen - 1, format_bytes(most_bytes));
    }
    for (const Index col : batch.col) {
      if (col >= counts.size()) counts.resize(col + 1);
      ++counts[col];
    }
    if (seen > most_kept) kept_.clear();
    if (seen <= most_kept && !batch.values.empty()) kept_.push_back(batch);
  });
  counts.resize(outline.first_col + outline.cols);
  starts_.resize(outline.cols + 1);
  const auto used = slice(counts, {outline.first_col, outline.cols});
  std::partial_sum(used.begin(), used.end(), starts_.begin() + 1);
}

// A column counts as one entry more, since even an empty one is work.
Range SparseReader::balanced_share(Index part, Index parts) const {
  const Index total = starts_.back() + starts_.size() - 1;
  const auto boundary = [&](Index before) {
    const Index target = share({0, total}, before, parts).first;
    const auto reached = std::ranges::partition_point(starts_, [&](const Index& start) {
      return start + static_cast<Index>(&start - starts_.data()) < target;
    });
    return static_cast<Index>(reached - starts_.begin());
  };
  return {boundary(part), boundary(part + 1) - boundary(part)};
}

Range SparseReader::run_from(Index first, Index most_entries) const {
  const auto beyond = std::ranges::upper_bound(starts_, starts_[first] + most_entries);
  return {first, std::max(static_cast<Index>(beyond - starts_.begin()) - 1 - first, Index{1})};
}

SparseColumns SparseReader::read(Range columns) const {
  const Outline& outline = file_.outline;
  SparseColumns matrix;
  matrix.rows = outline.rows;
  matrix.starts.resize(columns.count + 1);
  for (Index j = 0; j <= columns.count; ++j) matrix.starts[j] = entries({columns.first, j});
  matrix.row.resize(entries(columns));
  matrix.values.resize(entries(columns));

  Indices next = matrix.starts;
  const Index first = outline.first_col + columns.first;
  const auto changed = [&] { fail("{} changed while it was read", outline.label); };
  const auto place = [&](const Batch& batch, Range part) {
    for (Index k = 0; k < batch.values.size(); ++k) {
      const Index j = batch.col[k] - first;
      if (!part.contains(j)) continue;
      if (next[j] == matrix.starts[j + 1] || batch.row[k] >= matrix.rows) changed();
      matrix.row[next[j]] = batch.row[k];
      matrix.values[next[j]++] = batch.values[k];
    }
  };
  const Range all{0, columns.count};
  if (kept_.empty() && !matrix.values.empty()) {
    file_.scan([&](const Batch& batch) { place(batch, all); });
  }
  const Index threads = useful_threads(file_.input().request().threads, matrix.values.size());
  on_threads(threads, [&](Index thread) {
    const Range part = share(all, thread, threads);
    for (const Batch& batch : kept_) place(batch, part);
    sort_columns(matrix, part);
  });
  if (!std::equal(matrix.starts.begin() + 1, matrix.starts.end(), next.begin())) changed();
  sum_repeated(matrix, columns.first, outline.label);
  return matrix;
}

}  // namespace jadmm
