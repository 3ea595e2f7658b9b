#include "text/limits.h"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <iomanip>

#include "ifrk/plugin/error.h"
#include "text/control_group.h"
#include "text/text.h"

namespace ifrk::limits {

double memory() {
  static const double bytes = [] {
    double least = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGE_SIZE);
    least = std::min(least, control_group_limits().bytes);
    if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
      least = std::min(least, static_cast<double>(limit.rlim_cur));
    }
    return least;
  }();
  return bytes;
}

void require_memory(double bytes, const std::string& place, const std::string& what,
                    const std::string& remedy) {
  if (bytes <= memory()) return;
  throw InputError(place,
                   concat(std::setprecision(3), what, " needs about ", bytes / 1e9,
                          " GB of memory, and the limit here is ", memory() / 1e9, " GB."),
                   remedy);
}

}  // namespace ifrk::limits
