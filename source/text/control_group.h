#pragma once

#include <limits>
#include <string>

namespace ifrk {

/// The tightest limits of this process's control group and those above it, in either version.
struct GroupLimits {
  double bytes = std::numeric_limits<double>::infinity();
  double cores = std::numeric_limits<double>::infinity();
};

/// `root` stands in front of /proc and /sys.
GroupLimits control_group_limits(const std::string& root = "");

}  // namespace ifrk
