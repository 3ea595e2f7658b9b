#include <algorithm>
#include <cmath>
#include <map>

#include "mesh/geometry/points.h"
#include "operator/domain/ghosts.h"
#include "picture/colour_map.h"
#include "picture/lettering.h"
#include "picture/raster.h"
#include "picture/remnant.h"

namespace ifrk {
namespace {

constexpr int least_side = 200;
constexpr int bar_gap = 32;
constexpr int bar_width = 16;
constexpr int label_room = 84;
/// For a row of labels, and one for the bounds.
constexpr int room_below = 52;
constexpr Colour no_value{208, 210, 214};

/// The mesh is rasterised once. A pixel's value is then a weighted sum over a few nodes, so each
/// rank adds up those that it owns, and nobody needs another's nodes.
class ColourPlot : public Plot {
 public:
  ColourPlot(const Domain& domain, Surface surface, const View& view, bool is_plane)
      : ranks_(domain.communicator),
        is_plane_(is_plane),
        camera_(surface, view),
        pixels_(rasterise(surface, camera_, !is_plane && domain.mesh.dimension() > 1)),
        owned_(owned_in_whole(domain)) {
    // Only the spots that are seen are kept, in the order in which they are needed.
    constexpr Index unseen = std::numeric_limits<Index>::max();
    std::vector<Index> numbers(surface.spots.size(), unseen);
    for (Pixel& pixel : pixels_) {
      for (Index& spot : pixel.spots) {
        if (numbers[spot] == unseen) numbers[spot] = add_spot(surface.spots[spot]);
        spot = numbers[spot];
      }
    }
    surface_.emplace(std::move(surface));
  }

  std::optional<Canvas> draw(const Subject& subject) override {
    if (surface_) habitats_[subject.name] = find_habitat(subject.values, *surface_);
    const Habitat& habitat = habitats_[subject.name];
    std::vector<double> shares = shares_of_scale(subject, habitat);
    ranks_.sum_each(shares);
    if (ranks_.rank() != 0) return std::nullopt;

    const int width = std::max(camera_.width(), least_side);
    const int height = std::max(camera_.height(), least_side);
    const int x = is_plane_ ? left : left / 2;
    const int y = top + (height - camera_.height()) / 2;
    Canvas canvas(x + width + bar_gap + bar_width + label_room, top + height + room_below);
    paint(shares, x, y, canvas);
    for (std::size_t k = 0; k < habitat.dots.size(); ++k) {
      const Dot& dot = habitat.dots[k];
      canvas.dot({x + dot.place.x, y + dot.place.y}, dot.radius,
                 colour_at(shares[pixels_.size() + k]));
    }
    if (is_plane_) {
      draw_ticks(Axis(camera_.across(), x, x + camera_.width()),
                 Axis(camera_.upwards(), y + camera_.height(), y), canvas);
    }
    draw_bar(subject, x + width + bar_gap, height, canvas);
    return canvas;
  }

  void forget_mesh() override {
    surface_.reset();
    owned_ = std::vector<Index>();
  }

 private:
  /// An owned node's part in the value at a spot.
  struct Term {
    Index spot;
    Index row;
    float weight;
  };

  /// Lines and lone points are drawn as dots, each at a share of the way between two spots.
  struct Dot {
    Place place;
    double radius;
    std::array<Index, 2> spots;
    double share;
  };

  /// Where a field lives. Both are empty if that is everywhere.
  struct Habitat {
    std::vector<bool> has_pixel;
    std::vector<Dot> dots;
  };

  /// Calls use(row, weight) for this rank's nodes of a spot.
  template <class Use>
  void for_own_nodes(const Surface::Spot& spot, const Use& use) const {
    for (unsigned k = 0; k < 2; ++k) {
      const auto weight = static_cast<float>(k == 0 ? 1 - spot.share : spot.share);
      const auto row = std::lower_bound(owned_.begin(), owned_.end(), spot.nodes[k]);
      if (weight > 0 && row != owned_.end() && *row == spot.nodes[k])
        use(static_cast<Index>(row - owned_.begin()), weight);
    }
  }

  Index add_spot(const Surface::Spot& spot) {
    for_own_nodes(spot, [&](Index row, float weight) {
      terms_.push_back({n_spots_, row, weight});
    });
    return n_spots_++;
  }

  Habitat find_habitat(const std::vector<double>& values, const Surface& surface) {
    const auto is_nan = [](double value) { return std::isnan(value); };
    if (ranks_.max(std::any_of(values.begin(), values.end(), is_nan) ? 1 : 0) == 0) return {};
    std::vector<double> gaps(surface.spots.size());
    for (std::size_t spot = 0; spot < gaps.size(); ++spot) {
      for_own_nodes(surface.spots[spot], [&](Index row, float /*weight*/) {
        gaps[spot] += is_nan(values[row]) ? 1 : 0;
      });
    }
    ranks_.sum_each(gaps);
    std::vector<bool> has_value(gaps.size());
    std::transform(gaps.begin(), gaps.end(), has_value.begin(), [](double n) { return n == 0; });
    const Remnant remnant(surface, has_value);
    Habitat habitat;
    habitat.has_pixel.reserve(pixels_.size());
    for (const Pixel& pixel : pixels_)
      habitat.has_pixel.push_back(pixel.gain > 0 && remnant.is_filled[pixel.triangle]);
    for (const Remnant::Stroke& stroke : remnant.strokes) add_dots(stroke, surface, habitat.dots);
    return habitat;
  }

  void add_dots(const Remnant::Stroke& stroke, const Surface& surface, std::vector<Dot>& dots) {
    constexpr double line_radius = 2.5;
    constexpr double marker_radius = 6;
    const Surface::Spot& from = surface.spots[stroke.spots[0]];
    const Surface::Spot& to = surface.spots[stroke.spots[1]];
    const std::array spots{add_spot(from), add_spot(to)};
    const double radius = stroke.spots[0] == stroke.spots[1] ? marker_radius : line_radius;
    const auto steps =
        static_cast<int>(2 * norm(camera_.project(to.position) - camera_.project(from.position))) +
        1;
    for (int step = 0; step <= steps; ++step) {
      const double share = static_cast<double>(step) / steps;
      const Point position = from.position + share * (to.position - from.position);
      const Point seen = camera_.project(position);
      if (surface.remains(surface.triangles[stroke.triangle], position) &&
          !is_hidden(seen, surface))
        dots.push_back({{seen[0], seen[1]}, radius, spots, share});
    }
  }

  bool is_hidden(const Point& seen, const Surface& surface) const {
    // In pixels. The depth of a steep face changes so much within one.
    constexpr double slack = 4;
    const int column = std::clamp(static_cast<int>(seen[0]), 0, camera_.width() - 1);
    const int row = std::clamp(static_cast<int>(seen[1]), 0, camera_.height() - 1);
    const Pixel& pixel = pixels_[row * camera_.width() + column];
    if (pixel.gain == 0) return false;
    const auto nearness = [&](unsigned k) {
      return camera_.project(surface.spots[surface.triangles[pixel.triangle].spots[k]].position)[2];
    };
    return pixel.blend(nearness(0), nearness(1), nearness(2)) > seen[2] + slack;
  }

  Colour colour_at(double share) const { return std::isnan(share) ? no_value : colours_(share); }

  /// This rank's part of each pixel's and then each dot's place on the scale, from 0 to 1.
  std::vector<double> shares_of_scale(const Subject& subject, const Habitat& habitat) const {
    const Axis scale(subject.scale, 0, 1);
    std::vector<double> at_spots(n_spots_);
    for (const Term& term : terms_) {
      at_spots[term.spot] += term.weight * scale(subject.values[term.row]);
    }
    std::vector<double> shares;
    shares.reserve(pixels_.size() + habitat.dots.size());
    for (const Pixel& pixel : pixels_) {
      const auto [a, b, c] = pixel.spots;
      const bool has_value = habitat.has_pixel.empty() || habitat.has_pixel[shares.size()];
      shares.push_back(has_value ? pixel.blend(at_spots[a], at_spots[b], at_spots[c]) : NAN);
    }
    for (const Dot& dot : habitat.dots)
      shares.push_back((1 - dot.share) * at_spots[dot.spots[0]] +
                       dot.share * at_spots[dot.spots[1]]);
    return shares;
  }

  void paint(const std::vector<double>& shares, int x, int y, Canvas& canvas) const {
    for (int row = 0, i = 0; row < camera_.height(); ++row) {
      for (int column = 0; column < camera_.width(); ++column, ++i) {
        const Colour colour = colour_at(shares[i]);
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
    letters.write(unseen_bounds(subject), {canvas.width() - 12.0, canvas.height() - 12.0},
                  Align::right, canvas);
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
  /// These two until the mesh is forgotten.
  std::vector<Index> owned_;
  std::optional<Surface> surface_;
  /// By the subject's name.
  std::map<std::string, Habitat> habitats_;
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
