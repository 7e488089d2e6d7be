#include "problems/shifted_columns.hpp"

#include "kernels/vector_ops.hpp"
#include "matrix/dense_block.hpp"
#include "matrix/sparse_block.hpp"

namespace jadmm {
namespace {

// A constant column has no spread, and is measured by the least of the others.
Indices columns_to_shift(const Constraint& constraint, ConstSpan deviations) {
  double least = HUGE_VAL;
  for (const double deviation : deviations)
    least = deviation > 0 ? std::min(least, deviation) : least;
  const SparseView* sparse = constraint.block->sparse();
  Indices columns;
  for (Index j = 0; j < constraint.owned.count; ++j) {
    const double spread = std::max(deviations[constraint.owned.first + j], least) *
                          std::sqrt(real(constraint.rows()));
    const bool whole = sparse != nullptr ? sparse->entries(j).count == constraint.rows()
                                         : constraint.block->address(j) != nullptr;
    if (whole && constraint.survey.norms[j] > kLongestUnshifted * spread) columns.push_back(j);
  }
  return columns;
}

// `shift` changes the entries of the column that it is shown.
std::shared_ptr<const OwnedBlock> changed_copy(const OwnedBlock& block, const Indices& columns,
                                               FunctionRef<void(Index, Span)> shift) {
  const Index rows = block.rows();
  if (const SparseView* a = block.sparse()) {
    auto own = std::make_shared<SparseColumns>();
    own->rows = rows;
    Vector values;
    for (Index j = 0; j < a->cols(); ++j) {
      const Range entries = a->entries(j);
      values.assign(slice(a->values, entries).begin(), slice(a->values, entries).end());
      if (std::ranges::binary_search(columns, j)) shift(j, values);
      for (Index k = 0; k < values.size(); ++k) {
        if (values[k] == 0) continue;
        own->row.push_back(a->row[entries.first + k]);
        own->values.push_back(values[k]);
      }
      own->starts.push_back(own->values.size());
    }
    return std::make_shared<SparseBlock>(own);
  }
  const Buffer storage(rows * block.cols());
  copy({block.address(0), rows * block.cols()}, storage.span());
  for (const Index j : columns) shift(j, slice(storage.span(), {j * rows, rows}));
  return std::make_shared<DenseBlock>(Panel{storage.span().data(), rows, block.cols()}, storage);
}

}  // namespace

void shift_columns(Constraint& constraint, ConstSpan deviations, Index threads) {
  if (constraint.unshifted) return;
  const OwnedBlock& block = *constraint.block;
  const double bytes = block.sparse() != nullptr
                           ? 24 * real(block.sparse()->values.size())
                           : sizeof(double) * real(block.rows()) * real(block.cols());
  const Indices columns = columns_to_shift(constraint, deviations);
  if (columns.empty() || bytes > constraint.spare_memory / 2) return;

  constraint.unshifted = std::make_shared<const Constraint>(constraint);
  constraint.shifts.resize(block.cols());
  const auto shift = [&](Index j, Span column) {
    const double first = constraint.shifts[j] = column[0];
    const bool constant = deviations[constraint.owned.first + j] == 0;
    for (double& value : column) value = constant ? 0 : value - first;
  };
  constraint.block = changed_copy(block, columns, shift);
  const Survey& before = constraint.unshifted->survey;
  constraint.survey =
      survey_block(*constraint.block, "A", before.response, constraint.owned, threads);
  constraint.survey.row_squares = before.row_squares;  // which are over all ranks
  constraint.spare_memory -= bytes;
}

}  // namespace jadmm
