#include <algorithm>
#include <cmath>

#include "mesh/geometry/points.h"
#include "operator/domain/owned_nodes.h"
#include "picture/lettering.h"
#include "picture/plot.h"

namespace ifrk {
namespace {

/// Vertices are put into narrow columns, and the curve passes through both extremes of each. So a
/// spike shows however many nodes there are, and the ranks have little to exchange.
constexpr int columns_a_pixel = 4;

Interval x_range(const Mesh& mesh) {
  Extent extent;
  for (Index vertex = 0; vertex < mesh.n_vertices(); ++vertex) extent.add(mesh.vertex(vertex));
  return {extent.lower[0], extent.upper[0]};
}

class CurvePlot : public Plot {
 public:
  CurvePlot(const Domain& domain, int size)
      : ranks_(domain.communicator),
        size_(size),
        has_cells_(domain.mesh.n_cells() > 0),
        has_dots_(domain.mesh.n_vertices() <= static_cast<Index>(size / 10)),
        x_(x_range(domain.mesh), left, left + size),
        joined_(size * columns_a_pixel + 1, !has_cells_) {
    const Mesh& mesh = domain.mesh;
    const auto column_of = [&](Index vertex) {
      return static_cast<Index>(std::lround((x_(mesh.vertex(vertex)[0]) - left) * columns_a_pixel));
    };
    const OwnedNodes owned(domain);
    for (Index vertex = 0; vertex < mesh.n_vertices(); ++vertex) {
      const Index node = mesh.node_of(vertex);
      if (owned.contains(node)) vertices_.push_back({owned.row(node), column_of(vertex)});
    }
    for (Index i = 0; i < mesh.n_cells(); ++i) {
      const Cell cell = mesh.cell(i);
      const auto [a, b] = std::minmax({column_of(cell.vertices[0]), column_of(cell.vertices[1])});
      std::fill(joined_.begin() + a + 1, joined_.begin() + b + 1, true);
    }
  }

  std::optional<Canvas> draw(const Subject& subject) override {
    std::vector<double> peaks(entries * joined_.size(), -infinity);
    for (const auto& [row, column] : vertices_) {
      const double value = subject.values[row];
      double* const own = &peaks[entries * column];
      if (std::isnan(value)) {
        own[gap] = 0;
        continue;
      }
      own[highest] = std::max(own[highest], value);
      own[lowest] = std::max(own[lowest], -value);
    }
    ranks_.max_each(peaks);
    if (ranks_.rank() != 0) return std::nullopt;

    const int bottom = top + size_ / 2;
    const Axis y(subject.scale, bottom, top, 0.04);
    Canvas canvas(left + size_ + 36, bottom + 60);
    draw_frame(subject, y, canvas);
    draw_curve(peaks, y, canvas);
    return canvas;
  }

 private:
  /// What a column holds: the largest of u and of -u, and 0 if a value is missing.
  enum Entry : std::size_t { highest, lowest, gap, entries };

  void draw_frame(const Subject& subject, const Axis& y, Canvas& canvas) const {
    for (const Axis::Tick& tick : y.ticks(70)) {
      const double at = std::floor(tick.place) + 0.5;
      canvas.stroke({x_.from(), at}, {x_.to(), at}, 1, {230, 232, 238});
    }
    for (const double bound : {subject.bounds.lower, subject.bounds.upper}) {
      if (!std::isfinite(bound) || !y.range().contains(bound)) continue;
      const double at = std::floor(y(bound)) + 0.5;
      for (int x = left; x + 6 < x_.to(); x += 12) {
        canvas.stroke({x + 0.0, at}, {x + 6.0, at}, 1.2, {214, 84, 104});
      }
    }
    draw_ticks(x_, y, canvas, has_cells_ ? 0 : 1);
    Lettering().write(unseen_bounds(subject), {x_.to(), y.from() + 42}, Align::right, canvas,
                      size_ / 2.0 - 24);
    const Lettering letters{14};
    letters.write(subject.name, {x_.from() - 14, top / 2.0}, Align::right, canvas);
    letters.write(has_cells_ ? "x" : "node", {left + size_ / 2.0, y.from() + 42}, Align::centre,
                  canvas);
  }

  void draw_curve(const std::vector<double>& peaks, const Axis& y, Canvas& canvas) const {
    constexpr Colour ink{44, 52, 132};
    Place pen{};
    constexpr double line = 2.2;
    constexpr double dot = 7;
    // The columns of the stretch of the curve that is being drawn.
    std::size_t length = 0;
    const auto lift_pen = [&] {
      if (length == 1) canvas.stroke(pen, pen, dot, ink);
      length = 0;
    };
    for (std::size_t column = 0; column < joined_.size(); ++column) {
      const double* const own = &peaks[entries * column];
      const bool is_empty = own[highest] == -infinity;
      if (!joined_[column] || (is_empty && own[gap] == 0)) lift_pen();
      if (is_empty) continue;
      const double x = left + static_cast<double>(column) / columns_a_pixel;
      Place near{x, y(own[highest])};
      Place far{x, y(-own[lowest])};
      if (std::abs(far.y - pen.y) < std::abs(near.y - pen.y)) std::swap(near, far);
      if (length > 0) canvas.stroke(pen, near, line, ink);
      canvas.stroke(near, far, has_dots_ ? dot : line, ink);
      pen = far;
      ++length;
    }
    lift_pen();
  }

  struct Vertex {
    Index row;
    Index column;
  };

  Communicator ranks_;
  int size_;
  bool has_cells_;
  bool has_dots_;
  Axis x_;
  /// For each column, whether a cell reaches it from the one before.
  std::vector<bool> joined_;
  std::vector<Vertex> vertices_;
};

}  // namespace

std::unique_ptr<Plot> make_curve_plot(const Domain& domain, int size) {
  return std::make_unique<CurvePlot>(domain, size);
}

}  // namespace ifrk
