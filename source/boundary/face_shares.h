#pragma once

#include <map>
#include <set>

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

  /// As for BoundaryFaces, and measures the stairs among them.
  std::vector<FaceVertices> of(const std::string& label, const std::string& place);
  /// The part of a face's area that counts: less than 1 on the stairs of a cut or a typed region.
  double true_part(const FaceVertices& face) const;

  /// Adds to `areas`, by places in Domain::owned, the shares of a face that `of` has given.
  void add(const FaceVertices& face, std::map<Index, double>& areas) const;
  /// The shares of all faces of a label. None is zero.
  std::map<Index, double> areas(const std::string& label, const std::string& place);

 private:
  void measure_stairs(const std::vector<FaceVertices>& surface);
  bool add_exposures(const FaceVertices& face, double part, std::map<Index, double>& areas) const;
  std::array<double, 8> by_corner(const FaceVertices& face) const;

  const Domain& domain_;
  OwnedNodes owned_;
  Coordinates coordinates_;
  bool by_circumcentres_ = false;
  std::function<bool(const FaceVertices&)> holds_;
  std::multimap<FaceVertices, const Exposure*> exposures_;
  std::map<FaceVertices, double> true_parts_;
  bool has_measured_cut_ = false;
  std::set<std::string> measured_joints_;
};

}  // namespace ifrk
