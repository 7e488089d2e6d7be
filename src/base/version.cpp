#include "jadmm/version.hpp"

namespace jadmm {

std::string version() { return JADMM_VERSION; }

}  // namespace jadmm
