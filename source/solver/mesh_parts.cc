#include "solver/mesh_parts.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <optional>
#include <set>

#include "algebra/ranks.h"

namespace ifrk {
namespace {

/// Disjoint sets, each named by its least member.
class Unions {
 public:
  explicit Unions(std::size_t size) : parents_(size) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  void join(Index a, Index b) {
    a = find(a);
    b = find(b);
    parents_[std::max(a, b)] = std::min(a, b);
  }

  /// Numbers the sets, and returns how many there are.
  std::size_t number(std::vector<Index>& numbers) {
    Index count = 0;
    numbers.resize(parents_.size());
    for (Index i = 0; i < parents_.size(); ++i)
      numbers[i] = parents_[i] == i ? count++ : numbers[parents_[i]];
    return count;
  }

 private:
  Index find(Index member) {
    while (parents_[member] != member) {
      parents_[member] = parents_[parents_[member]];
      member = parents_[member];
    }
    return member;
  }

  std::vector<Index> parents_;
};

/// The sets of nodes that some matrices do not join.
struct Components {
  Components(const MobileSystem& system, const std::vector<const EdgeProduct*>& products);

  std::size_t count = 0;
  std::vector<Index> of_row;
};

Components::Components(const MobileSystem& system,
                       const std::vector<const EdgeProduct*>& products) {
  const std::size_t rows = system.matrix.rows;
  Unions local(rows);
  for (const EdgeProduct* product : products) {
    for_each_entry(product->kernel().matrix(), [&](std::size_t row, std::size_t column, double) {
      if (column < rows) local.join(row, column);
    });
  }
  count = local.number(of_row);
  const Communicator& ranks = system.ranks();
  if (ranks.size() == 1) return;

  const std::vector<double> firsts = first_numbers(ranks, count);
  Block field = system.make_field();
  double* const numbers = field[0];
  for (std::size_t row = 0; row < rows; ++row) numbers[row] = firsts[ranks.rank()] + of_row[row];
  std::set<std::pair<Index, Index>> joints;
  for (const EdgeProduct* product : products) {
    product->fetch_ghosts(numbers);
    for_each_entry(product->kernel().matrix(), [&](std::size_t row, std::size_t column, double) {
      if (column >= rows) joints.emplace(numbers[row], numbers[column]);
    });
  }
  std::vector<Index> ends;
  for (const auto& [here, there] : joints) ends.insert(ends.end(), {here, there});
  ends = gather<Index>(ranks, ends);
  broadcast(ranks, ends);
  Unions whole(static_cast<std::size_t>(firsts.back()));
  for (std::size_t i = 0; i < ends.size(); i += 2) whole.join(ends[i], ends[i + 1]);
  std::vector<Index> joined;
  count = whole.number(joined);
  for (std::size_t row = 0; row < rows; ++row)
    of_row[row] = joined[static_cast<Index>(numbers[row])];
}

/// The parts of one operator, numbered within each piece.
struct Division {
  Division(const Communicator& ranks, const Components& own, const Components& pieces);

  std::vector<Index> of_row;
  /// For each piece.
  std::vector<Index> counts;
};

Division::Division(const Communicator& ranks, const Components& own, const Components& pieces)
    : counts(pieces.count) {
  // The parts of a piece make a dense system, so any more share the last number.
  constexpr Index most_parts = 32;
  std::vector<double> sizes(own.count), piece_of(own.count);
  for (std::size_t row = 0; row < own.of_row.size(); ++row) {
    ++sizes[own.of_row[row]];
    piece_of[own.of_row[row]] = pieces.of_row[row];
  }
  ranks.sum_each(sizes);
  ranks.max_each(piece_of);
  std::vector<Index> numbers(own.count);
  std::vector<std::optional<Index>> of_single_nodes(pieces.count);
  for (std::size_t k = 0; k < own.count; ++k) {
    const auto piece = static_cast<Index>(piece_of[k]);
    if (sizes[k] == 1 && of_single_nodes[piece]) {
      numbers[k] = *of_single_nodes[piece];
      continue;
    }
    counts[piece] = std::min(counts[piece] + 1, most_parts);
    numbers[k] = counts[piece] - 1;
    if (sizes[k] == 1) of_single_nodes[piece] = numbers[k];
  }
  of_row.reserve(own.of_row.size());
  for (const Index component : own.of_row) of_row.push_back(numbers[component]);
}

}  // namespace

std::vector<double> first_numbers(const Communicator& ranks, std::size_t count) {
  std::vector<double> firsts(ranks.size() + 1);
  firsts[ranks.rank() + 1] = static_cast<double>(count);
  ranks.sum_each(firsts);
  std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
  return firsts;
}

MeshParts::MeshParts(const MobileSystem& system, Index longest_run) {
  const std::vector<const EdgeProduct*> distinct = system.matrix.distinct_products();
  const Components all(system, distinct);
  std::map<const EdgeProduct*, Division> divisions;
  for (const EdgeProduct* product : distinct) {
    divisions.try_emplace(product, system.ranks(),
                          distinct.size() == 1 ? all : Components(system, {product}), all);
  }
  std::vector<const Division*> columns;
  columns.reserve(system.matrix.width());
  for (const EdgeProduct* product : system.matrix.products)
    columns.push_back(&divisions.at(product));
  for (std::size_t piece = 0; piece < all.count; ++piece) {
    first_parts.push_back(first_parts.back());
    for (const Division* division : columns) first_parts.back() += division->counts[piece];
  }
  std::vector<Index> here(columns.size());
  for (Index row = 0; row < system.matrix.rows; ++row) {
    const Index piece = all.of_row[row];
    Index first = first_parts[piece];
    for (std::size_t c = 0; c < columns.size(); ++c) {
      here[c] = first + columns[c]->of_row[row];
      first += columns[c]->counts[piece];
    }
    if (row % longest_run == 0 || runs.back().parts != here)
      runs.push_back({row, row, piece, here});
    ++runs.back().end;
  }
}

}  // namespace ifrk
