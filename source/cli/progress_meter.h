#pragma once

#include <functional>
#include <optional>
#include <string>

#include "algebra/stopwatch.h"
#include "simulation/listener.h"

namespace ifrk {

/// Nothing shows in the first seconds. Then a terminal gets one line that is rewritten, and a log a
/// line at each tenth of the run, or each minute if that is sooner. The first says what makes a
/// very long run so.
class ProgressMeter {
 public:
  using Write = std::function<void(const std::string&)>;

  ProgressMeter(bool is_terminal, Write write) : terminal_(is_terminal), write_(std::move(write)) {}

  void show(const Statistics& state, double end, const Listener::Bottleneck& bottleneck);
  /// Clears a terminal's line for other text.
  void erase();

 private:
  void write_lasting(const std::string& line);

  bool terminal_;
  Write write_;
  bool is_shown_ = false;
  /// The first time seen, from which the pace is measured.
  std::optional<double> first_time_;
  bool has_explained_ = false;
  /// Negative until a line has been shown.
  int tenths_shown_ = -1;
  Stopwatch since_first_;
  Stopwatch since_shown_;
};

}  // namespace ifrk
