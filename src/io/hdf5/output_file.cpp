#include "io/hdf5/output_file.hpp"

#include <array>
#include <atomic>

namespace jadmm::hdf5 {
namespace {

// Parallel HDF5 before 1.12.3 fails on a transfer of 2 GiB.
constexpr Index kMostEntriesACall = Index{1} << 27;

void write_box(hid_t dataset, std::array<hsize_t, 2> start, std::array<hsize_t, 2> count,
               const double* values) {
  const Handle in_file(H5Dget_space(dataset));
  const Handle in_memory(H5Screate_simple(2, count.data(), nullptr));
  H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr);
  check<SystemError>(H5Dwrite(dataset, H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT, values),
                     "cannot write the matrix");
}

}  // namespace

OutputFile::OutputFile(const std::filesystem::path& path, hid_t access, bool is_root)
    : handle_(check<SystemError>(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access),
                                 "cannot create " + path.string())),
      is_root_(is_root) {}

OutputFile OutputFile::in_memory() {
  prepare();
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
  H5Pset_fapl_core(access, Index{1} << 20, false);
  // HDF5 first tries the name on disk, and tells open files apart by it.
  static std::atomic<int> count = 0;
  return {fmt::format("/dev/null/jadmm-{}", count++), access, true};
}

OutputFile OutputFile::on_disk(const std::filesystem::path& path, const Communicator& comm) {
  prepare();
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
  constexpr hsize_t kPage = 4096;
  H5Pset_alignment(access, 16 * kPage, kPage);
  H5Pset_file_locking(access, false, true);  // nobody else knows the name of a staged file
  if (comm.size() > 1) H5Pset_fapl_mpio(access, comm.native(), MPI_INFO_NULL);
  return {path, access, comm.is_root()};
}

Handle OutputFile::create(const std::string& name, hid_t type,
                          const std::vector<hsize_t>& shape) const {
  const Handle space(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
  const Handle properties(H5Pcreate(H5P_DATASET_CREATE));
  H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER);
  H5Pset_obj_track_times(properties, false);
  return Handle(check<SystemError>(
      H5Dcreate2(handle_, name.c_str(), type, space, H5P_DEFAULT, properties, H5P_DEFAULT),
      "cannot create /" + name));
}

void OutputFile::write(const std::string& name, hid_t type, const void* values, Index count) const {
  const Handle dataset = create(name, type, {count});
  if (!is_root_ || count == 0) return;
  check<SystemError>(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values),
                     "cannot write /" + name);
}

std::vector<std::byte> OutputFile::image() const {
  const char* what = "cannot assemble the file";
  check<SystemError>(H5Fflush(handle_, H5F_SCOPE_LOCAL), what);
  std::vector<std::byte> bytes(
      static_cast<Index>(check<SystemError>(H5Fget_file_image(handle_, nullptr, 0), what)));
  check<SystemError>(H5Fget_file_image(handle_, bytes.data(), bytes.size()), what);
  return bytes;
}

void OutputFile::close() { check<SystemError>(handle_.close(), "cannot finish the file"); }

void write_rows(hid_t dataset, Range rows, ConstSpan values) {
  const Index width = values.size() / rows.count;
  for_each_piece({0, rows.count}, std::max(kMostEntriesACall / width, Index{1}), [&](Range band) {
    for_each_piece({0, width}, kMostEntriesACall, [&](Range part) {
      write_box(dataset, {rows.first + band.first, part.first}, {band.count, part.count},
                &values[band.first * width + part.first]);
    });
  });
}

}  // namespace jadmm::hdf5
