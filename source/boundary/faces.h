#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ifrk/mesh/mesh.h"

namespace ifrk {

/// The vertices of a point, a line, a triangle or a quadrilateral, in order round it.
using FaceVertices = std::vector<Index>;

/// Finds the faces that make up a mesh's boundaries.
class BoundaryFaces {
 public:
  explicit BoundaryFaces(const Mesh& mesh) : mesh_(mesh) {}

  /// A boundary that is only a set of vertices holds the outer faces between them. One that lists
  /// its faces may also lie inside the mesh. An unknown label is an InputError at `place`.
  std::vector<FaceVertices> of(const std::string& label, const std::string& place);

  const std::vector<FaceVertices>& outer();

 private:
  void append(const Group& boundary, std::vector<FaceVertices>& faces);

  const Mesh& mesh_;
  std::optional<std::vector<FaceVertices>> outer_;
};

}  // namespace ifrk
