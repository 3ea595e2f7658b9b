#pragma once

#include <filesystem>
#include <iosfwd>
#include <vector>

namespace ifrk {

/// The report's section with the snapshots' pictures on a time slider; nothing if `folder` has
/// none. Of many or large ones it embeds an even selection, with the first and the last.
void write_slides(const std::vector<double>& times, const std::filesystem::path& folder,
                  std::ostream& page);

}  // namespace ifrk
