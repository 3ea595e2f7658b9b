#pragma once

#include <map>

#include "boundary/faces.h"
#include "operator/domain/owned_nodes.h"
#include "operator/materials/control_volumes.h"

namespace ifrk {

/// Finds faces, and shares their areas among the nodes as the operator does, so that a linear field
/// is steady under its flux. Fluxes, flows and integrals over boundaries all take their areas here.
class FaceShares : public BoundaryFaces {
 public:
  /// `volumes` are the operator's, or null if it has none.
  FaceShares(const Domain& domain, const ControlVolumes* volumes);

  /// Adds to `areas`, by places in Domain::owned, the shares of a face that `of` has given.
  void add(const FaceVertices& face, std::map<Index, double>& areas) const;
  /// The shares of all faces of a label. None is zero.
  std::map<Index, double> areas(const std::string& label, const std::string& place);

 private:
  bool add_exposures(const FaceVertices& face, std::map<Index, double>& areas) const;
  std::array<double, 8> by_corner(const FaceVertices& face) const;

  const Domain& domain_;
  OwnedNodes owned_;
  Coordinates coordinates_;
  bool by_circumcentres_ = false;
  std::function<bool(const FaceVertices&)> holds_;
  std::multimap<FaceVertices, const Exposure*> exposures_;
};

}  // namespace ifrk
