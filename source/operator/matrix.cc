#include <cmath>

#include "data/tables/matrix_market.h"
#include "ifrk/operator/operator.h"
#include "text/input_file.h"
#include "text/text.h"

namespace ifrk {
namespace {

class MatrixFile : public OperatorModel {
 public:
  explicit MatrixFile(Parameters& parameters)
      : path_(parameters.path("Name", "A square matrix A in Matrix Market format.")),
        place_(parameters.place("Name")),
        scale_(parameters.number("Scale", 1, {}, "L = Scale * A. A stiffness matrix needs -1.")),
        is_graph_(parameters.flag("Graph", false,
                                  "A holds edge weights, and L = Scale * (A - diag(A 1)).")) {}

  std::optional<Mesh> own_mesh() const override {
    return Mesh::without_cells(matrix_market_size(bytes(), path_));
  }

  Operator build(const Domain& domain) const override {
    const MatrixEntries matrix = parse_matrix_market(bytes(), path_);
    if (matrix.size != domain.mesh.n_nodes()) {
      throw InputError(
          place_,
          concat("the matrix has ", matrix.size, " rows for ", domain.mesh.n_nodes(), " nodes."),
          "Give one row for each node.");
    }
    return {"matrix", std::vector<double>(domain.owned.size(), 1.0),
            stored(rows_of(matrix, domain.owned))};
  }

 private:
  std::string bytes() const {
    if (path_.empty()) throw InputError(place_, "no matrix is named.", "Set Operator/Matrix/Name.");
    return read_bytes(path_, place_);
  }

  SparseRows rows_of(const MatrixEntries& matrix, const std::vector<Index>& owned) const {
    SparseRows rows;
    auto entry = matrix.entries.begin();
    for (const Index node : owned) {
      double sum = 0;
      double size = 0;
      for (; entry != matrix.entries.end() && entry->row <= node; ++entry) {
        // In a graph a loop cancels itself.
        if (entry->row < node || (is_graph_ && entry->column == node)) continue;
        const double value = scale_ * entry->value;
        rows.add(entry->column, value);
        sum += value;
        size += std::abs(value);
      }
      if (!std::isfinite(2 * size)) {
        throw InputError(path_, concat("row ", node + 1, " times Scale overflows."),
                         "Use a smaller Scale.");
      }
      if (is_graph_) rows.add(node, -sum);
      rows.end_row();
    }
    return rows;
  }

  std::string path_;
  std::string place_;
  double scale_;
  bool is_graph_;
};

}  // namespace

IFRK_REGISTER(MatrixFile, "matrix", "A matrix or a weighted graph from a Matrix Market file");

}  // namespace ifrk
