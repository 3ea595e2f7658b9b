#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "ifrk/mesh/mesh.h"

namespace ifrk {

bool varies(const Expression& formula);

/// A property of the material: one formula in space, or one for each region. A value out of range
/// is an InputError.
class Coefficient {
 public:
  struct Entry {
    std::string label;
    Expression formula;
  };
  enum class Sign { positive, not_negative };

  Coefficient(std::vector<Entry> entries, std::string noun, Sign sign, std::string place);

  const std::vector<Entry>& entries() const { return entries_; }
  const std::string& place() const { return place_; }
  /// The value, if it is the same everywhere.
  std::optional<double> constant() const;
  bool by_region() const { return !entries_.back().label.empty(); }

  /// For each cell, the entry that holds there.
  std::vector<Index> materials(const Mesh& mesh) const;
  std::vector<double> evaluate(Index entry, const std::vector<Point>& points) const;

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
  std::vector<Entry> entries_;
  std::string noun_;
  Sign sign_;
  std::string place_;
};

/// The mean of a cell's corners.
Point centre_of(const Mesh& mesh, const Cell& cell);

}  // namespace ifrk
