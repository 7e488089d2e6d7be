#include <cmath>

#include "io/problem_header.hpp"
#include "jadmm/files.hpp"
#include "kernels/vector_ops.hpp"
#include "matrix/survey.hpp"
#include "parallel/collectives.hpp"
#include "parallel/together.hpp"
#include "problems/basis_pursuit.hpp"

namespace jadmm {

FileSummary inspect(const std::filesystem::path& path, const Communicator& comm,
                    const ReadOptions& options) {
  const ProblemHeader header = read_header(path, options.rhs, Rhs::kOptional, comm);
  const Range owned = own_share(comm, header.cols);
  double nonzeros = 0;
  double local_norm = 0;
  together(comm, [&] {
    Vector norms;
    scan(*open_matrix(path, header, owned), owned, options.interrupt,
         [&](Range piece, Panel panel) {
           norms.resize(piece.count);
           survey_columns(piece.first, panel, path.string() + ": A", norms);
           local_norm = std::hypot(local_norm, norm(norms));
           nonzeros += real(count_nonzeros(panel.entries()));
         });
  });

  FileSummary summary;
  summary.problem = BasisPursuit::kName;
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
