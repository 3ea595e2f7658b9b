#pragma once

#include <optional>
#include <string>
#include <vector>

#include "algebra/stopwatch.h"
#include "ifrk/stepper/integrator.h"

namespace ifrk {

/// What the user reads while a command works. Remarks go to stdout and warnings to stderr.
class Console {
 public:
  enum class Voice { silent, warnings_only, full };

  explicit Console(Voice voice);
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console();

  void say(const std::string& line);
  void warn(const std::string& line);
  void warn(const std::vector<std::string>& lines);
  /// Call at every step. A terminal gets one line that is rewritten, and a log a line at each
  /// tenth of the run, or each minute if that is sooner.
  void show_progress(const Statistics& state, double end);

 private:
  void erase_progress();

  Voice voice_;
  bool terminal_;
  bool progress_shown_ = false;
  /// The first time seen, from which the pace is measured.
  std::optional<double> first_time_;
  int tenths_shown_ = 0;
  Stopwatch since_first_;
  Stopwatch since_shown_;
};

/// "42 s", "3 min 5 s", "2 h 10 min".
std::string describe_duration(double seconds);

}  // namespace ifrk
