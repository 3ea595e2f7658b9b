#pragma once

#include <optional>
#include <string>
#include <vector>

#include "algebra/stopwatch.h"
#include "cli/signals.h"
#include "simulation/listener.h"

namespace ifrk {

/// What the user reads while a command works. Remarks go to stdout and warnings to stderr.
class Console : public Listener {
 public:
  enum class Voice { silent, warnings_only, full };

  explicit Console(Voice voice);
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console() override;

  void say(const std::string& line) override;
  void warn(const std::string& line) override;
  /// Nothing shows in the first seconds. Then a terminal gets one line that is rewritten, and a log
  /// a line at each tenth of the run, or each minute if that is sooner. The first says what makes a
  /// very long run so.
  void show_progress(const Statistics& state, double end, const Bottleneck& bottleneck) override;
  void defer_interruptions() override { signals_.emplace(); }
  int interruption() const override { return signals_ ? signals_->received() : 0; }

 private:
  void erase_progress();

  Voice voice_;
  std::optional<DeferredSignals> signals_;
  bool terminal_;
  bool progress_shown_ = false;
  /// The first time seen, from which the pace is measured.
  std::optional<double> first_time_;
  bool has_explained_ = false;
  /// Negative until a line has been shown.
  int tenths_shown_ = -1;
  Stopwatch since_first_;
  Stopwatch since_shown_;
};

}  // namespace ifrk
