// One-dimensional datasets of text.
#pragma once

#include <string>
#include <vector>

#include "io/hdf5/input_file.hpp"
#include "io/hdf5/output_file.hpp"

namespace jadmm::hdf5 {

// Empty unless `name` is a dataset of exactly `count` strings.
std::vector<std::string> read_strings(const InputFile& file, const std::string& name, Index count);

// Not for a file that several ranks write.
void write_strings(const OutputFile& file, const std::string& name,
                   const std::vector<std::string>& strings);

}  // namespace jadmm::hdf5
