// The methods by name. A new method is one file in methods/ and one line in registry.cpp.
#pragma once

#include <memory>

#include "jadmm/options.hpp"
#include "methods/method.hpp"

namespace jadmm {

// Throws OptionError, listing the names, unless there is such a method.
void require_known_method(const std::string& name);

// Collective.
std::unique_ptr<Method> make_method(Context context);

}  // namespace jadmm
