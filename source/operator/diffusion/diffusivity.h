#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "ifrk/mesh/mesh.h"
#include "mesh/groups/labelled_formulas.h"

namespace ifrk {

/// The key Operator/Diffusivity: one formula in space, or one for each region. Values that are
/// negative or not finite are refused, by all ranks alike since each samples the whole mesh.
class Diffusivity {
 public:
  /// From the section Operator.
  explicit Diffusivity(const Parameters& section);
  /// The constant 1.
  static Diffusivity unit() { return Diffusivity(Parameters()); }

  /// The value, if it is the same everywhere.
  std::optional<double> constant() const;
  /// The same, for an operator that can do with no other.
  double require_constant(const std::string& model) const;
  bool by_region() const { return !entries_.back().label.empty(); }

  /// For each cell, the entry of the list that holds there.
  std::vector<Index> materials(const Mesh& mesh) const;

  /// Where to take the value at a vertex: periodic images share one, unless regions part them.
  Point sample_point(const Mesh& mesh, Index vertex) const {
    return by_region() ? mesh.vertex(vertex) : mesh.position(mesh.node_of(vertex));
  }
  /// Where to take a cell's k-th value.
  using SamplePoint = std::function<Point(const Cell& cell, unsigned k)>;
  /// `count` values for each cell, one cell after the other.
  std::vector<double> in_cells(const Mesh& mesh, unsigned count, const SamplePoint& point) const;
  std::vector<double> at_centres(const Mesh& mesh) const;
  /// Between regions a node has the mean of its cells' values.
  std::vector<double> at_nodes(const Mesh& mesh) const;

 private:
  std::vector<double> evaluate(Index entry, const std::vector<Point>& points) const;

  std::vector<LabelledFormulas> entries_;
  std::string place_;
};

/// The mean of a cell's corners.
Point centre_of(const Mesh& mesh, const Cell& cell);

}  // namespace ifrk
