#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "ifrk/mesh/mesh.h"
#include "mesh/geometry/topology.h"
#include "mesh/groups/joints.h"

namespace ifrk {

/// The vertices of a point, a line, a triangle or a quadrilateral, in order round it.
using FaceVertices = std::vector<Index>;

/// A cell's face, by its number in faces_of().
FaceVertices face_of(const Cell& cell, unsigned face);

/// As long as the face is large: its normal, or for a line its tangent. Zero for a point.
Point area_vector(const FaceVertices& face, const Mesh& mesh);

/// The form in which faces are compared.
inline FaceVertices sorted(FaceVertices face) {
  std::sort(face.begin(), face.end());
  return face;
}

/// Finds what the labels of boundaries mean: a mesh's own names and numbers, `all`, the joint `A|B`
/// of two regions, or a list of those. An unknown label is an InputError at `place`, and so are
/// regions that do not touch. All ranks that hold a piece ask together.
class BoundaryFaces {
 public:
  explicit BoundaryFaces(const Mesh& mesh) : mesh_(mesh) {}

  /// A boundary that is only a set of vertices holds the outer faces between them. One that lists
  /// its faces may also lie inside the mesh.
  std::vector<FaceVertices> of(const std::string& label, const std::string& place);
  /// With those that are in no face. Some may come twice.
  std::vector<Index> vertices(const std::string& label, const std::string& place);

  /// The side of each cell, if the label is `A|B` and means the faces between those regions.
  std::optional<std::vector<JointSide>> sides(const std::string& label, const std::string& place);

  const std::vector<FaceVertices>& outer();
  const Topology& topology();

 protected:
  /// The joints of regions from formulas, which may be stairs, that have been asked for, by label.
  const std::map<std::string, std::vector<FaceVertices>>& typed_joints() const {
    return typed_joints_;
  }

 private:
  /// The parts of a label that names a joint; none if it names only the mesh's own boundaries.
  std::vector<std::string> parts_with_joint(const std::string& label) const;
  std::vector<FaceVertices> between(const std::vector<JointSide>& sides);
  std::vector<FaceVertices> of_joint(const std::string& label, const std::string& place);
  void append(const Group& boundary, std::vector<FaceVertices>& faces);

  const Mesh& mesh_;
  std::optional<Topology> topology_;
  std::optional<std::vector<FaceVertices>> outer_;
  std::map<std::string, std::vector<FaceVertices>> typed_joints_;
};

}  // namespace ifrk
