#include "solver/connected_pieces.h"

#include <algorithm>
#include <numeric>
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

}  // namespace

std::vector<double> first_numbers(const Communicator& ranks, std::size_t count) {
  std::vector<double> firsts(ranks.size() + 1);
  firsts[ranks.rank() + 1] = static_cast<double>(count);
  ranks.sum_each(firsts);
  std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
  return firsts;
}

ConnectedPieces::ConnectedPieces(const MobileSystem& system) {
  const std::size_t rows = system.matrix.rows;
  const std::vector<const EdgeProduct*> products = system.matrix.distinct_products();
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

}  // namespace ifrk
