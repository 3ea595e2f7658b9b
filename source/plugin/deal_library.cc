#include "plugin/deal_library.h"

#include <dlfcn.h>

#include <filesystem>

#include "ifrk/plugin/error.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// Beside this library. It is found at the start, since the working directory may change.
const std::string path = [] {
  Dl_info own{};
  dladdr(reinterpret_cast<void*>(&share_symbols), &own);
  std::error_code ignored;
  return std::filesystem::canonical(own.dli_fname, ignored).replace_filename("libifrk_deal.so");
}();

void* checked(void* found) {
  if (found != nullptr) return found;
  throw RunError(concat("cannot load deal.II: ", dlerror(), "."),
                 "Install ifrk anew, with the libraries that it was built against.");
}

}  // namespace

void* deal_library() {
  static void* const handle = checked(dlopen(path.c_str(), RTLD_LAZY | RTLD_LOCAL));
  return handle;
}

void share_symbols() { checked(dlopen(path.c_str(), RTLD_LAZY | RTLD_GLOBAL)); }

void* counterpart(void* stand_in) {
  Dl_info symbol{};
  dladdr(stand_in, &symbol);
  void* const found = checked(dlsym(deal_library(), symbol.dli_sname));
  // The search goes on to the libraries that it needs, of which this is one.
  if (found == stand_in) throw RunError(path + " is of another version.", "Install ifrk anew.");
  return found;
}

}  // namespace ifrk
