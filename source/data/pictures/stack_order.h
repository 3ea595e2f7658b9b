#pragma once

#include "data/pictures/picture.h"

namespace ifrk {

/// What the description of a TIFF file says of its planes.
struct StackOrder {
  /// Of the pages, fastest first. None if it says nothing.
  std::vector<StackAxis> axes;
  /// Whether the bands of a pixel may be any index of an array, whatever colours the tags name.
  bool has_doubtful_bands = false;
  /// Whether it gives a function from the stored numbers to the measured ones.
  bool is_calibrated = false;
};

/// Knows the descriptions of ImageJ, OME-TIFF and tifffile. `page` has the size and the bands.
StackOrder read_stack_order(const std::string& description, const Picture& page,
                            const std::string& path);

}  // namespace ifrk
