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
  enum class Sign { positive, not_negative, any };

  Coefficient(std::vector<Entry> entries, std::string noun, Sign sign, std::string place);

  const std::vector<Entry>& entries() const { return entries_; }
  const std::string& place() const { return place_; }
  /// The value, if it is the same everywhere.
  std::optional<double> constant() const;
  bool by_region() const { return !entries_.back().label.empty(); }

  /// For each cell, the entry that holds there.
  std::vector<Index> materials(const Mesh& mesh) const;
  std::vector<double> evaluate(Index entry, const std::vector<Point>& points) const;

  /// Whether it comes from data that are constant in cells or pixels.
  bool is_piecewise() const { return is_piecewise_; }

  /// Whether it may differ from one side of a face to the other.
  bool can_jump() const { return jumps_in_formula() || entries_.size() > 1; }
  /// Whether it may do so within a region.
  bool jumps_in_formula() const { return is_piecewise_ || has_conditions_; }
  /// Whether a cell has one value, at its centre, since a condition may change anywhere in it.
  bool is_taken_at_centres() const { return has_conditions_ && !is_piecewise_; }
  /// Splits classes of cells wherever the entry or one of its conditions changes. Each cell gets
  /// the first of its new class.
  std::vector<Index> split_at_jumps(std::vector<Index> classes, const Mesh& mesh) const;

  /// Where a cell takes its value at a corner. Periodic images share one, unless it may jump there.
  Point sample_point(const Mesh& mesh, const Cell& cell, unsigned corner) const;

  /// Where to take a cell's k-th value.
  using SamplePoint = std::function<Point(const Cell& cell, unsigned k)>;
  /// `count` values for each cell, one cell after the other.
  std::vector<double> in_cells(const Mesh& mesh, unsigned count, const SamplePoint& point) const;
  std::vector<double> at_centres(const Mesh& mesh) const;
  /// Where it can jump, a node has the mean of its cells' values.
  std::vector<double> at_nodes(const Mesh& mesh) const;

 private:
  std::vector<Entry> entries_;
  std::string noun_;
  Sign sign_;
  bool is_piecewise_ = false;
  bool has_conditions_ = false;
  std::string place_;
};

}  // namespace ifrk
