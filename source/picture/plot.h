#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "ifrk/operator/operator.h"
#include "picture/axis.h"
#include "picture/canvas.h"

namespace ifrk {

/// How a mesh is looked at.
struct View {
  /// The longer side of the mesh, in pixels.
  int size = 0;
  /// From the mesh towards the viewer, of length 1. A plane mesh is always seen from above.
  Point eye{};
  /// The axes across which a solid is cut open, at its middle.
  std::array<bool, 3> cut{};
};

/// One scalar field, to be drawn.
struct Subject {
  std::string name;
  /// At the owned nodes. NaN where the field does not live.
  const std::vector<double>& values;
  /// Holds all values, of all ranks.
  Interval scale;
  /// Infinite where there are none.
  Interval bounds;
};

/// A way to draw fields on one domain. All ranks make the same calls.
class Plot {
 public:
  /// The room above the drawing, where the time is written, and that left of it.
  static constexpr int top = 56;
  static constexpr int left = 72;

  virtual ~Plot() = default;
  /// Rank 0 gets the picture.
  virtual std::optional<Canvas> draw(const Subject& subject) = 0;
  /// Frees what is needed only to find where a subject lives, once each has been drawn.
  virtual void forget_mesh() {}
};

/// A graph over x, or over the node's number.
std::unique_ptr<Plot> make_curve_plot(const Domain& domain, int size);
/// Colours on what is seen of the mesh, beside a colour bar.
std::unique_ptr<Plot> make_colour_plot(const Domain& domain, const View& view);

/// Labelled marks below and left of the rectangle that two axes span.
void draw_ticks(const Axis& x, const Axis& y, Canvas& canvas, double least_x_step = 0);

/// The bounds in words if the scale leaves one out, or else nothing.
std::string unseen_bounds(const Subject& subject);

}  // namespace ifrk
