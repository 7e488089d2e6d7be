// A format is one file that defines a Format, and one line in registry.cpp.
#pragma once

#include <string_view>

#include "io/reading/matrix_file.hpp"

namespace jadmm {

struct Format {
  // What --matrix-name, --rhs-name and --response can choose in it.
  enum class Parts { kNone, kVariables, kColumns };

  std::string_view name;
  Parts parts;
  bool (*recognises)(Input&);  // by the content alone
  OpenMatrix (*open)(const SharedInput&);
};

Format cplex_lp_format();
Format hdf5_format();
Format libsvm_format();
Format mat4_format();
Format mat5_format();
Format matrix_market_format();
Format mps_format();
Format npy_format();
Format npz_format();
Format table_format();

}  // namespace jadmm
