#pragma once

namespace ifrk {

/// From now on SIGINT and SIGTERM end the process at once, with status 130 or 143, and a file that
/// grows past its limit is a failed write rather than a signal.
void handle_signals();

/// While this lives, the two signals are only noted, so that a run can save itself first. SIGINT
/// once more, a second or more later, ends the process all the same.
class DeferredSignals {
 public:
  DeferredSignals();
  DeferredSignals(const DeferredSignals&) = delete;
  DeferredSignals& operator=(const DeferredSignals&) = delete;
  ~DeferredSignals();

  /// The first signal that came; zero if none has.
  int received() const;
};

constexpr int exit_status_after(int signal) { return 128 + signal; }

}  // namespace ifrk
