// The loader looks for each of deal.II's 300,000 symbols in all libraries that a program links,
// before it tries deal.II's own. So the program links none of ours, and opens libifrk.so itself.
#include <dlfcn.h>

#include <iostream>

#include "cli/commands.h"

int main(int argc, char** argv) {
  void* const library = dlopen("libifrk.so", RTLD_LAZY | RTLD_LOCAL);
  void* const entry = library != nullptr ? dlsym(library, "ifrk_main") : nullptr;
  if (entry != nullptr) return reinterpret_cast<decltype(&ifrk_main)>(entry)(argc, argv);
  std::cerr << "error: " << dlerror() << ".\n  Install ifrk anew.\n";
  constexpr int run_failed = 4;
  return run_failed;
}
