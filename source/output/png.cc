#include <algorithm>
#include <cmath>

#include "ifrk/output/output.h"
#include "mesh/distribution/piece.h"
#include "output/files/snapshot_name.h"
#include "picture/lettering.h"
#include "picture/plot.h"
#include "text/limits.h"
#include "text/text.h"

namespace ifrk {
namespace {

View read_view(const Parameters& parameters) {
  constexpr double degree = M_PI / 180;
  View view;
  view.size = parameters.integer("Size", 640, {100, 4000}, "The mesh's longer side, in pixels.");
  const double azimuth =
      degree * parameters.number("Azimuth", -58, {-360, 360},
                                 "In space, the viewer's angle from the x axis, in degrees.");
  const double elevation =
      degree * parameters.number("Elevation", 26, {-90, 90},
                                 "In space, the viewer's angle above the x-y plane, in degrees.");
  view.eye = {std::cos(azimuth) * std::cos(elevation), std::sin(azimuth) * std::cos(elevation),
              std::sin(elevation)};

  const std::string cut = parameters.text(
      "Cut", "x, y, z",
      "A solid is cut at its middle across these axes, and loses the part nearest the viewer. "
      "With none, its outside is shown.");
  const std::vector<std::string> names{"x", "y", "z", "none"};
  for (const std::string& name : split(cut, ',')) {
    const std::size_t axis = std::find(names.begin(), names.end(), canonical(name)) - names.begin();
    if (axis == names.size()) {
      parameters.fail("Cut", '"' + name + "\" is no axis.", "List some of x, y, z, or write none.");
    }
    if (axis < 3) view.cut[axis] = true;
  }
  return view;
}

Canvas two_abreast(std::vector<Canvas>& pictures) {
  if (pictures.size() == 1) return std::move(pictures.front());
  int width = 0;
  int height = 0;
  for (const Canvas& picture : pictures) {
    width = std::max(width, picture.width());
    height = std::max(height, picture.height());
  }
  const auto count = static_cast<int>(pictures.size());
  Canvas all(2 * width, (count + 1) / 2 * height);
  for (int k = 0; k < count; ++k) {
    for (int y = 0; y < pictures[k].height(); ++y)
      std::copy_n(&pictures[k].at(0, y), pictures[k].width(),
                  &all.at(k % 2 * width, k / 2 * height + y));
  }
  return all;
}

class Png : public Output, public WorksOnPieces {
 public:
  explicit Png(Parameters& parameters)
      : parameters_(parameters),
        view_(read_view(parameters)),
        shown_(parameters.text("Field", "auto",
                               "What to draw: a list of species, by default the first four; or of "
                               "several components their norm, or u0, u1, ...")) {}

  void prepare(const OutputSetup& setup) override {
    choose_field(setup);
    constexpr double bytes_a_pixel = 64;
    limits::require_memory(
        bytes_a_pixel * static_cast<double>(panels_.size()) * view_.size * view_.size,
        parameters_.place("Size"), "a picture of this size", "Choose a smaller one.");
    const Domain& domain = setup.domain;
    ranks_ = domain.communicator;
    plot_ = domain.mesh.space_dimension() <= 1 || domain.mesh.n_cells() == 0
                ? make_curve_plot(domain, view_.size)
                : make_colour_plot(domain, view_);
  }

  void write(const Snapshot& snapshot, Folder& folder) override {
    std::vector<Canvas> pictures;
    for (const auto& [name, component, bounds] : panels_) {
      const std::vector<double>& values = component ? snapshot.field[*component] : snapshot.norms;
      if (std::optional<Canvas> picture =
              plot_->draw({name, values, scale_for(range_of(values), bounds), bounds}))
        pictures.push_back(std::move(*picture));
    }
    plot_->forget_mesh();
    if (pictures.empty()) return;
    Canvas canvas = two_abreast(pictures);
    const double time = snapshot.times.back();
    const bool is_steady = snapshot.is_steady || time == infinity;
    Lettering{15, {28, 32, 48}}.write(is_steady ? "steady" : "t = " + rounded(time),
                                      {canvas.width() / 2.0, Plot::top / 2.0}, Align::centre,
                                      canvas);
    folder.write(snapshot_name(snapshot.times.size() - 1) + ".png",
                 [&](std::ostream& file) { canvas.write_png(file); });
  }

 private:
  struct Panel {
    std::string name;
    /// None for the norm.
    std::optional<std::size_t> component;
    Interval bounds;
  };

  void choose_field(const OutputSetup& setup) {
    std::vector<std::string> names;
    std::vector<Panel> all;
    const bool is_ball = setup.species.empty() && setup.components > 1;
    for (unsigned k = 0; k < setup.components; ++k) {
      names.push_back(!setup.species.empty() ? setup.species[k].name
                      : is_ball              ? concat("u", k)
                                             : "u");
      // No component exceeds the norm.
      all.push_back({names[k], k,
                     !setup.species.empty() ? setup.species[k].bounds
                     : is_ball              ? Interval{-setup.bounds.upper, setup.bounds.upper}
                                            : setup.bounds});
    }
    if (is_ball) {
      names.emplace_back("norm");
      all.push_back({"|u|", std::nullopt, setup.bounds});
    }
    if (canonical(shown_) == "auto") {
      panels_.assign(is_ball ? all.end() - 1 : all.begin(),
                     is_ball || all.size() < 4 ? all.end() : all.begin() + 4);
      return;
    }
    for (const std::string& wanted : split(shown_, ',')) {
      const auto found = std::find_if(names.begin(), names.end(), [&](const std::string& name) {
        return canonical(name) == canonical(wanted);
      });
      if (found == names.end())
        parameters_.fail("Field", "this run has no field \"" + wanted + "\".",
                         "Choose from: auto, " + join(names, ", ") + ".");
      panels_.push_back(all[found - names.begin()]);
    }
    if (panels_.empty() || panels_.size() > all.size())
      parameters_.fail("Field", "this is no list of fields.", "Give auto, or each at most once.");
  }

  Interval range_of(const std::vector<double>& values) const {
    std::array<double, 2> peaks{-infinity, -infinity};
    for (const double value : values) {
      peaks = {std::max(peaks[0], -value), std::max(peaks[1], value)};
    }
    ranks_.max_each(peaks);
    return {-peaks[0], peaks[1]};
  }

  Parameters parameters_;
  View view_;
  std::string shown_;

  Communicator ranks_;
  std::unique_ptr<Plot> plot_;
  std::vector<Panel> panels_;
};

}  // namespace

IFRK_REGISTER(Png, "png",
              "A picture, on the scale of the bounds unless the field uses little of it");

}  // namespace ifrk
