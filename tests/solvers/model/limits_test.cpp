#include "solvers/model/limits.hpp"

#include <gmock/gmock.h>

#include <cmath>

#include "tests/support/scratch_folder.hpp"

namespace bqbench {
namespace {

/// A stand-in for /proc and /sys.
class MockSystem : public ScratchFolder {
 public:
  void put(const std::string& name, std::string_view text) {
    create_directories((path() / name).parent_path());
    write(name, text);
  }
  [[nodiscard]] MemoryLimit memory() const { return memory_limit(1, path()); }
};

TEST(Limits, TheLeastOfAllLevelsCountsInVersion2) {
  MockSystem system;
  system.put("proc/self/cgroup", "0::/slurm/job_7/step_0\n");
  const std::string top = "sys/fs/cgroup/slurm/";
  system.put(top + "job_7/step_0/memory.max", "max\n");
  system.put(top + "job_7/step_0/cpu.max", "max 100000\n");
  system.put(top + "job_8/memory.max", "1000\n");
  system.put(top + "job_8/cpu.max", "1000 100000\n");
  EXPECT_GT(system.memory().bytes, 1e8);
  EXPECT_EQ(cpu_quota(system.path()), INFINITY);

  system.put(top + "memory.max", "9000000\n");
  system.put(top + "job_7/memory.max", "5000000\n");
  system.put(top + "cpu.max", "75000 50000\n");
  system.put(top + "job_7/cpu.max", "400000 100000\n");
  EXPECT_THAT(system.memory().describe(),
              testing::MatchesRegex("the limit of 5 MB .*/slurm/job_7/memory.max."));
  EXPECT_EQ(cpu_quota(system.path()), 1.5);
  system.put(top + "job_7/step_0/memory.high", "4000000\n");
  EXPECT_EQ(system.memory().bytes, 4e6);
}

TEST(Limits, Version1IsFoundWhereverItIsMounted) {
  MockSystem system;
  system.put("proc/self/cgroup", "5:cpuset:/other\n4:memory:/box/job\n3:cpu,cpuacct:/a:b\n0::/\n");
  system.put("proc/self/mountinfo",
             "1 0 0:1 /box /my\\040groups/m rw shared:1 - cgroup cgroup rw,memory\n"
             "2 0 0:2 / /c rw - cgroup cgroup rw,cpu,cpuacct\n"
             "3 0 0:3 / /set rw - cgroup cgroup rw,cpuset\n");
  system.put("my groups/m/memory.limit_in_bytes", "9223372036854771712\n");
  system.put("my groups/m/job/memory.limit_in_bytes", "7000000\n");
  for (const auto& [folder, quota] :
       {std::pair{"c", "-1"}, std::pair{"c/a:b", "50000"}, std::pair{"set", "1000"}}) {
    system.put(folder + std::string("/cpu.cfs_quota_us"), quota);
    system.put(folder + std::string("/cpu.cfs_period_us"), "100000\n");
  }
  EXPECT_EQ(system.memory().bytes, 7e6);
  EXPECT_EQ(cpu_quota(system.path()), 0.5);
  system.put("my groups/m/memory.stat", "cache 5\nhierarchical_memory_limit 6000000\nswap 1\n");
  EXPECT_EQ(memory_limit(4, system.path()).bytes, 6e6);  // ranks share it
}

}  // namespace
}  // namespace bqbench
