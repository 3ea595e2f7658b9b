#pragma once

#include <map>

#include "boundary/faces.h"

namespace ifrk {

struct HeldFace {
  FaceVertices vertices;
  /// Whether it belongs to the boundary whose flow is asked for.
  bool is_chosen;
};

/// For nodes beside a crease between held walls: how much of their intake to add to a flow that
/// shares the crease's own nodes by area. Over boundaries that make up all held faces, they cancel.
std::map<Index, double> crease_corrections(const std::vector<HeldFace>& faces, const Mesh& mesh);

}  // namespace ifrk
