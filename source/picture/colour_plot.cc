#include <algorithm>
#include <cmath>

#include "operator/domain/ghosts.h"
#include "picture/colour_map.h"
#include "picture/lettering.h"
#include "picture/raster.h"

namespace ifrk {
namespace {

constexpr int least_side = 200;
constexpr int bar_gap = 32;
constexpr int bar_width = 16;
constexpr int label_room = 84;

/// The mesh is rasterised once. A pixel's value is then a weighted sum over a few nodes, so each
/// rank adds up those that it owns, and nobody needs another's nodes.
class ColourPlot : public Plot {
 public:
  ColourPlot(const Domain& domain, const Surface& surface, const View& view, bool is_plane)
      : ranks_(domain.communicator),
        is_plane_(is_plane),
        camera_(surface, view),
        pixels_(rasterise(surface, camera_, !is_plane && domain.mesh.dimension() > 1)) {
    // Only the spots that are seen are kept, in the order in which they are needed.
    constexpr Index unseen = std::numeric_limits<Index>::max();
    std::vector<Index> numbers(surface.spots.size(), unseen);
    const std::vector<Index> owned = owned_in_whole(domain);
    for (Pixel& pixel : pixels_) {
      for (Index& spot : pixel.spots) {
        if (numbers[spot] == unseen) numbers[spot] = add_spot(surface.spots[spot], owned);
        spot = numbers[spot];
      }
    }
  }

  std::optional<Canvas> draw(const Subject& subject) const override {
    std::vector<double> shares = shares_of_scale(subject);
    ranks_.sum_each(shares);
    if (ranks_.rank() != 0) return std::nullopt;

    const int width = std::max(camera_.width(), least_side);
    const int height = std::max(camera_.height(), least_side);
    const int x = is_plane_ ? left : left / 2;
    const int y = top + (height - camera_.height()) / 2;
    Canvas canvas(x + width + bar_gap + bar_width + label_room, top + height + 40);
    paint(shares, x, y, canvas);
    if (is_plane_) {
      draw_ticks(Axis(camera_.across(), x, x + camera_.width()),
                 Axis(camera_.upwards(), y + camera_.height(), y), canvas);
    }
    draw_bar(subject, x + width + bar_gap, height, canvas);
    return canvas;
  }

 private:
  /// An owned node's part in the value at a spot.
  struct Term {
    Index spot;
    Index row;
    float weight;
  };

  Index add_spot(const Surface::Spot& spot, const std::vector<Index>& owned) {
    for (unsigned k = 0; k < 2; ++k) {
      const auto weight = static_cast<float>(k == 0 ? 1 - spot.share : spot.share);
      const auto row = std::lower_bound(owned.begin(), owned.end(), spot.nodes[k]);
      if (weight > 0 && row != owned.end() && *row == spot.nodes[k]) {
        terms_.push_back({n_spots_, static_cast<Index>(row - owned.begin()), weight});
      }
    }
    return n_spots_++;
  }

  /// This rank's part of each pixel's place on the scale, from 0 to 1.
  std::vector<double> shares_of_scale(const Subject& subject) const {
    const Axis scale(subject.scale, 0, 1);
    std::vector<double> at_spots(n_spots_);
    for (const Term& term : terms_) {
      at_spots[term.spot] += term.weight * scale(subject.values[term.row]);
    }
    std::vector<double> shares(pixels_.size());
    std::transform(pixels_.begin(), pixels_.end(), shares.begin(), [&](const Pixel& pixel) {
      const double first = at_spots[pixel.spots[0]];
      return first + pixel.weights[0] * (at_spots[pixel.spots[1]] - first) +
             pixel.weights[1] * (at_spots[pixel.spots[2]] - first);
    });
    return shares;
  }

  void paint(const std::vector<double>& shares, int x, int y, Canvas& canvas) const {
    for (int row = 0, i = 0; row < camera_.height(); ++row) {
      for (int column = 0; column < camera_.width(); ++column, ++i) {
        const Colour colour = colours_(shares[i]);
        const auto shaded = [pixel = pixels_[i]](unsigned level) {
          return static_cast<std::uint8_t>(level * pixel.gain / 255 + pixel.white);
        };
        canvas.at(x + column, y + row) = {shaded(colour[0]), shaded(colour[1]), shaded(colour[2])};
      }
    }
  }

  void draw_bar(const Subject& subject, int x, int height, Canvas& canvas) const {
    for (int row = 0; row < height; ++row) {
      std::fill_n(&canvas.at(x, top + row), bar_width, colours_(1 - (row + 0.5) / height));
    }
    Lettering{14}.write(subject.name, {x + bar_width / 2.0, top / 2.0}, Align::centre, canvas);

    const Axis axis(subject.scale, top + height - 1, top);
    const auto [lower, upper] = axis.range();
    const int digits = 4 + static_cast<int>(std::log10(
                               std::max({1.0, -lower / (upper - lower), upper / (upper - lower)})));
    std::vector<Axis::Tick> ticks{{axis.from(), rounded(lower, digits)},
                                  {axis.to(), rounded(upper, digits)}};
    for (const Axis::Tick& tick : axis.ticks(70)) {
      if (tick.place > axis.to() + 20 && tick.place < axis.from() - 20) ticks.push_back(tick);
    }
    const Lettering letters;
    const double right = x + bar_width;
    for (const auto& [place, label] : ticks) {
      const double y = std::round(place) + 0.5;
      canvas.stroke({right + 0.5, y}, {right + 4.5, y}, 1, letters.ink);
      letters.write(label, {right + 9, y}, Align::left, canvas, label_room - 12);
    }
  }

  Communicator ranks_;
  bool is_plane_;
  Camera camera_;
  std::vector<Pixel> pixels_;
  Index n_spots_ = 0;
  std::vector<Term> terms_;
  ColourMap colours_;
};

}  // namespace

std::unique_ptr<Plot> make_colour_plot(const Domain& domain, const View& view) {
  const bool is_plane = domain.mesh.space_dimension() == 2;
  const View seen = is_plane ? View{view.size, {0, 0, 1}} : view;
  return std::make_unique<ColourPlot>(domain, Surface(domain.mesh, seen), seen, is_plane);
}

}  // namespace ifrk
