#pragma once

#include "io/formats/format.hpp"

namespace jadmm {

// Throws InputError if there is none, or if the request has options that mean nothing for it.
Format format_of(Input& input);

OpenMatrix open_matrix_file(const SharedInput& input);

// For a process that reads by itself, with all the memory that is free.
Request lone_request(const ReadOptions& options);

struct LabelledVector {
  std::string label;
  Vector values;
};

// b from the file `options.rhs`, in any format.
LabelledVector read_rhs_file(const ReadOptions& options);

}  // namespace jadmm
