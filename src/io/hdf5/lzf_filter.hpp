#pragma once

namespace jadmm::hdf5 {

// Lets HDF5 read what h5py writes with compression="lzf", a filter that only h5py carries.
void register_lzf_filter();

}  // namespace jadmm::hdf5
