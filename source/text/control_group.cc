#include "text/control_group.h"

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "text/text.h"

namespace ifrk {

namespace {

/// No limit is "max", or -1.
void read_limits(const std::filesystem::path& folder, GroupLimits& limits) {
  for (const char* file : {"memory.max", "memory.limit_in_bytes"}) {
    if (double bytes = 0; std::ifstream(folder / file) >> bytes && bytes > 0)
      limits.bytes = std::min(limits.bytes, bytes);
  }
  double quota = 0;
  double period = 0;
  const bool is_given = std::ifstream(folder / "cpu.max") >> quota >> period ||
                        (std::ifstream(folder / "cpu.cfs_quota_us") >> quota &&
                         std::ifstream(folder / "cpu.cfs_period_us") >> period);
  if (is_given && quota > 0 && period > 0) limits.cores = std::min(limits.cores, quota / period);
}

}  // namespace

GroupLimits control_group_limits(const std::string& root) {
  GroupLimits limits;
  const std::filesystem::path top = root + "/sys/fs/cgroup";
  read_limits(top, limits);
  std::ifstream memberships(root + "/proc/self/cgroup");
  // Each line is number:controllers:path, with no controllers in version 2.
  for (std::string line; std::getline(memberships, line);) {
    const std::size_t first = line.find(':');
    const std::size_t second = line.find(':', first + 1);
    if (second == std::string::npos) continue;
    const std::string controllers = line.substr(first + 1, second - first - 1);
    std::vector<std::string> mounts = split(controllers, ',');
    mounts.push_back(controllers);
    if (controllers.empty()) mounts.emplace_back("unified");
    for (const std::string& mount : mounts) {
      std::filesystem::path folder = top / mount;
      read_limits(folder, limits);
      for (const auto& part : std::filesystem::path(line.substr(second + 1)).relative_path())
        read_limits(folder /= part, limits);
    }
  }
  return limits;
}

}  // namespace ifrk
