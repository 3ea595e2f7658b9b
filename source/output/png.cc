#include <algorithm>
#include <cmath>

#include "ifrk/output/output.h"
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

class Png : public Output {
 public:
  explicit Png(Parameters& parameters)
      : parameters_(parameters),
        view_(read_view(parameters)),
        shown_(canonical(parameters.text(
            "Field", "auto", "What to draw of several components: their norm, or u0, u1, ..."))) {}

  void prepare(const OutputSetup& setup) override {
    choose_field(setup);
    constexpr double bytes_a_pixel = 64;
    limits::require_memory(bytes_a_pixel * view_.size * view_.size, parameters_.place("Size"),
                           "a picture of this size", "Choose a smaller one.");
    const Domain& domain = setup.domain;
    ranks_ = domain.communicator;
    plot_ = domain.mesh.space_dimension() <= 1 || domain.mesh.n_cells() == 0
                ? make_curve_plot(domain, view_.size)
                : make_colour_plot(domain, view_);
  }

  void write(const Snapshot& snapshot, Folder& folder) override {
    const std::vector<double>& values = component_ ? snapshot.field[*component_] : snapshot.norms;
    std::optional<Canvas> canvas =
        plot_->draw({name_, values, widened_to(range_of(values), bounds_), bounds_});
    if (!canvas) return;
    Lettering{15, {28, 32, 48}}.write("t = " + rounded(snapshot.times.back()),
                                      {canvas->width() / 2.0, Plot::top / 2.0}, Align::centre,
                                      *canvas);
    folder.write(snapshot_name(snapshot.times.size() - 1) + ".png",
                 [&](std::ostream& file) { canvas->write_png(file); });
  }

 private:
  void choose_field(const OutputSetup& setup) {
    std::vector<std::string> names;
    for (unsigned k = 0; k < setup.components; ++k) names.push_back(concat("u", k));
    if (setup.components == 1) names = {"u"};
    if (setup.components > 1) names.emplace_back("norm");

    name_ = shown_ == "auto" ? names.back() : shown_;
    const std::size_t place = std::find(names.begin(), names.end(), name_) - names.begin();
    if (place == names.size()) {
      parameters_.fail("Field", "this run has no field \"" + shown_ + "\".",
                       "Choose from: auto, " + join(names, ", ") + ".");
    }
    bounds_ = setup.bounds;
    if (place == setup.components) {
      name_ = "|u|";
      return;
    }
    component_ = place;
    // No component exceeds the norm.
    if (setup.components > 1) bounds_.lower = -bounds_.upper;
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
  std::string name_;
  /// None for the norm.
  std::optional<std::size_t> component_;
  Interval bounds_;
};

}  // namespace

IFRK_REGISTER(Png, "png", "A picture, with its scale fixed to the bounds");

}  // namespace ifrk
