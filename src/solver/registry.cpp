#include "solver/registry.hpp"

#include <fmt/ranges.h>

#include <array>

#include "base/errors.hpp"
#include "methods/prox_jacobi.hpp"

namespace jadmm {
namespace {

using MethodPointer = std::unique_ptr<Method>;

struct Entry {
  std::string_view name;
  MethodPointer (*make)(Context, const Options&);
};

constexpr std::array kMethods{
    Entry{"prox-jadmm",
          [](Context context, const Options& options) -> MethodPointer {
            return std::make_unique<ProxJacobi>(context, options.prox_jadmm);
          }},
};

const Entry& entry_named(const std::string& name) {
  std::vector<std::string_view> names;
  for (const Entry& entry : kMethods) {
    if (entry.name == name) return entry;
    names.push_back(entry.name);
  }
  fail<OptionError>("method is '{}', but must be one of: {}", name, fmt::join(names, ", "));
}

}  // namespace

void require_known_method(const std::string& name) { entry_named(name); }

std::unique_ptr<Method> make_method(Context context, const Options& options) {
  return entry_named(options.method).make(context, options);
}

}  // namespace jadmm
