#include "text/control_group.h"

#include <gtest/gtest.h>

#include "support/scratch.h"

namespace ifrk::test {

namespace {

TEST(ControlGroup, TakesTheTightestLimitOnTheWayToItsOwnGroup) {
  const Scratch second;
  second.write("proc/self/cgroup", "0::/system.slice/job_7/step_0\n");
  second.write("sys/fs/cgroup/system.slice/job_7/memory.max", "4000000\n");
  second.write("sys/fs/cgroup/system.slice/job_7/step_0/memory.max", "max\n");
  second.write("sys/fs/cgroup/system.slice/job_7/step_0/cpu.max", "150000 100000\n");
  second.write("sys/fs/cgroup/system.slice/job_8/memory.max", "1\n");
  EXPECT_EQ(control_group_limits(second.path()).bytes, 4e6);
  EXPECT_EQ(control_group_limits(second.path()).cores, 1.5);

  const Scratch first;
  first.write("proc/self/cgroup", "5:cpu,cpuacct:/slurm/job_7\n4:memory:/slurm/job_7\n");
  first.write("sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes", "2000000\n");
  for (const auto& [folder, quota] : {std::pair{"slurm", "-1"}, {"slurm/job_7", "300000"}}) {
    first.write(std::string("sys/fs/cgroup/cpu,cpuacct/") + folder + "/cpu.cfs_quota_us", quota);
    first.write(std::string("sys/fs/cgroup/cpu,cpuacct/") + folder + "/cpu.cfs_period_us",
                "100000");
  }
  EXPECT_EQ(control_group_limits(first.path()).bytes, 2e6);
  EXPECT_EQ(control_group_limits(first.path()).cores, 3);
}

}  // namespace

}  // namespace ifrk::test
