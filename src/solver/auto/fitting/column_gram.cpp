#include "solver/auto/fitting/column_gram.hpp"

#include <numeric>

#include "kernels/blas.hpp"
#include "parallel/collectives.hpp"

namespace jadmm {
namespace {

double cost_of_dense_gram(const LocalModel& model) {
  const double k = real(model.set.size());
  return real(model.u.size()) * k * (4 + k / 10);
}

// Rows differ in length, which about doubles the products.
double cost_of_sparse_gram(const LocalModel& model) {
  const double entries = model.set.entries();
  const bool fits = model.set.is_sparse() && 100 * entries < model.set.least_spare_memory();
  return fits ? entries * (80 + 4 * entries / real(model.u.size())) : HUGE_VAL;
}

Vector on_root(Lockstep& lockstep, Vector part) {
  lockstep.communicate([&](const Communicator& comm) {
    if (comm.size() > 1) part = gather(comm, part);
  });
  return part;
}

void add_dense_gram(const LocalModel& model, Span gram) {
  constexpr Index kEntriesASlab = Index{1} << 15;
  const Index k = model.set.size();
  const blas::ThreadLimit limit(
      cost_of_dense_gram(model) > 1e7 ? model.set.context().workspace.threads : 1);
  Vector roots = model.h;
  for (double& value : roots) value = std::sqrt(value);
  Vector slab;
  for_each_piece({0, model.u.size()}, std::max(kEntriesASlab / k, Index{256}), [&](Range rows) {
    slab.assign(rows.count * model.x.size(), 0);
    for (Index j = 0; j < model.x.size(); ++j) {
      const Span column = slice(slab, {j * rows.count, rows.count});
      model.columns.copy_rows(j, rows, column);
      for (Index i = 0; i < rows.count && model.centred(); ++i) column[i] -= model.means[j];
      if (!roots.empty()) multiply(slice(roots, rows), column, column);
    }
    slab = on_root(model.lockstep(), std::move(slab));
    if (!gram.empty()) blas::add_inner_products({slab.data(), rows.count, k}, gram);
  });
}

// Each column travels as its mean, its count, and then each entry's row and value.
void add_sparse_gram(const LocalModel& model, Span gram) {
  Vector message;
  message.reserve(2 * (static_cast<Index>(model.set.entries()) + model.x.size()));
  for (Index j = 0; j < model.x.size(); ++j) {
    message.insert(message.end(), {model.means[j], real(model.columns.entries(j))});
    model.columns.for_each_scaled_entry(j, [&](Index i, double a) {
      message.push_back(real(i));
      message.push_back(a);
    });
  }
  message = on_root(model.lockstep(), std::move(message));
  if (gram.empty()) return;
  const Index k = model.set.size();
  Vector means;
  const auto for_each_entry = [&](auto&& take) {
    means.clear();
    for (Index j = 0, p = 0; j < k; ++j) {
      means.push_back(message[p]);
      const Index end = p + 2 + 2 * static_cast<Index>(message[p + 1]);
      for (p += 2; p < end; p += 2) take(static_cast<Index>(message[p]), j, message[p + 1]);
    }
  };

  Indices starts(model.u.size() + 1);
  for_each_entry([&](Index i, Index, double) { ++starts[i + 1]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  Indices ends = starts;
  std::vector<std::pair<Index, double>> by_rows(starts.back());
  for_each_entry([&](Index i, Index j, double a) {
    by_rows[ends[i]++] = {j, a};
    const double weighted = model.h.empty() ? a : a * model.h[i];
    for (Index e = starts[i]; e < ends[i]; ++e)
      gram[j * k + by_rows[e].first] += weighted * by_rows[e].second;
  });
  for (Index j = 0; j < k; ++j) {
    for (Index i = 0; i <= j; ++i)
      gram[i * k + j] = gram[j * k + i] - model.total_of_h * means[i] * means[j];
  }
}

}  // namespace

double cost_of_column_gram(const LocalModel& model) {
  return std::min(cost_of_dense_gram(model), cost_of_sparse_gram(model));
}

Vector gram_of_columns(const LocalModel& model) {
  const Index k = model.lockstep().communicator().is_root() ? model.set.size() : 0;
  Vector gram(k * k);
  cost_of_sparse_gram(model) < cost_of_dense_gram(model) ? add_sparse_gram(model, gram)
                                                         : add_dense_gram(model, gram);
  for (Index j = 0; j < k; ++j) {
    for (Index i = 0; i < j; ++i) gram[j * k + i] = gram[i * k + j];
  }
  return gram;
}

}  // namespace jadmm
