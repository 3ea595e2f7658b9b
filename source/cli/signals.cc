#include "cli/signals.h"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <ctime>

namespace ifrk {
namespace {

std::atomic<bool> deferring{false};
std::atomic<int> first_signal{0};
std::atomic<long long> first_signal_ms{0};

void on_signal(int signal) {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  const long long now_ms = now.tv_sec * 1000LL + now.tv_nsec / 1000000;
  if (first_signal == 0) {
    first_signal_ms = now_ms;
    first_signal = signal;
    if (!deferring) _exit(exit_status_after(signal));
  } else if (signal == SIGINT && now_ms - first_signal_ms > 1000) {
    // The pause tells an impatient user from `timeout`, which sends each signal twice.
    _exit(exit_status_after(signal));
  }
}

}  // namespace

void handle_signals() {
  struct sigaction action {};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  std::signal(SIGXFSZ, SIG_IGN);
}

DeferredSignals::DeferredSignals() {
  // A closed log, as in `ifrk run FILE | head`, is no reason to lose a run.
  std::signal(SIGPIPE, SIG_IGN);
  deferring = true;
}

DeferredSignals::~DeferredSignals() { deferring = false; }

int DeferredSignals::received() const { return first_signal; }

}  // namespace ifrk
