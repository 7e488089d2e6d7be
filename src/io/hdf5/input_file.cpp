#include "io/hdf5/input_file.hpp"

#include <fmt/ranges.h>

#include <vector>

namespace jadmm::hdf5 {
namespace {

std::string read_header(const PosixFile& file) {
  std::string header(std::min(file.size(), Index{128}), '\0');
  file.read(0, std::as_writable_bytes(std::span(header)));
  return header;
}

[[noreturn]] void explain_failure(const std::string& name, const std::string& header) {
  const std::string reason = last_error();
  const auto mentions = [&](const char* words) { return reason.find(words) != std::string::npos; };
  if (header.empty()) fail("{}: the file is empty", name);
  if (mentions("lock file")) {
    fail(
        "{}: cannot lock the file. Close it in the program that is writing it or, on a network "
        "file system without locks, set HDF5_USE_FILE_LOCKING=FALSE",
        name);
  }
  if (mentions("signature not found")) fail("{}: not an HDF5 file or a MATLAB v7.3 file", name);
  if (mentions("truncated")) fail("{}: the file is cut short ({})", name, reason);
  fail("{}: the HDF5 file is truncated or damaged ({})", name, reason);
}

}  // namespace

InputFile::InputFile(const std::filesystem::path& path, const std::string& shown_name)
    : bytes_(path, shown_name) {
  prepare();
  const std::string header = read_header(bytes_);
  if (header.starts_with("MATLAB")) writer_ = "MATLAB";
  if (header.starts_with("Julia") || header.starts_with("HDF5-based Julia")) writer_ = "Julia";
  const hid_t id = H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
  if (id < 0) explain_failure(name(), header);
  handle_ = Handle(id);
}

bool InputFile::has(const std::string& name) const {
  if (const Index slash = name.rfind('/'); slash != std::string::npos && slash > 0) {
    const std::string group = name.substr(0, slash);
    if (!has(group) || H5Iget_type(open(group)) != H5I_GROUP) return false;
  }
  return check(H5Lexists(handle_, name.c_str(), H5P_DEFAULT), this->name() + " is damaged") > 0;
}

Handle InputFile::open(const std::string& name) const {
  return Handle(check(H5Oopen(handle_, name.c_str(), H5P_DEFAULT),
                      fmt::format("{}: /{} cannot be opened", this->name(), name)));
}

std::optional<Index> InputFile::entries_of(const std::string& name) const {
  const Handle object = open(name);
  if (H5Iget_type(object) != H5I_DATASET) return std::nullopt;
  return static_cast<Index>(H5Sget_simple_extent_npoints(Handle(H5Dget_space(object))));
}

std::vector<std::string> InputFile::names_in(const std::string& group) const {
  std::vector<std::string> names;
  const auto collect = [](hid_t, const char* name, const H5L_info_t*, void* list) -> herr_t {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return 0;
  };
  H5Literate_by_name(handle_, group.c_str(), H5_INDEX_NAME, H5_ITER_INC, nullptr, collect, &names,
                     H5P_DEFAULT);
  return names;
}

std::string InputFile::contents() const {
  constexpr Index kMostNames = 12;
  const std::vector<std::string> names = names_in("/");
  if (names.empty()) return "nothing";
  return fmt::format("/{}{}",
                     fmt::join(slice(names, {0, std::min(names.size(), kMostNames)}), ", /"),
                     names.size() > kMostNames ? ", ..." : "");
}

}  // namespace jadmm::hdf5
