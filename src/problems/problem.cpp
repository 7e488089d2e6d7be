#include "jadmm/problem.hpp"

#include <tuple>

#include "base/errors.hpp"
#include "base/stopwatch.hpp"
#include "kernels/vector_ops.hpp"
#include "matrix/dense_block.hpp"
#include "matrix/sparse_block.hpp"
#include "matrix/survey.hpp"
#include "parallel/collectives.hpp"
#include "parallel/resources.hpp"
#include "parallel/threads.hpp"
#include "parallel/together.hpp"
#include "problems/basis_pursuit.hpp"
#include "problems/problem_data.hpp"

namespace jadmm {
namespace {

// make_block() calls no collective.
Problem problem_in_memory(ConstSpan b, const Communicator& comm, std::optional<int> threads,
                          FunctionRef<std::shared_ptr<const OwnedBlock>()> make_block) {
  const Stopwatch watch;
  require_shared_rhs(b, comm);
  const Resources resources = own_resources(comm, threads);
  Constraint constraint;
  together(comm, [&] { constraint.block = make_block(); });
  const OwnedBlock& block = *constraint.block;
  constraint.comm = comm;
  std::tie(constraint.owned, constraint.cols) = place_among_ranks(comm, block.cols());
  if (constraint.cols == 0) fail("A has no columns");
  constraint.b.assign(b.begin(), b.end());
  constraint.spare_memory = resources.memory / 2;
  const Index held =
      block.sparse() != nullptr ? block.sparse()->values.size() : block.cols() * b.size();
  constraint.entries = real(place_among_ranks(comm, held).second);
  together(comm, [&] { survey_block("A", resources.threads, constraint); });
  sum(comm, constraint.row_squares);
  auto data = std::make_shared<ProblemData>();
  data->model = std::make_unique<BasisPursuit>(std::move(constraint));
  data->load_seconds = maximum(comm, watch.seconds());
  return Problem(std::move(data));
}

// Whether the rows rise and no value is zero. Throws for what no reordering would mend.
bool is_canonical(const SparseView& a) {
  if (a.starts.empty() || a.starts.front() != 0 || !std::ranges::is_sorted(a.starts) ||
      a.starts.back() != a.row.size() || a.row.size() != a.values.size()) {
    fail("the starts of A's columns must rise from 0 to its number of entries");
  }
  bool canonical = true;
  for (Index j = 0; j < a.cols(); ++j) {
    for (Index e = a.starts[j]; e < a.starts[j + 1]; ++e) {
      if (a.row[e] >= a.rows) fail("A has an entry in row {}, but b has {} rows", a.row[e], a.rows);
      if (!std::isfinite(a.values[e])) {
        fail("A has {} at row {}, column {} (counting from 0); every entry must be finite",
             a.values[e], a.row[e], j);
      }
      canonical &= a.values[e] != 0 && (e == a.starts[j] || a.row[e - 1] < a.row[e]);
    }
  }
  return canonical;
}

}  // namespace

void require_shared_rhs(ConstSpan b, const Communicator& comm) {
  Vector b_of_root(b.begin(), b.end());
  broadcast(comm, b_of_root);
  together(comm, [&] {
    if (b.empty()) fail("b is empty");
    require_finite(b, "b");
    if (!std::ranges::equal(b, b_of_root)) fail("b differs between ranks 0 and {}", comm.rank());
  });
}

void survey_in_memory(Panel columns, Index first, ConstSpan probe, const std::string& name,
                      Constraint& constraint, Span row_squares) {
  for_each_piece({0, columns.cols}, kStreams, [&](Range piece) {
    const Range own{first + piece.first, piece.count};
    const Span norms = slice(constraint.column_norms, own);
    probe_columns(columns.columns(piece), probe, slice(constraint.column_probes, own));
    survey_columns(constraint.owned.first + own.first, columns.columns(piece), name, norms);
    add_row_squares(columns.columns(piece), norms, row_squares);
  });
}

void survey_block(const std::string& name, Index most_threads, Constraint& constraint) {
  const OwnedBlock& block = *constraint.block;
  const Vector probe = probe_vector(block.rows());
  constraint.column_norms = constraint.column_probes = Vector(block.cols());
  constraint.row_squares.resize(block.rows());
  if (const SparseView* sparse = block.sparse()) {
    return survey_sparse(*sparse, probe, constraint.column_norms, constraint.column_probes,
                         constraint.row_squares);
  }
  const Index threads = useful_threads(most_threads, block.rows() * block.cols());
  std::vector<Vector> row_squares(threads, constraint.row_squares);
  on_threads(threads, [&](Index thread) {
    const Range own = share({0, block.cols()}, thread, threads);
    if (own.count == 0) return;
    survey_in_memory({block.address(own.first), block.rows(), own.count}, own.first, probe, name,
                     constraint, row_squares[thread]);
  });
  for (const Vector& part : row_squares) add_scaled(1, part, constraint.row_squares);
}

Problem::Problem(std::shared_ptr<const ProblemData> data) : data_(std::move(data)) {}

std::string Problem::name() const { return data_->model->name(); }
const Model& Problem::model() const { return data_->settings; }
std::size_t Problem::rows() const { return data_->model->constraint().rows(); }
std::size_t Problem::cols() const { return data_->model->constraint().cols; }
std::size_t Problem::first_local_col() const { return data_->model->constraint().owned.first; }
std::size_t Problem::local_cols() const { return data_->model->constraint().owned.count; }
const Communicator& Problem::communicator() const { return data_->model->constraint().comm; }
const std::vector<std::string>& Problem::notes() const { return data_->notes; }

Problem basis_pursuit(ConstSpan local_columns, ConstSpan b, const Communicator& comm,
                      std::optional<int> threads) {
  return problem_in_memory(b, comm, threads, [&] {
    if (local_columns.size() % b.size() != 0) {
      fail("rank {} passes {} entries of A, which is no whole number of columns of length {}",
           comm.rank(), local_columns.size(), b.size());
    }
    return std::make_shared<DenseBlock>(
        Panel{local_columns.data(), b.size(), local_columns.size() / b.size()});
  });
}

Problem sparse_basis_pursuit(const CompressedColumns& local_columns, ConstSpan b,
                             const Communicator& comm, std::optional<int> threads) {
  return problem_in_memory(b, comm, threads, [&] {
    const SparseView a{b.size(), local_columns.starts, local_columns.rows, local_columns.values};
    if (is_canonical(a)) return std::make_shared<SparseBlock>(a, nullptr);
    std::vector<matrices::Entry> entries;
    for (Index j = 0; j < a.cols(); ++j) {
      for (Index e = a.starts[j]; e < a.starts[j + 1]; ++e)
        entries.push_back({a.row[e], j, a.values[e]});
    }
    return std::make_shared<SparseBlock>(
        std::make_shared<SparseColumns>(compress(a.rows, a.cols(), std::move(entries))));
  });
}

}  // namespace jadmm
