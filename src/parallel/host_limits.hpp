// What Linux lets this process use. `root` stands for "/", so that tests can lay out their own.
#pragma once

#include <filesystem>

namespace jadmm {

// Bytes that can be allocated without swapping or being killed, under any cgroup (v1 or v2).
double available_memory(const std::filesystem::path& root = "/");

// The cores' worth of time that the cgroups grant; infinite without a quota.
double cpu_quota(const std::filesystem::path& root = "/");

// What `ulimit -v` and `ulimit -d` leave to this process; infinite without them.
double address_space_left();

}  // namespace jadmm
