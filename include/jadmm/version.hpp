#pragma once

#include <string>

namespace jadmm {

std::string version();

// The instruction set that the kernels run on, such as "AVX2".
std::string cpu_target();

// The library that GSL's BLAS calls reach, as the dynamic linker resolved them.
std::string cblas_in_use();

}  // namespace jadmm
