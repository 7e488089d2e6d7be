#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "base/types.hpp"
#include "io/shards.hpp"
#include "io/stored_columns.hpp"
#include "jadmm/communicator.hpp"

namespace jadmm {

// All of a problem file but the entries of A.
struct ProblemHeader {
  enum class Layout { kDataset, kShards, kImplicit };

  Index rows = 0;
  Index cols = 0;
  Layout layout = Layout::kDataset;
  std::string dataset;  // "A" or "At"
  StoredColumns::Order order = StoredColumns::Order::kByColumn;
  ShardSet shards;
  std::uint64_t seed = 0;  // of an implicit matrix
  bool hollow = false;     // the file declares far more entries than it can hold

  Vector b;       // empty if the file has none
  Vector x_true;  // likewise
  std::string storage;
  std::vector<std::string> notes;
};

enum class Rhs { kRequired, kOptional };

// Rank 0 reads and checks the header, and every rank gets it. `rhs` is another file to take b from.
ProblemHeader read_header(const std::filesystem::path& path, const std::filesystem::path& rhs,
                          Rhs need, const Communicator& comm);

// Opens the matrix for this rank, which will read only the columns `wanted`.
std::unique_ptr<ColumnSource> open_matrix(const std::filesystem::path& path,
                                          const ProblemHeader& header, Range wanted);

}  // namespace jadmm
