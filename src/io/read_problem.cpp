#include "base/buffer.hpp"
#include "base/bytes.hpp"
#include "base/stopwatch.hpp"
#include "io/problem_header.hpp"
#include "jadmm/files.hpp"
#include "matrix/dense_block.hpp"
#include "matrix/survey.hpp"
#include "parallel/collectives.hpp"
#include "parallel/resources.hpp"
#include "parallel/threads.hpp"
#include "parallel/together.hpp"
#include "problems/basis_pursuit.hpp"
#include "problems/problem_data.hpp"

namespace jadmm {
namespace {

void require_memory(const std::string& name, const Constraint& constraint, double limit) {
  constexpr double kVectors = 8;  // of each length, in a solve
  const double rows = real(constraint.rows());
  const double cols = real(constraint.owned.count);
  const double needed = sizeof(double) * (rows * cols + kVectors * (rows + cols));
  if (needed <= limit) return;
  fail("{}: the {} x {} matrix takes {} of memory; rank {} needs {} but may use only {}", name,
       constraint.rows(), constraint.cols,
       format_bytes(sizeof(double) * rows * real(constraint.cols)), constraint.comm.rank(),
       format_bytes(needed), format_bytes(limit));
}

// Each thread fills the columns that it will sweep, and looks at them while they are in cache.
void load_block(const ColumnSource& source, const std::string& name, Index most_threads,
                const std::atomic<bool>* interrupt, Constraint& constraint) {
  const Index rows = source.rows();
  const Range owned = constraint.owned;
  const Buffer storage(rows * owned.count);
  const Panel columns{storage.span().data(), rows, owned.count};
  constraint.column_norms.resize(owned.count);
  const Index threads = useful_threads(most_threads, rows * owned.count);
  const Index width = panel_width(source, rows * owned.count);
  on_threads(threads, [&](Index thread) {
    for_each_aligned_piece(share(owned, thread, threads), width, [&](Range piece) {
      throw_if_set(interrupt);
      const Range local{piece.first - owned.first, piece.count};
      source.read(piece, slice(storage.span(), {local.first * rows, local.count * rows}));
      survey_columns(piece.first, columns.columns(local), name,
                     slice(constraint.column_norms, local));
    });
  });
  constraint.block = std::make_shared<DenseBlock>(columns, storage);
}

}  // namespace

Problem read_problem(const std::filesystem::path& path, const Communicator& comm,
                     const ReadOptions& options) {
  const Stopwatch watch;
  const Resources resources = own_resources(comm, options.threads);
  const ProblemHeader header = read_header(path, options.rhs, Rhs::kRequired, comm);
  Constraint constraint{.comm = comm,
                        .cols = header.cols,
                        .owned = own_share(comm, header.cols),
                        .block = nullptr,
                        .column_norms = {},
                        .b = header.b};

  std::unique_ptr<ColumnSource> source;
  together(comm, [&] {
    require_memory(path.string(), constraint,
                   options.memory_limit ? real(*options.memory_limit) : resources.memory);
    source = open_matrix(path, header, constraint.owned);
  });
  together(comm, [&] {
    load_block(*source, path.string() + ": A", resources.threads, options.interrupt, constraint);
  });

  auto data = std::make_shared<ProblemData>();
  if (!header.x_true.empty()) {
    const ConstSpan own = slice(header.x_true, constraint.owned);
    data->x_true.emplace(own.begin(), own.end());
  }
  data->model = std::make_unique<BasisPursuit>(std::move(constraint));
  data->notes = header.notes;
  data->load_seconds = maximum(comm, watch.seconds());
  return Problem(std::move(data));
}

}  // namespace jadmm
