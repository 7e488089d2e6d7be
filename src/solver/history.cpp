#include "solver/history.hpp"

#include <cmath>

#include "kernels/vector_ops.hpp"
#include "parallel/collectives.hpp"

namespace jadmm {

void History::record(const Progress& progress, ConstSpan x) {
  const auto off_stride = [&](const Entry& entry) {
    return entry.progress.iteration % stride_ != 0;
  };
  if (!entries_.empty() && off_stride(entries_.back())) entries_.pop_back();
  if (entries_.size() == capacity_) {
    stride_ *= 2;
    std::erase_if(entries_, off_stride);
  }
  entries_.push_back({progress, local_error(x)});
}

double History::local_error(ConstSpan x) const {
  return x_true_ ? squared_distance(x, *x_true_) : 0;
}

void History::finish(const Communicator& comm, Result& result) const {
  for (const Entry& entry : entries_) result.history.push_back(entry.progress);
  if (!x_true_) return;

  Vector errors;
  for (const Entry& entry : entries_) errors.push_back(entry.local_error);
  errors.push_back(local_error(result.x));
  errors.push_back(dot(*x_true_, *x_true_));
  sum(comm, errors);
  broadcast(comm, errors);
  const auto relative_error = [&](Index i) {
    return std::sqrt(relative(errors[i], errors.back()));
  };

  for (Index i = 0; i < entries_.size(); ++i) result.history[i].relative_error = relative_error(i);
  result.relative_error = relative_error(entries_.size());
  for (const double error : {1e-1, 1e-2, 1e-3, 1e-4}) {
    const auto first = std::ranges::find_if(
        result.history, [&](const Progress& progress) { return progress.relative_error < error; });
    result.milestones.push_back(
        {error, first == result.history.end() ? std::nullopt : std::optional(*first)});
  }
}

}  // namespace jadmm
