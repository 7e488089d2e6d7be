#include "jadmm/problem.hpp"

#include "base/errors.hpp"
#include "base/stopwatch.hpp"
#include "matrix/dense_block.hpp"
#include "matrix/survey.hpp"
#include "parallel/collectives.hpp"
#include "parallel/resources.hpp"
#include "parallel/together.hpp"
#include "problems/basis_pursuit.hpp"
#include "problems/problem_data.hpp"

namespace jadmm {
namespace {

Constraint constraint_in_memory(ConstSpan local_columns, ConstSpan b, const Communicator& comm) {
  require_shared_rhs(b, comm);
  together(comm, [&] {
    if (local_columns.size() % b.size() == 0) return;
    fail("rank {} passes {} entries of A, which is no whole number of columns of length {}",
         comm.rank(), local_columns.size(), b.size());
  });
  const Panel columns{local_columns.data(), b.size(), local_columns.size() / b.size()};
  const auto [owned, cols] = place_among_ranks(comm, columns.cols);
  Constraint constraint{.comm = comm,
                        .cols = cols,
                        .owned = owned,
                        .block = std::make_shared<DenseBlock>(columns),
                        .b = {b.begin(), b.end()},
                        .column_norms = Vector(columns.cols),
                        .column_probes = Vector(columns.cols),
                        .row_squares = Vector(columns.rows),
                        .spare_memory = own_resources(comm).memory / 2};
  constraint.entries = real(constraint.cols) * real(b.size());
  if (constraint.cols == 0) fail("A has no columns");
  together(comm, [&] {
    survey_in_memory(columns, 0, probe_vector(columns.rows), "A", constraint,
                     constraint.row_squares);
  });
  sum(comm, constraint.row_squares);
  return constraint;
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

Problem::Problem(std::shared_ptr<const ProblemData> data) : data_(std::move(data)) {}

std::string Problem::name() const { return data_->model->name(); }
const Model& Problem::model() const { return data_->settings; }
std::size_t Problem::rows() const { return data_->model->constraint().rows(); }
std::size_t Problem::cols() const { return data_->model->constraint().cols; }
std::size_t Problem::first_local_col() const { return data_->model->constraint().owned.first; }
std::size_t Problem::local_cols() const { return data_->model->constraint().owned.count; }
const Communicator& Problem::communicator() const { return data_->model->constraint().comm; }
const std::vector<std::string>& Problem::notes() const { return data_->notes; }

Problem basis_pursuit(ConstSpan local_columns, ConstSpan b, const Communicator& comm) {
  const Stopwatch watch;
  auto data = std::make_shared<ProblemData>();
  data->model = std::make_unique<BasisPursuit>(constraint_in_memory(local_columns, b, comm));
  data->load_seconds = maximum(comm, watch.seconds());
  return Problem(std::move(data));
}

}  // namespace jadmm
