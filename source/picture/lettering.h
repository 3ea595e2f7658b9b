#pragma once

#include <string_view>

#include "ifrk/plugin/types.h"
#include "picture/canvas.h"

namespace ifrk {

/// The share of a label's width that lies left of its anchor, in halves.
enum class Align { left, centre, right };

struct Lettering {
  /// Of a digit, in pixels.
  double height = 11;
  Colour ink{70, 76, 92};

  double width(std::string_view text) const;
  /// The anchor is level with the middle of the digits. Text wider than `room` is shrunk.
  void write(std::string_view text, Place anchor, Align align, Canvas& canvas,
             double room = infinity) const;
};

}  // namespace ifrk
