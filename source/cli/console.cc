#include "cli/console.h"

#include <unistd.h>

#include <iostream>

#include "algebra/mpi.h"

namespace ifrk {

// mpirun gives its ranks a pseudo-terminal even when it writes to a log.
Console::Console(Voice voice)
    : voice_(voice),
      meter_(isatty(STDOUT_FILENO) != 0 && !launched_by_mpi(),
             [](const std::string& text) { std::cout << text << std::flush; }) {}

Console::~Console() { meter_.erase(); }

void Console::say(const std::string& line) {
  if (voice_ != Voice::full) return;
  meter_.erase();
  std::cout << line << std::endl;
}

void Console::warn(const std::string& line) {
  if (voice_ == Voice::silent) return;
  meter_.erase();
  std::cerr << "warning: " + line + "\n";
}

void Console::show_progress(const Statistics& state, double end, const Bottleneck& bottleneck) {
  if (voice_ == Voice::full) meter_.show(state, end, bottleneck);
}

}  // namespace ifrk
