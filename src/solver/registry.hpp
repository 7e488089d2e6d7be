// The methods by name. A new method is one file in methods/ and one line in registry.cpp.
#pragma once

#include <memory>

#include "jadmm/options.hpp"
#include "methods/method.hpp"

namespace jadmm {

// Throws OptionError unless there is such a method, and it takes the options that are set.
void validate_method(const Options& options);

// Collective.
std::unique_ptr<Method> make_method(Context context);

}  // namespace jadmm
