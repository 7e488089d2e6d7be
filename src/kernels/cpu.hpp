// The kernels are compiled for several instruction sets, and Highway picks one at run time.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace jadmm {

// Those that this build and this CPU have, best first.
std::vector<std::string> cpu_targets();

// Makes the kernels run on one of cpu_targets(); throws InputError for any other name.
void use_cpu_target(std::string_view name);

}  // namespace jadmm
