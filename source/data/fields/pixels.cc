#include "data/fields/pixels.h"

#include <algorithm>

#include "text/limits.h"
#include "text/text.h"

namespace ifrk {

std::size_t checked_pixel_count(std::array<std::size_t, 3> shape, const std::string& path) {
  const double count =
      static_cast<double>(shape[0]) * static_cast<double>(shape[1]) * static_cast<double>(shape[2]);
  if (count == 0) throw InputError(path, "the array is empty.", "Save it again.");
  limits::require_memory(3 * sizeof(double) * count, path,
                         concat("an array of ", shape[0], " by ", shape[1], " by ", shape[2]),
                         "Crop it, or save it at a lower resolution.");
  return static_cast<std::size_t>(count);
}

void fail_damaged(const std::string& path, const std::string& cause) {
  throw InputError(path, cause, "The file is truncated or damaged. Copy or save it again.");
}

void require_opening(std::string_view bytes, std::initializer_list<std::string_view> openings,
                     const std::string& format, const std::string& path) {
  const auto opens = [&](std::string_view opening) {
    return bytes.substr(0, opening.size()) == opening;
  };
  if (std::any_of(openings.begin(), openings.end(), opens)) return;
  const std::pair<const char*, const char*> others[] = {
      {"\x89PNG", "PNG"},   {"II*", "TIFF"},        {"MM", "TIFF"},
      {"\xFF\xD8", "JPEG"}, {"\x93NUMPY", "NumPy"}, {"PK", "a zip archive"}};
  std::string content = bytes.empty() ? "the file is empty" : "it does not begin like one";
  for (const auto& [opening, name] : others) {
    if (opens(opening)) content = concat("the content is ", name);
  }
  throw InputError(path, concat("the name says ", format, ", but ", content, "."),
                   "Rename the file, or save it in that format.");
}

}  // namespace ifrk
