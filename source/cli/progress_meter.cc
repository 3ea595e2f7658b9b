#include "cli/progress_meter.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <iomanip>

#include "text/text.h"

namespace ifrk {
namespace {

std::size_t terminal_width() {
  winsize size{};
  return ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 ? size.ws_col : 80;
}

}  // namespace

void ProgressMeter::show(const Statistics& state, double end,
                         const Listener::Bottleneck& bottleneck) {
  constexpr double very_long = 120;
  if (state.time >= end) return;
  const int tenths = static_cast<int>(10 * state.time / end);
  if (!first_time_) {
    first_time_ = state.time;
    since_first_.lap();
    since_shown_.lap();
    return;
  }
  const double waited = since_shown_.seconds();
  if (since_first_.seconds() < (terminal_ ? 1 : 5)) return;
  if (terminal_ ? waited < 0.1 : waited < (tenths == tenths_shown_ ? 60 : 5)) return;
  tenths_shown_ = tenths;
  since_shown_.lap();

  const double left = since_first_.seconds() * (end - state.time) / (state.time - *first_time_);
  const std::string ahead = left < infinity
                                ? concat(std::setw(3), static_cast<int>(100 * state.time / end),
                                         "%  ", describe_duration(left), " left  ")
                                : "";
  const std::string line = concat(ahead, "t = ", state.time, "  step ", state.step, "  range [",
                                  state.min, ", ", state.max, "]");
  if (left > very_long && end < infinity && !has_explained_) {
    has_explained_ = true;
    return write_lasting(concat(line, "  This takes long because ", bottleneck(), "."));
  }
  if (terminal_) {
    write_('\r' + line.substr(0, terminal_width() - 1) + "\x1b[K");
    is_shown_ = true;
  } else {
    write_lasting(line);
  }
}

void ProgressMeter::erase() {
  if (is_shown_) write_("\r\x1b[K");
  is_shown_ = false;
}

void ProgressMeter::write_lasting(const std::string& line) {
  erase();
  write_(line + '\n');
}

}  // namespace ifrk
