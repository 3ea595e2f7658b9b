#pragma once

#include <string>
#include <utility>

#include "ifrk/operator/operator.h"
#include "operator/diffusion/diffusivity.h"
#include "operator/diffusion/velocity.h"
#include "operator/materials/control_volumes.h"

namespace ifrk {

/// The discretisations of div(D grad u) with no flux through the boundary.
Operator central_differences(const Domain& domain, const Box& box, const Diffusivity& diffusivity);
Operator finite_elements(const Domain& domain, const Diffusivity& diffusivity);
Operator voronoi_volumes(const Domain& domain, const Diffusivity& diffusivity);
/// Finite elements if all their rows average, else Voronoi volumes and a note.
Operator averaging_diffusion(const Domain& domain, const Diffusivity& diffusivity);

/// The base of the plug-ins for L u = div(D grad u) - b . grad u.
class DiffusionModel : public OperatorModel {
 public:
  explicit DiffusionModel(const Parameters& parameters)
      : diffusivity_(parameters.parent()),
        velocity_(parameters.parent()),
        place_(parameters.parent().place("Model")) {}

  Operator build(const Domain& domain) const final {
    Operator result = velocity_.added_to(discretise(domain, diffusivity_), domain);
    result.control_volumes = std::make_shared<const ControlVolumes>();
    return result;
  }

 protected:
  /// Where the model was chosen, for messages.
  const std::string& place() const { return place_; }

 private:
  virtual Operator discretise(const Domain& domain, const Diffusivity& diffusivity) const = 0;

  Diffusivity diffusivity_;
  Velocity velocity_;
  std::string place_;
};

}  // namespace ifrk
