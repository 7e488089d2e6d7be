#include <cmath>

#include "io/dataset.hpp"
#include "jadmm/files.hpp"
#include "kernels/vector_ops.hpp"
#include "matrix/survey.hpp"
#include "parallel/collectives.hpp"
#include "parallel/together.hpp"
#include "problems/basis_pursuit.hpp"

namespace jadmm {

FileSummary inspect(const std::filesystem::path& path, const Communicator& comm,
                    const ReadOptions& options) {
  const Dataset dataset = open_dataset(path, Rhs::kOptional, comm, options);
  const ProblemHeader& header = dataset.header;
  double nonzeros = 0;
  double local_norm = 0;
  const auto take_in = [&](ConstSpan values, double their_norm) {
    local_norm = std::hypot(local_norm, their_norm);
    nonzeros += real(count_nonzeros(values));
  };
  together(comm, [&] {
    if (dataset.sparse) return take_in(dataset.sparse->values, norm(dataset.sparse->values));
    if (dataset.dense) return take_in(dataset.dense->span(), norm(dataset.dense->span()));
    Vector norms;
    scan(*dataset.source, dataset.owned, options.interrupt, [&](Range piece, Panel panel) {
      norms.resize(piece.count);
      survey_columns(piece.first, panel, path.string() + ": A", norms);
      take_in(panel.entries(), norm(norms));
    });
  });

  FileSummary summary;
  summary.problem = header.program ? kProgramKind : BasisPursuit::kName;
  summary.storage = header.storage;
  summary.rows = header.rows;
  summary.cols = header.cols;
  summary.nonzeros = static_cast<Index>(sum(comm, nonzeros));
  summary.frobenius_norm = norm(all_gather(comm, Vector{local_norm}));
  if (!header.b.empty()) summary.rhs_norm = norm(header.b);
  if (!header.x_true.empty()) summary.x_true_nonzeros = count_nonzeros(header.x_true);
  summary.notes = header.notes;
  return summary;
}

}  // namespace jadmm
