#include "picture/raster.h"

#include "mesh/geometry/points.h"
#include "picture/lighting.h"

namespace ifrk {
namespace {

/// The samples of a pixel along each side.
constexpr int oversampling = 2;
constexpr Index no_triangle = std::numeric_limits<Index>::max();

/// The weights of a triangle's corners at a sample.
class Barycentric {
 public:
  Barycentric(const Point& a, const Point& b, const Point& c)
      : a_(a), b_(b - a), c_(c - a), scale_(1 / (b_[0] * c_[1] - b_[1] * c_[0])) {}

  Point at(int x, int y) const {
    const double second = scale_ * ((x - a_[0]) * c_[1] - (y - a_[1]) * c_[0]);
    const double third = scale_ * (b_[0] * (y - a_[1]) - b_[1] * (x - a_[0]));
    return {1 - second - third, second, third};
  }

 private:
  Point a_;
  Point b_;
  Point c_;
  double scale_;
};

/// The nearest triangle at each sample. Samples lie at whole coordinates.
class DepthBuffer {
 public:
  DepthBuffer(const Surface& surface, const Camera& camera)
      : surface_(surface),
        width_(camera.width() * oversampling),
        height_(camera.height() * oversampling),
        triangles_(static_cast<std::size_t>(width_) * height_, no_triangle) {
    projected_.reserve(surface.spots.size());
    for (const Surface::Spot& spot : surface.spots) {
      projected_.push_back(oversampling * camera.project(spot.position) - Point{0.5, 0.5, 0});
    }
    std::vector<float> nearest_so_far(triangles_.size(), -1);
    // The last are the sections, and often the top. They hide most of a porous solid.
    for (Index triangle = surface.triangles.size(); triangle-- > 0;) draw(triangle, nearest_so_far);
  }

  Index triangle_at(int x, int y) const { return triangles_[y * width_ + x]; }

  Barycentric barycentric(const Surface::Triangle& triangle) const {
    const auto& [a, b, c] = triangle.spots;
    return {projected_[a], projected_[b], projected_[c]};
  }

 private:
  void draw(Index number, std::vector<float>& nearest_so_far) {
    // So that rounding opens no crack between two triangles.
    constexpr double slack = 1e-9;
    const Surface::Triangle& triangle = surface_.triangles[number];
    const auto& [a, b, c] = triangle.spots;
    const Point nearnesses{projected_[a][2], projected_[b][2], projected_[c][2]};
    Extent box;
    for (const Index spot : triangle.spots) box.add(projected_[spot]);
    // Coordinates are above -1, so truncation rounds as it should.
    const auto first = [&](unsigned axis) { return static_cast<int>(box.lower[axis] + 1 - slack); };
    const auto last = [&](unsigned axis) { return static_cast<int>(box.upper[axis] + slack); };
    const bool is_cut = surface_.is_cut();
    const auto nearest = static_cast<float>(box.upper[2]);
    const Barycentric corners = barycentric(triangle);
    for (int y = first(1); y <= last(1); ++y) {
      for (int x = first(0); x <= last(0); ++x) {
        const int sample = y * width_ + x;
        if (nearest < nearest_so_far[sample]) continue;
        const Point weights = corners.at(x, y);
        if (!(weights[0] > -slack && weights[1] > -slack && weights[2] > -slack)) continue;
        const auto nearness = static_cast<float>(dot(weights, nearnesses));
        if (nearness < nearest_so_far[sample]) continue;
        if (is_cut && !surface_.remains(triangle, position(triangle, weights))) continue;
        triangles_[sample] = number;
        nearest_so_far[sample] = nearness;
      }
    }
  }

  Point position(const Surface::Triangle& triangle, const Point& weights) const {
    Point sum{};
    for (unsigned k = 0; k < 3; ++k) {
      sum = sum + weights[k] * surface_.spots[triangle.spots[k]].position;
    }
    return sum;
  }

  const Surface& surface_;
  int width_;
  int height_;
  std::vector<Index> triangles_;
  std::vector<Point> projected_;
};

/// The value comes from the first sample that meets the surface, and the shade from them all.
Pixel resolve(const Surface& surface, const DepthBuffer& buffer,
              const std::optional<Lighting>& lighting, int column, int row) {
  constexpr int samples = oversampling * oversampling;
  Pixel pixel;
  Index previous = no_triangle;
  Shade shade;
  Shade sum{0, 0};
  for (int k = 0; k < samples; ++k) {
    const int x = column * oversampling + k % oversampling;
    const int y = row * oversampling + k / oversampling;
    const Index number = buffer.triangle_at(x, y);
    if (number == no_triangle) {
      sum.white += 1;
      continue;
    }
    if (previous == no_triangle || (lighting && number != previous)) {
      const Surface::Triangle& triangle = surface.triangles[number];
      const Point weights = buffer.barycentric(triangle).at(x, y);
      if (previous == no_triangle) {
        pixel = {triangle.spots,
                 {static_cast<float>(weights[1]), static_cast<float>(weights[2])},
                 number};
      }
      if (lighting) shade = lighting->at(triangle, weights);
      previous = number;
    }
    sum = {sum.gain + shade.gain, sum.white + shade.white};
  }
  pixel.gain = static_cast<std::uint8_t>(255 * sum.gain / samples);
  pixel.white = static_cast<std::uint8_t>(255 * sum.white / samples);
  return pixel;
}

}  // namespace

std::vector<Pixel> rasterise(const Surface& surface, const Camera& camera, bool shaded) {
  const DepthBuffer buffer(surface, camera);
  std::optional<Lighting> lighting;
  if (shaded) lighting.emplace(surface, camera);
  std::vector<Pixel> pixels;
  pixels.reserve(camera.width() * camera.height());
  for (int row = 0; row < camera.height(); ++row) {
    for (int column = 0; column < camera.width(); ++column) {
      pixels.push_back(resolve(surface, buffer, lighting, column, row));
    }
  }
  return pixels;
}

}  // namespace ifrk
