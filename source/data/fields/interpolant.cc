#include "data/fields/interpolant.h"

#include <numeric>

#include "data/fields/delaunay.h"
#include "formula/intervals.h"
#include "mesh/geometry/cell_locator.h"
#include "mesh/geometry/mesh_lengths.h"
#include "text/text.h"

namespace ifrk {

namespace {

using Support = Samples::Support;
using Blend = Interpolant::Blend;

/// Samples at all combinations of some coordinates. Along an axis that has one, nothing varies.
class OnGrid : public Interpolant {
 public:
  struct Axis {
    std::vector<double> places;
    /// What it covers.
    Interval reach;
  };

  OnGrid(std::array<Axis, 3> axes, bool linear) : axes_(std::move(axes)), linear_(linear) {}

  std::optional<Blend> at(const Point& point) const override {
    Blend blend{{}, {1}};
    std::size_t count = 1;
    std::size_t stride = 1;
    for (unsigned k = 0; k < 3; stride *= axes_[k++].places.size()) {
      const auto& [places, reach] = axes_[k];
      if (places.size() == 1) continue;
      if (!reach.contains(point[k])) return std::nullopt;
      const auto below = static_cast<std::size_t>(
          std::upper_bound(places.begin() + 1, places.end() - 1, point[k]) - places.begin() - 1);
      double share =
          std::clamp((point[k] - places[below]) / (places[below + 1] - places[below]), 0.0, 1.0);
      if (!linear_ || std::abs(share - std::round(share)) < 1e-11)
        share = share < 0.5 - 1e-11 ? 0 : 1;
      for (std::size_t i = 0; i < count; ++i) {
        blend.samples[i] += below * stride;
        blend.samples[count + i] = blend.samples[i] + stride;
        blend.weights[count + i] = blend.weights[i] * share;
        blend.weights[i] *= 1 - share;
      }
      count *= 2;
    }
    return blend;
  }

 private:
  std::array<Axis, 3> axes_;
  bool linear_;
};

class OnMesh : public Interpolant {
 public:
  OnMesh(const Mesh& mesh, bool on_cells, bool linear)
      : locator_(mesh), on_cells_(on_cells), linear_(linear) {
    if (mesh.dimension() == mesh.space_dimension()) return;
    constexpr double single_precision = 1e-6;
    const Extent extent = extent_of(mesh);
    for (unsigned axis = 0; axis < 3; ++axis) {
      if (extent.upper[axis] - extent.lower[axis] <= single_precision * extent.diameter())
        plane_[axis] = extent.lower[axis];
    }
  }

  std::optional<Blend> at(const Point& given) const override {
    Point point{};
    for (unsigned axis = 0; axis < 3; ++axis) point[axis] = plane_[axis].value_or(given[axis]);
    const std::optional<Location> location = locator_.locate(point);
    if (!location) return std::nullopt;
    if (on_cells_) return Blend{{location->index}, {1}};
    const auto& weights = location->weights;
    if (!linear_)
      return Blend{
          {location->cell
               .vertices[std::max_element(weights.begin(), weights.end()) - weights.begin()]},
          {1}};
    Blend blend{{}, weights};
    std::copy(location->cell.begin(), location->cell.end(), blend.samples.begin());
    return blend;
  }

 private:
  CellLocator locator_;
  /// The coordinates that are the same all over the mesh.
  std::array<std::optional<double>, 3> plane_;
  bool on_cells_;
  bool linear_;
};

/// Linear between Delaunay's simplices. Just outside them, or if it is not `linear`, the nearest.
class OnPoints : public Interpolant {
 public:
  OnPoints(const std::vector<Point>& points, bool linear, const std::string& path)
      : axes_(spanned_axes(points)), points_(projected(points)), tree_(points_) {
    for (const Point& point : points_) box_.add(point);
    const double spacing =
        box_.diameter() / std::pow(points_.size(), 1.0 / static_cast<double>(axes_.size()));
    // Random points leave gaps of a few times their mean spacing.
    reach_ = 3 * spacing;
    for (unsigned axis = 0; axis < 3; ++axis) {
      const double margin =
          std::min(spacing, CellLocator::margin * (box_.upper[axis] - box_.lower[axis]));
      box_.lower[axis] -= margin;
      box_.upper[axis] += margin;
    }
    if (linear)
      simplices_.emplace(Mesh(delaunay(points_, axes_.size(), path, numbers_)), false, true);
  }

  std::optional<Blend> at(const Point& given) const override {
    const Point point = projected(given);
    for (unsigned axis = 0; axis < 3; ++axis) {
      if (!Interval{box_.lower[axis], box_.upper[axis]}.contains(point[axis])) return std::nullopt;
    }
    if (const std::optional<Index> same = tree_.nearest(point, 1e-12 * reach_))
      return Blend{{*same}, {1}};
    if (std::optional<Blend> blend = simplices_ ? simplices_->at(point) : std::nullopt) {
      for (std::size_t& sample : blend->samples) sample = numbers_[sample];
      return blend;
    }
    const std::optional<Index> nearest = tree_.nearest(point, reach_);
    return nearest ? std::optional(Blend{{*nearest}, {1}}) : std::nullopt;
  }

 private:
  static std::vector<unsigned> spanned_axes(const std::vector<Point>& points) {
    std::vector<unsigned> axes;
    for (unsigned axis = 0; axis < 3; ++axis) {
      const auto differs = [&](const Point& point) { return point[axis] != points[0][axis]; };
      if (std::any_of(points.begin(), points.end(), differs)) axes.push_back(axis);
    }
    return axes;
  }

  Point projected(const Point& point) const {
    Point own{};
    for (std::size_t k = 0; k < axes_.size(); ++k) own[k] = point[axes_[k]];
    return own;
  }

  std::vector<Point> projected(std::vector<Point> points) const {
    for (Point& point : points) point = projected(point);
    return points;
  }

  std::vector<unsigned> axes_;
  std::vector<Point> points_;
  ExtentTree tree_;
  /// Nothing outside it gets a value.
  Extent box_;
  double reach_ = 0;
  std::optional<OnMesh> simplices_;
  /// The point of each of their vertices.
  std::vector<Index> numbers_;
};

/// It reaches a quarter of a cell beyond its ends, as a mesh does.
OnGrid::Axis axis_through(std::vector<double> places, double beyond) {
  if (places.size() == 1) return {places, {}};
  const Interval reach{places.front() - beyond * (places[1] - places[0]),
                       places.back() + beyond * (places.back() - places.end()[-2])};
  return {std::move(places), reach};
}

std::array<OnGrid::Axis, 3> axes_of_array(const Samples& samples) {
  std::array<OnGrid::Axis, 3> axes;
  const double inset = samples.support == Support::pixels ? 0.5 : 0;
  for (unsigned k = 0; k < 3; ++k) {
    const double lower = samples.corners.value()[0][k];
    const double length = samples.corners.value()[1][k] - lower;
    std::vector<double> places(samples.shape[k]);
    for (std::size_t i = 0; i < places.size(); ++i)
      places[i] = lower + length * (static_cast<double>(i) + inset) /
                              (static_cast<double>(places.size()) - 1 + 2 * inset);
    axes[k] = axis_through(std::move(places), inset + CellLocator::margin);
  }
  return axes;
}

/// Clears the coordinates that do not count, or differ by rounding alone, as in a slice.
void flatten(Samples& samples) {
  Extent extent;
  for (Point& point : samples.points) {
    std::fill(point.begin() + samples.dimension, point.end(), 0);
    extent.add(point);
  }
  constexpr double rounding = 1e-14;
  for (unsigned axis = 0; axis < 3; ++axis) {
    if (extent.upper[axis] - extent.lower[axis] > rounding * extent.reach()) continue;
    for (Point& point : samples.points) point[axis] = extent.lower[axis];
  }
}

/// If the points are a full grid, puts the values in its order.
std::optional<std::array<OnGrid::Axis, 3>> as_grid(Samples& samples) {
  std::array<OnGrid::Axis, 3> axes;
  double count = 1;
  for (unsigned k = 0; k < 3; ++k) {
    std::vector<double> places;
    for (const Point& point : samples.points) places.push_back(point[k]);
    std::sort(places.begin(), places.end());
    places.erase(std::unique(places.begin(), places.end()), places.end());
    count *= static_cast<double>(places.size());
    axes[k] = axis_through(std::move(places), CellLocator::margin);
  }
  if (count > static_cast<double>(samples.points.size())) return std::nullopt;
  Field sorted(samples.values.size(), std::vector<double>(static_cast<std::size_t>(count), NAN));
  for (std::size_t row = 0; row < samples.points.size(); ++row) {
    std::size_t place = 0;
    for (unsigned k = 3; k-- > 0;) {
      const std::vector<double>& places = axes[k].places;
      place =
          place * places.size() +
          (std::lower_bound(places.begin(), places.end(), samples.points[row][k]) - places.begin());
    }
    for (std::size_t c = 0; c < sorted.size(); ++c) sorted[c][place] = samples.values[c][row];
  }
  samples.values = std::move(sorted);
  return axes;
}

void average_onto_vertices(Samples& samples) {
  const Mesh& mesh = samples.mesh.value();
  for (std::vector<double>& values : samples.values) {
    std::vector<double> means(mesh.n_vertices());
    std::vector<double> counts(mesh.n_vertices());
    for (Index cell = 0; cell < mesh.n_cells(); ++cell) {
      for (const Index vertex : mesh.cell(cell))
        means[vertex] += (values[cell] - means[vertex]) / ++counts[vertex];
    }
    values = std::move(means);
  }
  samples.support = Support::vertices;
}

}  // namespace

double Blend::of(const std::vector<double>& values) const {
  double sum = 0;
  Interval range{infinity, -infinity};
  for (std::size_t k = 0; k < samples.size(); ++k) {
    if (weights[k] == 0) continue;
    sum += weights[k] * values[samples[k]];
    range = hull(range, point(values[samples[k]]));
  }
  return std::isnan(sum) ? sum : std::clamp(sum, range.lower, range.upper);
}

std::optional<Point> find_jump(const std::vector<Point>& points, const Field& values) {
  std::vector<std::size_t> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](auto i, auto j) { return points[i] < points[j]; });
  const auto jump = std::adjacent_find(order.begin(), order.end(), [&](auto i, auto j) {
    return points[i] == points[j] &&
           std::any_of(values.begin(), values.end(), [&](const auto& own) {
             return own[i] != own[j] && !(std::isnan(own[i]) && std::isnan(own[j]));
           });
  });
  return jump == order.end() ? std::nullopt : std::optional(points[*jump]);
}

std::unique_ptr<Interpolant> make_interpolant(Samples& samples, bool linear,
                                              const std::string& path) {
  if (samples.support == Support::pixels || samples.support == Support::grid)
    return std::make_unique<OnGrid>(axes_of_array(samples), linear);
  if (samples.support == Support::points) {
    flatten(samples);
    if (const std::optional<Point> place = find_jump(samples.points, samples.values)) {
      throw InputError(path, "two rows give different values at " + describe(*place) + ".",
                       "Remove one of them, or head every coordinate x, y or z.");
    }
    if (auto axes = as_grid(samples)) return std::make_unique<OnGrid>(std::move(*axes), linear);
    return std::make_unique<OnPoints>(samples.points, linear, path);
  }
  if (linear && samples.support == Support::cells) average_onto_vertices(samples);
  return std::make_unique<OnMesh>(samples.mesh.value(), samples.support == Support::cells, linear);
}

}  // namespace ifrk
