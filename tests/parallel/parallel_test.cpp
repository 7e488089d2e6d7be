#include <cmath>
#include <fstream>

#include "parallel/collectives.hpp"
#include "parallel/host_limits.hpp"
#include "parallel/lockstep.hpp"
#include "parallel/resources.hpp"
#include "parallel/threads.hpp"
#include "parallel/together.hpp"
#include "tests/support/support.hpp"

namespace jadmm::test {
namespace {

bool is_last() { return world().rank() == world().size() - 1; }

TEST(CollectivesOnRanks, GatherUnevenAndEmptyParts) {
  const Vector whole{4, 5};
  const ConstSpan own = slice(whole, own_share(world(), whole.size()));
  EXPECT_EQ(all_gather(world(), own), whole);
  EXPECT_EQ(gather(world(), own), world().is_root() ? whole : Vector());
}

TEST(CollectivesOnRanks, BroadcastNestedValues) {
  const std::vector<std::string> words{"a", "", "b c"};
  auto copy = is_last() ? words : std::vector<std::string>();
  broadcast(world(), copy, world().size() - 1);
  EXPECT_EQ(copy, words);
}

TEST(LockstepOnRanks, SettlesEachMotionByItsRule) {
  const std::atomic<bool> signal = is_last();
  Lockstep lockstep(world(), &signal);
  double total = world().rank() + 1;
  double most = -total;
  double first = total;
  double broken = is_last() ? std::nan("") : 1;
  lockstep.agree({summed(total), largest(most), shared(first), largest(broken)});
  EXPECT_EQ(total, world().size() * (world().size() + 1) / 2);
  EXPECT_EQ(most, -1);
  EXPECT_EQ(first, 1);
  EXPECT_TRUE(std::isnan(broken));
  EXPECT_TRUE(lockstep.interrupted());
  EXPECT_EQ(maximum(world(), lockstep.seconds()), lockstep.seconds());
}

template <class Kind, class Thrown>
std::string error_from_last_rank(const Thrown& thrown) {
  return error_of<Kind>([&] {
    together(world(), [&] {
      if (is_last()) throw thrown;
    });
  });
}

TEST(TogetherOnRanks, OneRanksErrorBecomesEveryones) {
  EXPECT_EQ(error_from_last_rank<InputError>(InputError("bad entry")), "bad entry");
  EXPECT_EQ(error_from_last_rank<OptionError>(OptionError("tol")), "tol");
  EXPECT_EQ(error_from_last_rank<Interrupted>(Interrupted("stop")), "stop");
  EXPECT_EQ(error_from_last_rank<SystemError>(std::bad_alloc()), "out of memory");
}

TEST(ResourcesOnRanks, RanksDoNotClaimTheSameCoresTwice) {
  const double threads = sum(world(), real(own_resources(world()).threads));
  EXPECT_LE(threads, std::max<double>(world().size(), real(sysconf(_SC_NPROCESSORS_ONLN))));
  EXPECT_EQ(own_resources(world(), 7).threads, 7U);
  EXPECT_THROW(own_resources(world(), 0), OptionError);
}

TEST(Threads, RethrowTheFirstFailure) {
  const auto work = [](Index thread) {
    if (thread > 0) throw InputError(std::to_string(thread));
  };
  EXPECT_EQ(error_of([&] { on_threads(4, work); }), "1");
}

void put(const std::filesystem::path& file, const std::string& text) {
  std::filesystem::create_directories(file.parent_path());
  std::ofstream(file) << text;
}

TEST(HostLimits, FollowTheTightestAncestorInCgroupV2) {
  const Folder root;
  put(root / "proc/meminfo", "MemTotal: 9000 kB\nMemAvailable: 8000 kB\n");
  EXPECT_EQ(available_memory(root.path()), 8000 * 1024);
  put(root / "proc/self/cgroup", "0::/job/step\n");
  put(root / "sys/fs/cgroup/job/step/memory.max", "max\n");
  put(root / "sys/fs/cgroup/job/memory.max", "5000\n");
  put(root / "sys/fs/cgroup/job/memory.current", "3000\n");
  put(root / "sys/fs/cgroup/job/memory.stat", "anon 1000\nactive_file 500\ninactive_file 1500\n");
  put(root / "sys/fs/cgroup/job/step/cpu.max", "max 100000\n");
  put(root / "sys/fs/cgroup/job/cpu.max", "150000 100000\n");
  EXPECT_EQ(available_memory(root.path()), 4000);
  EXPECT_EQ(cpu_quota(root.path()), 1.5);
}

TEST(HostLimits, ReadCgroupV1) {
  const Folder root;
  put(root / "proc/self/cgroup", "4:memory:/job\n2:cpu,cpuacct:/\n");
  put(root / "sys/fs/cgroup/memory/job/memory.limit_in_bytes", "7000\n");
  put(root / "sys/fs/cgroup/memory/job/memory.usage_in_bytes", "1000\n");
  put(root / "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
  put(root / "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
  EXPECT_EQ(available_memory(root.path()), 6000);
  EXPECT_TRUE(std::isinf(cpu_quota(root.path())));
}

}  // namespace
}  // namespace jadmm::test
