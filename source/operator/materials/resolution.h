#pragma once

#include <functional>
#include <optional>

#include "ifrk/algebra/communicator.h"
#include "operator/materials/coordinates.h"

namespace ifrk {

/// This rank's share of some cells, or of some faces.
struct Elements {
  std::size_t count;
  std::function<Cell(std::size_t)> at;
};

/// A formula, and how the discretisation takes it.
struct Sampled {
  enum class Rule {
    corners,
    centre,
    /// The centre of a triangle or a tetrahedron, and the corners of any other cell.
    as_elements,
    /// Whether it is other than zero at the centre.
    truth
  };

  /// Its last four variables are x, y, z and t, and it depends on no other.
  Expression formula;
  std::size_t variables;
  Rule rule;
  /// Whether its inverse matters as well, as a resistance.
  bool has_inverse = false;
};

/// What a comparison with a finer quadrature has shown.
struct Resolution {
  /// False if the formula was zero wherever and whenever it was tried.
  bool was_seen = false;
  /// If the gap is beyond doubt: the mesh's integral of its size over the true one.
  std::optional<double> ratio{};
  /// Or else, if it is large: the share that lies in the wrong place.
  std::optional<double> shift{};
  bool is_of_inverse = false;
  /// Where most of the gap lies.
  Point worst{};

  bool is_poor() const { return ratio || shift; }
};

/// The same input gives the same result. All ranks call it together.
Resolution resolution_of(const Sampled& sampled, const std::vector<double>& times,
                         const Elements& elements, const Mesh& mesh, const Coordinates& coordinates,
                         const Communicator& ranks);

}  // namespace ifrk
