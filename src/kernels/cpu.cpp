#include "kernels/cpu.hpp"

#include <fmt/ranges.h>

#include "base/errors.hpp"
#include "jadmm/version.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace jadmm::HWY_NAMESPACE {

const char* target_name() { return hwy::TargetName(HWY_TARGET); }

}  // namespace jadmm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jadmm {
namespace {

// Taken once, since choosing a target hides the others from Highway.
const std::vector<std::int64_t>& usable_targets() {
  static const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  return targets;
}

}  // namespace

HWY_EXPORT(target_name);

std::string cpu_target() { return HWY_DYNAMIC_DISPATCH(target_name)(); }

std::vector<std::string> cpu_targets() {
  std::vector<std::string> names;
  for (const std::int64_t target : usable_targets()) names.emplace_back(hwy::TargetName(target));
  return names;
}

void use_cpu_target(std::string_view name) {
  for (const std::int64_t target : usable_targets()) {
    if (name == hwy::TargetName(target)) return hwy::SetSupportedTargetsForTest(target);
  }
  fail("there is no CPU target '{}' here; choose from {}", name, fmt::join(cpu_targets(), ", "));
}

}  // namespace jadmm
#endif
