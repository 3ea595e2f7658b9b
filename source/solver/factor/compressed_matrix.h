#pragma once

#include <vector>

#include "solver/mobile_system.h"

namespace ifrk {

/// The matrix of a system on one rank, in compressed rows as SuiteSparse takes them. The columns of
/// a node lie side by side.
class CompressedMatrix {
 public:
  using Number = long;

  /// Takes L, and the pattern of B.
  explicit CompressedMatrix(const MobileSystem& system);
  /// Takes the values of B. A symmetric system is multiplied by its weights, and the unknowns of
  /// any other are in the system's units.
  void update();

  std::size_t size() const { return starts.size() - 1; }
  /// Between fields and the vectors that this matrix goes with.
  void pack(ConstColumns b, double* packed) const;
  void unpack(const double* packed, Columns x) const;

  std::vector<Number> starts{0};
  std::vector<Number> columns;
  std::vector<double> values;

 private:
  const MobileSystem& system_;
  /// The values of -L.
  std::vector<double> operator_part_;
  /// Node by node, where each entry of B goes.
  std::vector<std::size_t> block_places_;
  /// The values of -L between two columns of the field, which change with their units.
  struct CrossingEntry {
    std::size_t place;
    std::size_t row;
    std::size_t column;
    double value;
  };
  std::vector<CrossingEntry> crossing_entries_;
};

}  // namespace ifrk
