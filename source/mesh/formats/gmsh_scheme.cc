// Function i of a scheme is the sum over j of F[i][j] u^P[j][0] v^P[j][1] w^P[j][2]. After the
// sections "MSH file format" and "Node ordering" of Gmsh's reference manual.
#include "mesh/formats/gmsh_scheme.h"

#include <cmath>
#include <map>
#include <vector>

#include "ifrk/plugin/types.h"

namespace ifrk {
namespace {

using Matrix = std::vector<std::vector<double>>;

Matrix read_matrix(Scanner& in) {
  Matrix matrix(in.count(in.integer("a count"), 2, "rows"));
  const std::size_t columns =
      in.count(in.integer("a count"), std::max<std::size_t>(matrix.size(), 1), "columns");
  for (std::vector<double>& row : matrix) {
    row.resize(columns);
    for (double& entry : row) entry = in.number("a number");
  }
  return matrix;
}

bool is_nodal(const Matrix& factors, const Matrix& powers, const std::vector<Point>& corners) {
  constexpr double rounding = 1e-9;
  for (std::size_t i = 0; i < factors.size(); ++i) {
    if (factors[i].size() != powers.size()) return false;
    for (std::size_t k = 0; k < corners.size(); ++k) {
      double sum = 0;
      for (std::size_t j = 0; j < powers.size(); ++j) {
        double term = factors[i][j];
        for (std::size_t axis = 0; axis < std::min<std::size_t>(powers[j].size(), 3); ++axis)
          term *= std::pow(corners[k][axis], powers[j][axis]);
        sum += term;
      }
      if (!(std::abs(sum - (i == k ? 1 : 0)) < rounding)) return false;
    }
  }
  return true;
}

}  // namespace

bool read_scheme_is_nodal(Scanner& in) {
  // Points, lines, triangles, quadrilaterals, tetrahedra, wedges and hexahedra.
  static const std::map<std::int64_t, std::vector<Point>> reference_corners{
      {1, {{0, 0, 0}}},
      {2, {{-1, 0, 0}, {1, 0, 0}}},
      {3, {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}},
      {4, {{-1, -1, 0}, {1, -1, 0}, {1, 1, 0}, {-1, 1, 0}}},
      {5, {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}}},
      {7, {{0, 0, -1}, {1, 0, -1}, {0, 1, -1}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}}},
      {8,
       {{-1, -1, -1},
        {1, -1, -1},
        {1, 1, -1},
        {-1, 1, -1},
        {-1, -1, 1},
        {1, -1, 1},
        {1, 1, 1},
        {-1, 1, 1}}}};
  bool all_are_nodal = true;
  for (auto shapes = in.count(in.integer("a count"), 2, "shapes"); shapes > 0; --shapes) {
    const auto corners = reference_corners.find(in.integer("a shape"));
    std::vector<Matrix> matrices(in.count(in.integer("a count"), 4, "matrices"));
    for (Matrix& matrix : matrices) matrix = read_matrix(in);
    all_are_nodal = all_are_nodal && corners != reference_corners.end() && matrices.size() >= 2 &&
                    is_nodal(matrices[0], matrices[1], corners->second);
  }
  return all_are_nodal;
}

}  // namespace ifrk
