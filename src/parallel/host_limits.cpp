#include "parallel/host_limits.hpp"

#include <sys/resource.h>

#include <fstream>
#include <limits>
#include <optional>
#include <sstream>
#include <string>
#include <vector>

#include "base/types.hpp"

namespace jadmm {
namespace {

namespace fs = std::filesystem;

constexpr double kUnlimited = std::numeric_limits<double>::infinity();

// The number at `position` in a file of words. "max" and "-1" both mean that there is none.
std::optional<double> number_in(const fs::path& file, int position = 0) {
  std::ifstream stream(file);
  double value = -1;
  for (int i = 0; i <= position; ++i) stream >> value;
  return stream && value >= 0 ? std::optional(value) : std::nullopt;
}

// The number after `key` in a file of "key number" lines.
std::optional<double> field_in(const fs::path& file, std::string_view key) {
  std::ifstream stream(file);
  for (std::string line; std::getline(stream, line);) {
    std::istringstream words(line);
    std::string name;
    double value = 0;
    if (words >> name >> value && name == key) return value;
  }
  return std::nullopt;
}

// The folders of this process's cgroups and of all their ancestors, whose limits bind too.
std::vector<fs::path> cgroup_folders(const fs::path& root, const std::string& controller) {
  std::vector<fs::path> folders;
  std::ifstream stream(root / "proc/self/cgroup");
  std::string id;
  std::string controllers;  // empty in version 2
  std::string group;
  while (std::getline(stream, id, ':') && std::getline(stream, controllers, ':') &&
         std::getline(stream, group)) {
    const bool listed = ("," + controllers + ",").find("," + controller + ",") != std::string::npos;
    if (!listed && !controllers.empty()) continue;
    folders.push_back(root / "sys/fs/cgroup" / controllers);
    for (const fs::path& part : fs::path(group).relative_path()) {
      folders.push_back(folders.back() / part);
    }
  }
  return folders;
}

double room_in_cgroup(const fs::path& folder, const char* limit_file, const char* usage_file,
                      const std::string& stat_prefix) {
  const auto limit = number_in(folder / limit_file);
  if (!limit || *limit > 0x1p62) return kUnlimited;  // which is how version 1 says so
  const auto stat = [&](const char* key) {
    return field_in(folder / "memory.stat", stat_prefix + key).value_or(0);
  };
  const double page_cache = stat("active_file") + stat("inactive_file");  // given up on demand
  return *limit - std::max(0.0, number_in(folder / usage_file).value_or(0) - page_cache);
}

}  // namespace

double available_memory(const fs::path& root) {
  double bytes = 1024 * field_in(root / "proc/meminfo", "MemAvailable:").value_or(kUnlimited);
  for (const fs::path& folder : cgroup_folders(root, "memory")) {
    bytes = std::min(
        {bytes, room_in_cgroup(folder, "memory.max", "memory.current", ""),
         room_in_cgroup(folder, "memory.limit_in_bytes", "memory.usage_in_bytes", "total_")});
  }
  return std::max(bytes, 0.0);
}

double cpu_quota(const fs::path& root) {
  double cores = kUnlimited;
  const auto limit_to = [&](std::optional<double> quota, std::optional<double> period) {
    if (quota && period && *period > 0) cores = std::min(cores, *quota / *period);
  };
  for (const fs::path& folder : cgroup_folders(root, "cpu")) {
    limit_to(number_in(folder / "cpu.max"), number_in(folder / "cpu.max", 1));
    limit_to(number_in(folder / "cpu.cfs_quota_us"), number_in(folder / "cpu.cfs_period_us"));
  }
  return cores;
}

double address_space_left() {
  const auto left = [](auto resource, std::string_view key) {
    rlimit limit{};
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return kUnlimited;
    const double used = 1024 * field_in("/proc/self/status", key).value_or(0);
    return std::max(0.0, real(limit.rlim_cur) - used);
  };
  return std::min(left(RLIMIT_AS, "VmSize:"), left(RLIMIT_DATA, "VmData:"));
}

}  // namespace jadmm
