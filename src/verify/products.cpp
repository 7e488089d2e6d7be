#include "verify/products.hpp"

#include "kernels/blas.hpp"
#include "matrix/survey.hpp"
#include "parallel/collectives.hpp"
#include "parallel/together.hpp"
#include "problems/families.hpp"

namespace jadmm {
namespace {

// Takes in one column's nonzeros and the entries of y that they meet.
void describe_column(ConstSpan values, ConstSpan y, double slope, const StoredSolution& solution,
                     Products& products) {
  products.slopes.push_back(slope);
  if (solution.claims_infeasible) {
    double size = 0;
    for (Index i = 0; i < values.size(); ++i) size += std::abs(values[i] * y[i]);
    products.ray_error = max_or_nan(products.ray_error, relative(std::abs(slope), size));
  }
  if (is_plain_basis_pursuit(solution.model)) return;
  const double rows = real(products.ax.size());
  double mean = 0;
  for (const double value : values) mean += value / rows;
  double variance = square(mean) * (1 - real(values.size()) / rows);
  for (const double value : values) variance += square(value - mean) / rows;
  const bool constant = variance <= square(kConstantColumn * mean);
  products.spreads.push_back(constant ? blas::norm(values) : std::sqrt(rows * variance));
  if (solution.model.standardize) products.deviations.push_back(constant ? 1 : std::sqrt(variance));
}

void add_sparse(const SparseColumns& a, ConstSpan x, const StoredSolution& solution,
                Products& products) {
  Vector y;
  for (Index j = 0; j < a.cols(); ++j) {
    y.clear();
    double slope = 0;
    for (Index e = a.starts[j]; e < a.starts[j + 1]; ++e) {
      products.ax[a.row[e]] += a.values[e] * x[j];
      slope += a.values[e] * y.emplace_back(solution.dual[a.row[e]]);
    }
    describe_column(slice(a.values, a.entries(j)), y, slope, solution, products);
  }
}

}  // namespace

Products products_of(const Dataset& dataset, const StoredSolution& solution,
                     const std::string& name, const Communicator& comm,
                     const std::atomic<bool>* interrupt) {
  Products products;
  products.ax.resize(dataset.header.rows);
  const auto add_dense = [&](Range piece, Panel panel) {
    Vector slopes(piece.count);
    blas::add_product(panel, slice(solution.x, piece), products.ax);
    blas::transposed_product(panel, solution.dual, slopes);
    for (Index j = 0; j < panel.cols; ++j) {
      describe_column(panel.column(j), solution.dual, slopes[j], solution, products);
    }
    // Whose fault is it? This throws if it is the matrix's.
    if (!std::isfinite(blas::norm_1(slopes))) survey_columns(piece.first, panel, name, slopes);
  };
  together(comm, [&] {
    const Range owned = dataset.owned;
    if (dataset.sparse) add_sparse(*dataset.sparse, slice(solution.x, owned), solution, products);
    if (dataset.source) scan(*dataset.source, owned, interrupt, add_dense);
    if (dataset.dense && owned.count > 0) {
      add_dense(owned, {dataset.dense->span().data(), dataset.header.rows, owned.count});
    }
  });
  sum(comm, products.ax);
  for (Vector* own : {&products.slopes, &products.spreads, &products.deviations}) {
    *own = all_gather(comm, *own);
  }
  products.ray_error = maximum(comm, products.ray_error);
  return products;
}

}  // namespace jadmm
