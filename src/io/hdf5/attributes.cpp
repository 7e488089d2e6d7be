#include "io/hdf5/attributes.hpp"

#include <algorithm>
#include <array>

namespace jadmm::hdf5 {
namespace {

void write(hid_t object, const std::string& name, hid_t type, const void* value,
           const Handle& space = Handle(H5Screate(H5S_SCALAR))) {
  const std::string what = "cannot write the attribute " + name;
  const Handle attribute(check<SystemError>(
      H5Acreate2(object, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT), what));
  check<SystemError>(H5Awrite(attribute, type, value), what);
}

Handle text_type(std::size_t size) {
  Handle type(H5Tcopy(H5T_C_S1));
  H5Tset_cset(type, H5T_CSET_UTF8);
  H5Tset_size(type, size);
  return type;
}

Handle open_single(hid_t object, const std::string& name) {
  if (!has_attribute(object, name)) return {};
  Handle attribute(H5Aopen(object, name.c_str(), H5P_DEFAULT));
  const Handle space(H5Aget_space(attribute));
  return H5Sget_simple_extent_npoints(space) == 1 ? std::move(attribute) : Handle();
}

template <class Number>
std::optional<Number> read_number(hid_t object, const std::string& name, hid_t type) {
  const Handle attribute = open_single(object, name);
  Number value{};
  if (attribute < 0 || H5Aread(attribute, type, &value) < 0) return std::nullopt;
  return value;
}

}  // namespace

void write_attribute(hid_t object, const std::string& name, const std::string& value) {
  write(object, name, text_type(value.size() + 1), value.c_str());
}

void write_str_attribute(hid_t object, const std::string& name, const std::string& value) {
  const char* characters = value.c_str();
  write(object, name, text_type(H5T_VARIABLE), &characters);
}

void write_attribute(hid_t object, const std::string& name, double value) {
  write(object, name, H5T_NATIVE_DOUBLE, &value);
}

void write_attribute(hid_t object, const std::string& name, std::int64_t value) {
  write(object, name, H5T_NATIVE_INT64, &value);
}

void write_attribute(hid_t object, const std::string& name, std::uint64_t value) {
  write(object, name, H5T_NATIVE_UINT64, &value);
}

void write_shape_attribute(hid_t object, const std::string& name, Index rows, Index cols) {
  const std::array shape{rows, cols};
  const hsize_t count = shape.size();
  write(object, name, H5T_NATIVE_INT64, shape.data(), Handle(H5Screate_simple(1, &count, nullptr)));
}

bool has_attribute(hid_t object, const std::string& name) {
  return H5Aexists(object, name.c_str()) > 0;
}

std::vector<std::string> attribute_names(hid_t object) {
  std::vector<std::string> names;
  const auto collect = [](hid_t, const char* name, const H5A_info_t*, void* list) -> herr_t {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return 0;
  };
  H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_INC, nullptr, collect, &names);
  return names;
}

std::optional<std::string> text_attribute(hid_t object, const std::string& name) {
  const Handle attribute = open_single(object, name);
  if (attribute < 0) return std::nullopt;
  const Handle type(H5Aget_type(attribute));
  if (H5Tget_class(type) != H5T_STRING) return std::nullopt;
  if (H5Tis_variable_str(type) > 0) {
    char* characters = nullptr;
    if (H5Aread(attribute, type, &characters) < 0 || characters == nullptr) return std::nullopt;
    std::string text = characters;
    H5free_memory(characters);
    return text;
  }
  std::string text(H5Tget_size(type), '\0');
  if (H5Aread(attribute, type, text.data()) < 0) return std::nullopt;
  text.erase(std::ranges::find(text, '\0'), text.end());
  return text;
}

std::optional<double> real_attribute(hid_t object, const std::string& name) {
  return read_number<double>(object, name, H5T_NATIVE_DOUBLE);
}

std::optional<std::uint64_t> count_attribute(hid_t object, const std::string& name) {
  return read_number<std::uint64_t>(object, name, H5T_NATIVE_UINT64);
}

Vector reals_attribute(hid_t object, const std::string& name) {
  constexpr hssize_t kMostValues = 1 << 16;
  if (!has_attribute(object, name)) return {};
  const Handle attribute(H5Aopen(object, name.c_str(), H5P_DEFAULT));
  const hssize_t count = H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute)));
  if (count < 1 || count > kMostValues) return {};
  Vector values(static_cast<Index>(count));
  return H5Aread(attribute, H5T_NATIVE_DOUBLE, values.data()) < 0 ? Vector() : values;
}

}  // namespace jadmm::hdf5
