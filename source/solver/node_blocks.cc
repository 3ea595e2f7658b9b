#include "solver/node_blocks.h"

#include <algorithm>
#include <optional>

#include "solver/row_passes.h"
#include "solver/split_number.h"

namespace ifrk {

NodeBlocks::NodeBlocks(std::size_t rows, Span<const Coupling> pattern,
                       const std::vector<bool>& is_kept)
    : rows_(rows), width_(is_kept.size()) {
  analyse(pattern, is_kept);
}

void NodeBlocks::analyse(Span<const Coupling> pattern, const std::vector<bool>& is_kept) {
  std::vector<std::optional<std::size_t>> table(width_ * width_);
  const auto entry = [&](std::size_t row, std::size_t column) {
    std::optional<std::size_t>& place = table[row * width_ + column];
    if (!place) place = entries_++;
    return *place;
  };
  for (std::size_t c = 0; c < width_; ++c) entry(c, c);
  for (const Coupling& coupling : pattern) given_.push_back(entry(coupling.row, coupling.column));

  std::vector<std::size_t> left(width_);
  std::iota(left.begin(), left.end(), 0);
  const auto pivot_at = [&](std::size_t c) {
    Pivot pivot{c, {}, {}};
    for (const std::size_t other : left) {
      if (other == c) continue;
      if (table[other * width_ + c]) pivot.below.push_back({entry(other, c), other});
      if (table[c * width_ + other]) pivot.beside.push_back({entry(c, other), other});
    }
    return pivot;
  };
  // Markowitz's rule keeps the fill small.
  const auto fill = [](const Pivot& pivot) { return pivot.below.size() * pivot.beside.size(); };
  while (true) {
    std::optional<Pivot> best;
    for (const std::size_t c : left) {
      if (is_kept[c]) continue;
      Pivot pivot = pivot_at(c);
      if (!best || fill(pivot) < fill(*best)) best = std::move(pivot);
    }
    if (!best) break;
    for (const Link& lower : best->below) {
      for (const Link& upper : best->beside)
        updates_.push_back(
            {entry(lower.other, upper.other), lower.entry, upper.entry, best->column});
    }
    left.erase(std::find(left.begin(), left.end(), best->column));
    pivots_.push_back(*best);
  }

  const auto keep = [&](std::size_t i, std::size_t j) {
    kept_.push_back(entry(left[i], left[j]));
    remainder_.push_back({i, j, nullptr, nullptr});
  };
  for (std::size_t i = 0; i < left.size(); ++i) keep(i, i);
  for (std::size_t i = 0; i < left.size(); ++i) {
    for (std::size_t j = 0; j < left.size(); ++j) {
      if (i != j && table[left[i] * width_ + left[j]]) keep(i, j);
    }
  }
}

bool NodeBlocks::eliminate(const Matrix& matrix) {
  if (values_.width() == 0) {
    values_ = Block(rows_, entries_ + kept_.size());
    for (std::size_t k = 0; k < kept_.size(); ++k) {
      remainder_[k].rates = values_[kept_[k]];
      remainder_[k].rests = values_[entries_ + k];
    }
  }
  const double failures = sum_for_rows(rows_, [&](std::size_t first, std::size_t count) {
    return eliminate_rows(matrix, first, count) ? 0.0 : 1.0;
  });
  return failures == 0;
}

bool NodeBlocks::eliminate_rows(const Matrix& matrix, std::size_t first, std::size_t count) {
  std::vector<SplitNumber> block(entries_);
  bool is_finite = true;
  const auto store = [&](std::size_t column, std::size_t row, double value) {
    values_[column][row] = value;
    is_finite &= std::isfinite(value);
  };
  for (std::size_t row = first; row < first + count; ++row) {
    for (std::size_t e = 0; e < entries_; ++e) block[e] = {0, e < width_ ? matrix.shift : 0, 0};
    for (std::size_t c = 0; c < matrix.capacities.size(); ++c)
      block[c].rest *= matrix.capacities[c][row];
    for (std::size_t c = 0; c < matrix.diagonal.size(); ++c)
      block[c].rest += matrix.diagonal[c][row];
    for (std::size_t k = 0; k < given_.size(); ++k) {
      const double rate = matrix.sign * matrix.couplings[k].values[row];
      is_finite &= std::isfinite(rate);
      block[given_[k]].rate += rate;
      block[given_[k]].size += std::abs(rate);
    }
    for (const auto& [target, left, upper, pivot] : updates_)
      block[target].eliminate(block[left], block[upper], block[pivot]);
    for (const Pivot& pivot : pivots_) {
      const double inverse = 1 / block[pivot.column].value();
      store(pivot.column, row, inverse);
      for (const Link& link : pivot.below)
        store(link.entry, row, block[link.entry].value() * inverse);
      for (const Link& link : pivot.beside) store(link.entry, row, block[link.entry].value());
    }
    for (std::size_t k = 0; k < kept_.size(); ++k) {
      store(kept_[k], row, block[kept_[k]].rate);
      store(entries_ + k, row, block[kept_[k]].rest);
    }
  }
  return is_finite;
}

void NodeBlocks::reduce(Columns b, std::size_t first, std::size_t count) const {
  for (const Pivot& pivot : pivots_) {
    for (const auto& [entry, other] : pivot.below)
      add_products(count, -1, values_[entry] + first, b[pivot.column] + first, b[other] + first);
  }
}

void NodeBlocks::substitute(Columns b, std::size_t first, std::size_t count) const {
  for (auto pivot = pivots_.rbegin(); pivot != pivots_.rend(); ++pivot) {
    double* const x = b[pivot->column] + first;
    for (const auto& [entry, other] : pivot->beside)
      add_products(count, -1, values_[entry] + first, b[other] + first, x);
    set_products(count, values_[pivot->column] + first, x, x);
  }
}

}  // namespace ifrk
