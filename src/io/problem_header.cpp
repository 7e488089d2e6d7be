#include "io/problem_header.hpp"

#include "io/format_tag.hpp"
#include "io/hdf5/attributes.hpp"
#include "matrix/gaussian_columns.hpp"
#include "matrix/survey.hpp"
#include "parallel/collectives.hpp"
#include "parallel/together.hpp"
#include "problems/basis_pursuit.hpp"

namespace jadmm {
namespace {

namespace fs = std::filesystem;
using File = std::shared_ptr<const hdf5::InputFile>;
using Order = StoredColumns::Order;

void describe_dataset(const File& file, ProblemHeader& header) {
  if (file->has("A") == file->has("At")) {
    if (file->has("A")) fail("{}: it holds both /A and /At; keep only one", file->name());
    fail("{}: there is no matrix /A or /At; the file holds {}", file->name(), file->contents());
  }
  header.dataset = file->has("A") ? "A" : "At";
  hdf5::Array array(file, header.dataset);
  const std::string writer = array.written_by_matlab() ? "MATLAB" : file->column_major_writer();
  header.order = (header.dataset == "At") == writer.empty() ? Order::kByColumn : Order::kByRow;
  header.storage = fmt::format("{}/{}, {}", writer.empty() ? "" : writer + " ", header.dataset,
                               array.storage_text());

  const StoredColumns matrix(std::move(array), header.order);
  header.rows = matrix.rows();
  header.cols = matrix.cols();
  constexpr double kMostEntriesAByte = 2000;  // gzip packs at most 1032 bytes into one
  header.hollow =
      real(header.rows) * real(header.cols) > kMostEntriesAByte * matrix.array().stored_bytes();
  if (header.rows == header.cols && header.rows > 1 && header.dataset == "A" && writer.empty()) {
    header.notes.emplace_back(
        "/A is square, so its shape cannot confirm its order. It is read as h5py shows it. If "
        "Julia, Fortran, R or MATLAB's h5write wrote it, it is transposed: name it /At instead.");
  }
}

Index required_count(const File& file, const char* name, Index least) {
  const auto count = hdf5::count_attribute(file->id(), name);
  if (!count || *count < least)
    fail("{}: the file is damaged: it lacks the attribute '{}'", file->name(), name);
  return *count;
}

void describe_shards(const File& file, ProblemHeader& header) {
  header.layout = ProblemHeader::Layout::kShards;
  header.shards = read_shard_set(*file);
  header.storage = fmt::format("{} shards", header.shards.count);
}

void describe_implicit(const File& file, ProblemHeader& header) {
  header.layout = ProblemHeader::Layout::kImplicit;
  header.seed = required_count(file, "seed", 0);
  header.storage = fmt::format("implicit, from seed {}", header.seed);
}

void describe_matrix(const File& file, ProblemHeader& header) {
  const auto kind = read_format_tag(*file);
  if (kind == FileKind::kSolution) fail("{}: this is a solution, not a problem", file->name());
  if (kind == FileKind::kCheckpoint) fail("{}: this is a checkpoint, not a problem", file->name());
  if (kind == FileKind::kShard) fail("{}: this is one shard; give its index file", file->name());
  const auto problem = hdf5::text_attribute(file->id(), "problem");
  if (kind && problem && *problem != BasisPursuit::kName) {
    fail("{}: it holds a '{}' problem, which this jadmm cannot solve", file->name(), *problem);
  }
  if (kind.value_or(FileKind::kProblem) == FileKind::kProblem)
    return describe_dataset(file, header);
  header.rows = required_count(file, "rows", 1);
  header.cols = required_count(file, "cols", 1);
  kind == FileKind::kShardIndex ? describe_shards(file, header) : describe_implicit(file, header);
}

Vector read_finite(const hdf5::Array& array) {
  Vector values = array.read_vector();
  require_finite(values, array.label());
  return values;
}

Vector read_b(const File& file, const ProblemHeader& header) {
  const hdf5::Array b(file, "b");
  if (b.length() == header.rows) return read_finite(b);
  std::string doubt;
  if (b.length() == header.cols && header.layout == ProblemHeader::Layout::kDataset) {
    doubt = fmt::format(
        ". Is the matrix transposed? Julia, Fortran, R and MATLAB's h5write store it column by "
        "column; if so, name it /{}",
        header.dataset == "A" ? "At" : "A");
  }
  fail("{} has length {}, but the matrix has {} rows and {} columns{}", b.label(), b.length(),
       header.rows, header.cols, doubt);
}

Vector read_x_true(const File& file, const ProblemHeader& header) {
  const hdf5::Array x_true(file, "x_true");
  if (x_true.length() == header.cols) return read_finite(x_true);
  fail("{} has length {}, but the matrix has {} columns", x_true.label(), x_true.length(),
       header.cols);
}

ProblemHeader read_header(const fs::path& path, const fs::path& rhs, Rhs need) {
  const File file = std::make_shared<const hdf5::InputFile>(path);
  ProblemHeader header;
  describe_matrix(file, header);
  if (!rhs.empty()) {
    header.b = read_b(std::make_shared<const hdf5::InputFile>(rhs), header);
  } else if (need == Rhs::kRequired || file->has("b")) {
    header.b = read_b(file, header);
  }
  // x_true answers the file's own b, not one from elsewhere.
  if (file->has("x_true") && (rhs.empty() || !file->has("b"))) {
    header.x_true = read_x_true(file, header);
  }
  return header;
}

}  // namespace

ProblemHeader read_header(const fs::path& path, const fs::path& rhs, Rhs need,
                          const Communicator& comm) {
  ProblemHeader h;
  on_root(comm, [&] { h = read_header(path, rhs, need); });
  const auto share_all = [&](auto&... fields) { (broadcast(comm, fields), ...); };
  share_all(h.rows, h.cols, h.layout, h.dataset, h.order, h.shards.stem, h.shards.count,
            h.shards.problem_id, h.seed, h.hollow, h.b, h.x_true, h.storage, h.notes);
  return h;
}

std::unique_ptr<ColumnSource> open_matrix(const fs::path& path, const ProblemHeader& header,
                                          Range wanted) {
  if (header.layout == ProblemHeader::Layout::kImplicit) {
    return std::make_unique<GaussianColumns>(header.rows, header.seed);
  }
  if (header.layout == ProblemHeader::Layout::kShards) {
    return open_shards(path, header.shards, header.rows, header.cols, wanted);
  }
  const File file = std::make_shared<const hdf5::InputFile>(path);
  auto matrix = std::make_unique<StoredColumns>(hdf5::Array(file, header.dataset), header.order);
  if (matrix->rows() != header.rows || matrix->cols() != header.cols) {
    fail("{}: the ranks see different files under this name", file->name());
  }
  return matrix;
}

}  // namespace jadmm
