#include "io/hdf5/strings.hpp"

namespace jadmm::hdf5 {

std::vector<std::string> read_strings(const InputFile& file, const std::string& name, Index count) {
  constexpr Index kLongestString = 4096;
  if (!file.has(name)) return {};
  const Handle dataset = file.open(name);
  if (H5Iget_type(dataset) != H5I_DATASET) return {};
  const Handle type(H5Dget_type(dataset));
  const Handle space(H5Dget_space(dataset));
  const Index size = H5Tget_size(type);
  if (H5Tget_class(type) != H5T_STRING || size > kLongestString ||
      std::cmp_not_equal(H5Sget_simple_extent_npoints(space), count) ||
      H5Dget_storage_size(dataset) == 0) {
    return {};
  }
  const auto read = [&](void* out) {
    check(H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, out),
          fmt::format("{}: /{} cannot be read", file.name(), name));
  };
  std::vector<std::string> strings;
  if (H5Tis_variable_str(type) > 0) {
    std::vector<char*> pointers(count);
    read(pointers.data());
    for (char* text : pointers) {
      strings.emplace_back(text != nullptr ? text : "");
      H5free_memory(text);
    }
    return strings;
  }
  std::string packed(count * size, '\0');
  read(packed.data());
  for (Index k = 0; k < count; ++k) {
    const std::string_view padded = std::string_view(packed).substr(k * size, size);
    strings.emplace_back(padded.substr(0, padded.find('\0')));
  }
  return strings;
}

// Of one length, since damage to the heap of variable ones can crash HDF5.
void write_strings(const OutputFile& file, const std::string& name,
                   const std::vector<std::string>& strings) {
  Index size = 1;
  for (const std::string& text : strings) size = std::max(size, text.size());
  std::string packed(strings.size() * size, '\0');
  for (Index k = 0; k < strings.size(); ++k) strings[k].copy(&packed[k * size], size);
  const Handle type(H5Tcopy(H5T_C_S1));
  H5Tset_cset(type, H5T_CSET_UTF8);
  H5Tset_strpad(type, H5T_STR_NULLPAD);
  H5Tset_size(type, size);
  file.write(name, type, packed.data(), strings.size());
}

}  // namespace jadmm::hdf5
