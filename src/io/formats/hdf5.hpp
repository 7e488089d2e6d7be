// The matrices of an HDF5 file that are not plain datasets.
#pragma once

#include "io/hdf5/input_file.hpp"
#include "io/reading/matrix_file.hpp"

namespace jadmm {

bool is_hdf5(Input& input);

// A sparse group of anndata or MATLAB, or an empty array of MATLAB. Null for anything else.
OpenMatrix open_special_matrix(const SharedInput& input,
                               const std::shared_ptr<const hdf5::InputFile>& file,
                               const std::string& name);

}  // namespace jadmm
