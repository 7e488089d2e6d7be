// Attributes of a file or a dataset.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "base/types.hpp"
#include "io/hdf5/handle.hpp"

namespace jadmm::hdf5 {

// These throw SystemError.
void write_attribute(hid_t object, const std::string& name, const std::string& value);
void write_attribute(hid_t object, const std::string& name, double value);
void write_attribute(hid_t object, const std::string& name, std::int64_t value);
void write_attribute(hid_t object, const std::string& name, std::uint64_t value);
void write_shape_attribute(hid_t object, const std::string& name, Index rows, Index cols);

// Text of variable length, which h5py reads as str rather than bytes. But MPI-IO cannot write it,
// and no checksum covers it.
void write_str_attribute(hid_t object, const std::string& name, const std::string& value);

bool has_attribute(hid_t object, const std::string& name);
std::vector<std::string> attribute_names(hid_t object);

// Empty if the attribute is missing or is not a single value of that kind.
std::optional<std::string> text_attribute(hid_t object, const std::string& name);
std::optional<double> real_attribute(hid_t object, const std::string& name);
std::optional<std::uint64_t> count_attribute(hid_t object, const std::string& name);

// Empty if the attribute is missing or is not an array of numbers.
Vector reals_attribute(hid_t object, const std::string& name);

}  // namespace jadmm::hdf5
