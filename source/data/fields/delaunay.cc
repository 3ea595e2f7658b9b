#include "data/fields/delaunay.h"

#include <libqhull_r/qhull_ra.h>

#include <memory>

#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/points.h"
#include "text/limits.h"

namespace ifrk {

MeshData delaunay(const std::vector<Point>& points, unsigned dimension, const std::string& path,
                  std::vector<Index>& numbers) {
  const std::string remedy = "Use Interpolation = nearest, or a mesh file.";
  limits::require_memory(1e3 * dimension * static_cast<double>(points.size()), path,
                         "joining these points", remedy);
  std::vector<double> coordinates;
  for (const Point& point : points) {
    for (unsigned axis = 0; axis < dimension; ++axis)
      coordinates.push_back(point[axis] - points[0][axis]);
  }
  const std::unique_ptr<FILE, int (*)(FILE*)> silence(std::fopen("/dev/null", "w"), std::fclose);
  const std::unique_ptr<qhT, void (*)(qhT*)> owner(new qhT, [](qhT* held) {
    int pieces = 0;
    qh_freeqhull(held, False);
    qh_memfreeshort(held, &pieces, &pieces);
    delete held;
  });
  qhT* const qh = owner.get();
  qh_zero(qh, silence.get());
  std::string options = "qhull d Qt Qbb Qc Qz Q12";
  const bool has_failed =
      qh_new_qhull(qh, static_cast<int>(dimension), static_cast<int>(points.size()),
                   coordinates.data(), False, options.data(), nullptr, silence.get()) != 0;

  MeshData data;
  data.source = path;
  std::vector<Index> vertex_of(points.size(), -1);
  for (facetT* facet = qh->facet_list; !has_failed && facet->next != nullptr; facet = facet->next) {
    if (facet->upperdelaunay != 0) continue;
    Cell cell{dimension == 2 ? CellType::triangle : CellType::tetrahedron, {}};
    Corners corners{};
    Extent extent;
    for (unsigned k = 0; k <= dimension; ++k) {
      cell.vertices[k] = qh_pointid(qh, static_cast<vertexT*>(SETelem_(facet->vertices, k))->point);
      extent.add(corners[k] = points[cell.vertices[k] < points.size() ? cell.vertices[k] : 0]);
    }
    const bool is_real =
        std::all_of(cell.begin(), cell.end(), [&](Index point) { return point < points.size(); });
    if (!is_real || cell_measure(cell.type, corners) <=
                        1e-13 * extent.reach() * std::pow(extent.diameter(), dimension - 1))
      continue;
    for (unsigned k = 0; k <= dimension; ++k) {
      Index& vertex = vertex_of[cell.vertices[k]];
      if (vertex >= points.size()) {
        vertex = numbers.size();
        numbers.push_back(cell.vertices[k]);
        data.vertices.push_back(corners[k]);
      }
      cell.vertices[k] = vertex;
    }
    data.cells.push_back(cell);
  }
  if (data.cells.empty())
    throw InputError(path, "the points lie on one line or in one plane, at a slant to the axes.",
                     remedy);
  return data;
}

}  // namespace ifrk
