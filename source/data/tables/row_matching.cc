#include "data/tables/row_matching.h"

#include <algorithm>

#include "algebra/ranks.h"
#include "mesh/distribution/piece.h"
#include "mesh/geometry/extent_tree.h"
#include "mesh/geometry/mesh_lengths.h"
#include "text/text.h"

namespace ifrk {
namespace {

constexpr Index no_row = std::numeric_limits<Index>::max();

/// A node takes the row of the first of its vertices that has one.
template <class RowOfVertex>
std::vector<Index> by_node(const Mesh& mesh, const RowOfVertex& row_of_vertex) {
  std::vector<Index> rows(mesh.n_nodes(), no_row);
  for (Index vertex = 0; vertex < mesh.n_vertices(); ++vertex) {
    Index& row = rows[mesh.node_of(vertex)];
    if (row == no_row) row = row_of_vertex(vertex);
  }
  return rows;
}

std::vector<Index> match_by_order(const Table& table, const Mesh& mesh) {
  const MeshPiece::Whole whole = whole_of(mesh);
  if (table.rows() == whole.n_nodes)
    return by_node(mesh, [&](Index vertex) { return whole_node(mesh, mesh.node_of(vertex)); });
  if (table.rows() == whole.n_vertices)
    return by_node(mesh, [&](Index vertex) { return whole_vertex(mesh, vertex); });
  throw InputError(
      table.name,
      concat("the table has ", table.rows(), " rows, but the mesh has ", whole.n_nodes, " nodes."),
      "Give one row for each node, or add the columns x, y and z.");
}

class PositionMatcher {
 public:
  PositionMatcher(const Table& table, const Mesh& mesh)
      : table_(table), mesh_(mesh), ranks_(holders_of(mesh)), origin_(mesh.vertex(0)) {
    for (unsigned axis = 0; axis < mesh.space_dimension(); ++axis) {
      if (!table.coordinates[axis].empty()) continue;
      throw InputError(concat(table.name, ":", table.header_line),
                       concat("the table has coordinates, but no column ", "xyz"[axis], "."),
                       "Give all the coordinates of the mesh, or none to match by row.");
    }
    // Room for coordinates that are rounded to four decimals of the mesh, or to six digits as long
    // as those resolve it.
    const Extent extent = extent_of(mesh);
    tolerance_ =
        1e-4 * extent.diameter() + std::min(1e-5 * extent.reach(), 1e-3 * extent.diameter());
    // A row that is nearer to the middle of an edge than to its ends belongs to no node.
    const std::vector<double> edges = shortest_edges(mesh);
    double coarsest = 0;
    for (Index vertex = 0; vertex < edges.size(); ++vertex) {
      if (owns_node(mesh, mesh.node_of(vertex))) coarsest = std::max(coarsest, edges[vertex]);
    }
    tolerance_ = std::min(tolerance_, ranks_.max(coarsest) / 4);
  }

  std::vector<Index> match() const {
    // This alone tells apart the two nodes at one point of a slit.
    if (!ranks_.any(!is_in_node_order())) return match_by_order(table_, mesh_);

    const ExtentTree tree(vertex_points(mesh_));
    std::vector<Index> nearest_rows(mesh_.n_vertices(), no_row);
    together(ranks_, [&] {
      for (Index row = 0; row < table_.rows(); ++row) {
        if (const auto vertex = tree.nearest(position(row), tolerance_))
          offer(row, *vertex, nearest_rows[*vertex]);
      }
    });
    std::vector<Index> rows = by_node(mesh_, [&](Index vertex) {
      if (nearest_rows[vertex] != no_row) return nearest_rows[vertex];
      return nearest_rows[tree.nearest(mesh_.vertex(vertex), 0).value_or(vertex)];
    });
    reject_misses(rows);
    return rows;
  }

 private:
  Point position(Index row) const {
    Point point = origin_;
    for (unsigned axis = 0; axis < 3; ++axis) {
      if (!table_.coordinates[axis].empty()) point[axis] = table_.coordinates[axis][row];
    }
    return point;
  }

  bool is_in_node_order() const {
    if (table_.rows() != whole_node_count(mesh_)) return false;
    for (Index node = 0; node < mesh_.n_nodes(); ++node) {
      if (owns_node(mesh_, node) &&
          norm(position(whole_node(mesh_, node)) - mesh_.position(node)) > 1e-8 * tolerance_)
        return false;
    }
    return true;
  }

  /// Of the rows near a vertex, the nearest is kept.
  void offer(Index row, Index vertex, Index& kept) const {
    const auto distance = [&](Index i) { return norm(position(i) - mesh_.vertex(vertex)); };
    if (kept == no_row || distance(row) < distance(kept)) {
      kept = row;
      return;
    }
    const auto differs = [&](const std::vector<double>& column) {
      return column[row] != column[kept];
    };
    if (position(row) != position(kept) ||
        std::none_of(table_.components.begin(), table_.components.end(), differs))
      return;
    throw InputError(concat(table_.name, ":", table_.lines[row]),
                     concat("this row and line ", table_.lines[kept], " give different values at ",
                            describe(position(row)), "."),
                     "Remove one of them, or write the coordinates with more digits.");
  }

  void reject_misses(const std::vector<Index>& rows) const {
    std::vector<Index> missed;
    for (Index node = 0; node < rows.size(); ++node) {
      if (rows[node] == no_row && owns_node(mesh_, node)) missed.push_back(node);
    }
    const auto count = static_cast<Index>(ranks_.sum(static_cast<double>(missed.size())));
    const double first = ranks_.min(missed.empty() ? infinity : whole_node(mesh_, missed[0]));
    together(ranks_, [&] {
      if (missed.empty() || whole_node(mesh_, missed[0]) != first) return;
      throw InputError(table_.name,
                       concat("the table misses ", count, " of the ", whole_node_count(mesh_),
                              " nodes, the first at ", describe(mesh_.position(missed[0])), "."),
                       concat("Give a row within ", tolerance_,
                              " of each node; values are not interpolated. "
                              "A run with Output/Formats = csv lists the nodes."));
    });
  }

  const Table& table_;
  const Mesh& mesh_;
  Communicator ranks_;
  Point origin_;
  double tolerance_;
};

}  // namespace

std::vector<Index> rows_of_nodes(const Table& table, const Mesh& mesh) {
  const auto is_given = [](const std::vector<double>& column) { return !column.empty(); };
  return std::any_of(table.coordinates.begin(), table.coordinates.end(), is_given)
             ? PositionMatcher(table, mesh).match()
             : match_by_order(table, mesh);
}

}  // namespace ifrk
