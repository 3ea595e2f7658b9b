#include "operator/materials/velocity.h"

#include <cmath>

#include "algebra/ranks.h"
#include "operator/materials/coefficient.h"
#include "text/text.h"

namespace ifrk {

Velocity::Velocity(const Parameters& section) : place_(section.place("Velocity")) {
  const std::string list =
      section.text("Velocity", "",
                   "Adds -b . grad u. One formula in x, y and z for each axis, separated by `;`.");
  std::vector<std::string> parts = split(list, ';');
  if (!parts.empty() && parts.back().empty()) parts.pop_back();
  for (const std::string& part : parts) {
    components_.push_back(section.compile("Velocity", part, {"x", "y", "z"}));
  }
}

void Velocity::check(const Domain& domain) const {
  if (empty()) return;
  const unsigned axes = domain.mesh.space_dimension();
  if (components_.size() < axes || components_.size() > 3) {
    throw InputError(place_,
                     concat("the mesh needs one formula for each axis: ", axes, ", not ",
                            components_.size(), "."),
                     "Separate them by semicolons, as in -y; x.");
  }
  together(domain.communicator, [&] {
    std::vector<Point> points;
    points.reserve(domain.owned.size());
    for (const Index node : domain.owned) points.push_back(domain.mesh.position(node));
    for (const Point& velocity : at(points)) {
      for (unsigned axis = axes; axis < 3; ++axis) {
        if (velocity[axis] == 0) continue;
        throw InputError(
            place_, concat("the mesh has no extent in ", "xyz"[axis], ", but the velocity has."),
            concat("Give one formula for each axis: ", axes, "."));
      }
    }
  });
}

Velocity Velocity::reversed() const {
  Velocity other = *this;
  other.sign_ = -sign_;
  return other;
}

std::vector<Point> Velocity::at(const std::vector<Point>& points) const {
  std::vector<Point> velocities(points.size());
  for (unsigned axis = 0; axis < components_.size(); ++axis) {
    const std::vector<double> values = components_[axis].at(points);
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (!std::isfinite(values[k])) {
        throw InputError(place_, "the velocity is not finite at " + describe(points[k]) + ".",
                         "Give formulas that hold everywhere in the mesh.");
      }
      velocities[k][axis] = sign_ * values[k];
    }
  }
  return velocities;
}

}  // namespace ifrk
