#pragma once

#include <string>

#include "ifrk/operator/operator.h"
#include "mesh/distribution/piece.h"
#include "operator/materials/medium.h"

namespace ifrk {

/// The discretisations of div(D grad u) - c b . grad u with no flux through the boundary.
/// Differences need has_stencil(), and the other two are differences where that holds.
Operator central_differences(const Domain& domain, const Medium& medium, std::string name);
Operator finite_elements(const Domain& domain, const Medium& medium);
Operator voronoi_volumes(const Domain& domain, const Medium& medium);
/// Finite elements if all their rows average, else Voronoi volumes and a note.
Operator averaging_diffusion(const Domain& domain, const Medium& medium);

inline bool has_stencil(const Domain& domain, const Medium& medium) {
  const bool carries_regions =
      !medium.velocity.empty() && medium.capacity.by_region() && !domain.mesh.regions().empty();
  return domain.mesh.box() && medium.diffusivity.is_diagonal() && !carries_regions;
}

/// The base of the plug-ins for these.
class DiffusionModel : public OperatorModel, public WorksOnPieces {
 public:
  explicit DiffusionModel(const Parameters& parameters)
      : medium_(parameters.parent()), place_(parameters.parent().place("Model")) {}

  const Medium& medium() const { return medium_; }
  Operator build(const Domain& domain) const final { return build_in(domain, medium_); }
  Operator build_in(const Domain& domain, const Medium& medium) const {
    medium.check(domain);
    return discretise(domain, medium);
  }

 protected:
  /// Where the model was chosen, for messages.
  const std::string& place() const { return place_; }

 private:
  virtual Operator discretise(const Domain& domain, const Medium& medium) const = 0;

  Medium medium_;
  std::string place_;
};

}  // namespace ifrk
