#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/progress_meter.h"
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
  void show_progress(const Statistics& state, double end, const Bottleneck& bottleneck) override;
  void defer_interruptions() override { signals_.emplace(); }
  int interruption() const override { return signals_ ? signals_->received() : 0; }

 private:
  Voice voice_;
  std::optional<DeferredSignals> signals_;
  ProgressMeter meter_;
};

}  // namespace ifrk
