#pragma once

#include <functional>
#include <string>
#include <vector>

#include "ifrk/stepper/integrator.h"

namespace ifrk {

/// Whoever waits for a simulation. This one hears nothing, and never interrupts.
class Listener {
 public:
  virtual ~Listener() = default;

  virtual void say(const std::string& /*line*/) {}
  virtual void warn(const std::string& /*line*/) {}
  void warn_of_each(const std::vector<std::string>& lines) {
    for (const std::string& line : lines) warn(line);
  }
  /// Says why the run takes as long as it does.
  using Bottleneck = std::function<std::string()>;
  /// Called at every step, and within long ones. The end of a steady run is infinite.
  virtual void show_progress(const Statistics& /*state*/, double /*end*/,
                             const Bottleneck& /*bottleneck*/) {}

  /// From now on there is something to save, so a wish to stop must wait for `interruption`.
  virtual void defer_interruptions() {}
  /// The signal that has asked the run to stop; zero if none has.
  virtual int interruption() const { return 0; }
};

}  // namespace ifrk
