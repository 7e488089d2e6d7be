#include "io/dataset.hpp"

#include "parallel/collectives.hpp"
#include "parallel/together.hpp"

namespace jadmm {

Dataset open_dataset(const std::filesystem::path& path, Rhs need, const Communicator& comm,
                     const ReadOptions& options) {
  Dataset dataset;
  dataset.header = read_header(path, options.rhs, need, comm);
  dataset.owned = own_share(comm, dataset.header.cols);
  together(comm, [&] { dataset.source = open_matrix(path, dataset.header, dataset.owned); });
  return dataset;
}

}  // namespace jadmm
