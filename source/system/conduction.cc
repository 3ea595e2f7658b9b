#include "system/conduction.h"

#include "algebra/ranks.h"
#include "algebra/sparse_kernel.h"
#include "mesh/distribution/piece.h"
#include "operator/domain/owned_nodes.h"
#include "operator/rows/row_inspection.h"

namespace ifrk {
namespace {

/// Appends the entries of a row to `values`, each at the place of its column among `ends`.
void spread(const SparseRows& rows, std::size_t row, const std::vector<Index>& ends,
            std::vector<double>& values) {
  const std::size_t first = values.size();
  values.resize(first + ends.size());
  for (std::size_t k = 0; k < rows.columns(row).size(); ++k) {
    const Index column = rows.columns(row)[k];
    if (column == row) continue;
    values[first + (std::lower_bound(ends.begin(), ends.end(), column) - ends.begin())] +=
        rows.values(row)[k];
  }
}

std::optional<Point> first_of_any_rank(const Communicator& ranks, std::optional<Point> own) {
  const double first = ranks.min(own ? ranks.rank() : infinity);
  if (first == infinity) return std::nullopt;
  Point point = own.value_or(Point{});
  broadcast_bytes(ranks, &point, sizeof point, static_cast<int>(first));
  return point;
}

}  // namespace

SparseRows in_storage_order(const SparseRows& rows, const Domain& domain,
                            const LinearOperator& op) {
  Block numbers = op.make_block(1);
  std::vector<Index> place_of(domain.mesh.n_nodes());
  for (Index row = 0; row < op.size(); ++row) {
    place_of[op.nodes()[row]] = row;
    numbers[0][row] = whole_node(domain.mesh, op.nodes()[row]);
  }
  op.kernel().exchange().start(numbers.columns());
  op.kernel().exchange().finish(numbers.columns());
  for (Index place = first_ghost(op.size()); place < numbers.rows(); ++place)
    place_of[local_node(domain.mesh, static_cast<Index>(numbers[0][place]))] = place;

  const OwnedNodes owned(domain);
  SparseRows stored;
  stored.reserve(rows.size(), rows.entries());
  for (const Index node : op.nodes()) {
    const Index row = owned.row(node);
    for (std::size_t k = 0; k < rows.columns(row).size(); ++k)
      stored.add(place_of[rows.columns(row)[k]], rows.values(row)[k]);
    stored.end_row();
  }
  return stored;
}

Conduction lay_out_edges(const LinearOperator& op, const std::vector<SparseRows>& conductances,
                         const std::optional<SparseRows>& outflows) {
  Conduction result;
  result.terms.resize(conductances.size());
  for (Conduction::Term& term : result.terms) term.diffusivity.rows.emplace();
  std::optional<Point> wrong_sign;
  std::vector<Index> ends;
  for (Index row = 0; row < op.size(); ++row) {
    ends.clear();
    const auto add_ends = [&](const SparseRows& rows) {
      std::remove_copy(rows.columns(row).begin(), rows.columns(row).end(), std::back_inserter(ends),
                       row);
    };
    std::for_each(conductances.begin(), conductances.end(), add_ends);
    if (outflows) add_ends(*outflows);
    std::sort(ends.begin(), ends.end());
    ends.erase(std::unique(ends.begin(), ends.end()), ends.end());
    result.ends.insert(result.ends.end(), ends.begin(), ends.end());
    result.starts.push_back(result.ends.size());
    if (outflows) spread(*outflows, row, ends, result.outflows);

    for (std::size_t k = 0; k < conductances.size(); ++k) {
      Conduction::Term& term = result.terms[k];
      spread(conductances[k], row, ends, term.conductances);
      double sum = 0;
      double size = 0;
      for (const double value : conductances[k].values(row)) {
        sum += value;
        size += std::abs(value);
      }
      if (size > 0) term.diffusivity.rows->push_back(row);
      if (std::abs(sum) > row_rounding * size) {
        result.leaks.resize(op.size());
        result.leaks[row] = -sum;
      }
      for (std::size_t edge = result.starts[row]; edge < result.ends.size(); ++edge) {
        if (term.conductances[edge] < -row_rounding * size) wrong_sign = op.position(row);
      }
    }
  }
  result.is_symmetric = op.facts().self_adjoint;
  result.wrong_sign = first_of_any_rank(op.communicator(), wrong_sign);
  return result;
}

}  // namespace ifrk
