#include "solver/registry.hpp"

#include <fmt/ranges.h>

#include <array>

#include "base/errors.hpp"
#include "methods/prox_jacobi.hpp"
#include "solver/auto/auto_method.hpp"

namespace jadmm {
namespace {

struct Entry {
  std::string_view name;
  std::unique_ptr<Method> (*make)(Context);
};

template <class Rule>
std::unique_ptr<Method> make(Context context) {
  return std::make_unique<Rule>(context);
}

constexpr std::array kMethods{
    Entry{"auto", make<AutoMethod>},
    Entry{"prox-jadmm", make<ProxJacobi>},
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

std::unique_ptr<Method> make_method(Context context) {
  return entry_named(context.options.method).make(context);
}

}  // namespace jadmm
