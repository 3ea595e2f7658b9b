#include "solver/totals.h"

#include <cmath>
#include <random>

#include "solver/connected_pieces.h"
#include "solver/row_passes.h"
#include "solver/split_number.h"

namespace ifrk {
namespace {

/// Sums over runs this short, added up in extended precision, round by at most `sum_rounding`
/// times the machine's.
constexpr Index longest_run = 256;
constexpr double sum_rounding = 16;

/// The summed equations of one piece: a square matrix, and then the two columns b and B x.
class SmallSystem {
 public:
  explicit SmallSystem(std::size_t width) : width_(width), entries_(width * (width + 2)) {}

  void clear() { std::fill(entries_.begin(), entries_.end(), SplitNumber()); }
  SplitNumber& at(std::size_t row, std::size_t column) {
    return entries_[row * (width_ + 2) + column];
  }
  SplitNumber& given(std::size_t row) { return at(row, width_); }
  SplitNumber& reached(std::size_t row) { return at(row, width_ + 1); }

  /// Solves the equations of the `unknowns` for them. One whose growth cancels the shift is left
  /// out, since its correction would be large.
  void solve(std::vector<std::size_t>& unknowns, double* factors) {
    constexpr double cancelled = 0.1;
    for (SplitNumber& entry : entries_) entry.drop_rounding();
    for (auto k = unknowns.begin(); k != unknowns.end();) {
      const SplitNumber& pivot = at(*k, *k);
      if (!(std::abs(pivot.value()) > cancelled * std::abs(pivot.rest))) {
        k = unknowns.erase(k);
        continue;
      }
      for (auto i = k + 1; i != unknowns.end(); ++i) {
        const SplitNumber& left = at(*i, *k);
        if (left.rate == 0 && left.rest == 0) continue;
        for (std::size_t j = *k + 1; j < width_ + 2; ++j)
          at(*i, j).eliminate(left, at(*k, j), pivot);
      }
      ++k;
    }
    for (auto k = unknowns.rbegin(); k != unknowns.rend(); ++k) {
      double residual = given(*k).value() - reached(*k).value();
      for (std::size_t j = *k + 1; j < width_; ++j) residual -= at(*k, j).value() * factors[j];
      factors[*k] = residual / at(*k, *k).value();
    }
  }

 private:
  std::size_t width_;
  std::vector<SplitNumber> entries_;
};

}  // namespace

template <class Sum>
auto Totals::sum_over_pieces(std::size_t pieces, std::size_t items, const Sum& sum) const {
  using Sums = decltype(sum(Run(), 0));
  constexpr std::size_t size = std::tuple_size_v<Sums>;
  std::vector<long double> precise(pieces * items * size);
  const FlushDenormals flush;
  for (const Run& run : runs_) {
    for (std::size_t item = 0; item < items; ++item) {
      const Sums sums = sum(run, item);
      for (std::size_t k = 0; k < size; ++k)
        precise[(run.piece * items + item) * size + k] += sums[k];
    }
  }
  std::vector<double> flat(precise.begin(), precise.end());
  system_.ranks().sum_each(flat);
  std::vector<Sums> result(pieces * items);
  for (std::size_t i = 0; i < flat.size(); ++i) result[i / size][i % size] = flat[i];
  return result;
}

Totals::Totals(const MobileSystem& system) : system_(system) {
  const ConnectedPieces all(system);
  find_runs(all.of_row);
  const std::vector<bool> floats = find_floating(all.count);
  const auto width = static_cast<std::ptrdiff_t>(system.matrix.width());
  constexpr Index held = std::numeric_limits<Index>::max();
  std::vector<Index> numbers;
  for (auto first = floats.begin(); first != floats.end(); first += width) {
    const bool is_held = std::count(first, first + width, true) == 0;
    numbers.push_back(is_held ? held : pieces());
    if (!is_held) floats_.insert(floats_.end(), first, first + width);
  }
  for (Run& run : runs_) run.piece = numbers[run.piece];
  const auto is_held = [](const Run& run) { return run.piece == held; };
  runs_.erase(std::remove_if(runs_.begin(), runs_.end(), is_held), runs_.end());
}

void Totals::find_runs(const std::vector<Index>& piece_of) {
  for (Index row = 0; row < piece_of.size(); ++row) {
    if (runs_.empty() || runs_.back().piece != piece_of[row] || row % longest_run == 0)
      runs_.push_back({row, row, piece_of[row]});
    ++runs_.back().end;
  }
}

/// L keeps the integral if that of L x vanishes for a random x. This needs no transpose.
std::vector<bool> Totals::find_floating(std::size_t pieces) const {
  constexpr double rounding = 1e-13;
  const std::size_t width = system_.matrix.width();
  Block x = system_.make_field();
  Block image = system_.make_field();
  std::minstd_rand random(1 + system_.ranks().rank());
  std::generate_n(x[0], system_.matrix.rows, [&] { return random() / 0x1p31; });
  for (std::size_t c = 0; c < width; ++c) system_.matrix.products[c]->multiply(x[0], image[c]);
  const auto sums = sum_over_pieces(pieces, width, [&](const Run& run, std::size_t c) {
    const LinearOperator& op = *system_.operators[c];
    const auto fixed = std::lower_bound(op.fixed_rows().begin(), op.fixed_rows().end(), run.begin);
    const bool has_fixed = fixed != op.fixed_rows().end() && *fixed < run.end;
    const double* const weights = op.weights().data();
    std::array<double, 3> sum{0, 0, has_fixed ? 1.0 : 0.0};
    for (Index row = run.begin; row < run.end; ++row) {
      sum[0] += weights[row] * image[c][row];
      sum[1] += weights[row] * std::abs(image[c][row]);
    }
    return sum;
  });
  std::vector<bool> floats;
  floats.reserve(sums.size());
  for (const auto& [sum, size, fixed] : sums)
    floats.push_back(fixed == 0 && std::abs(sum) <= rounding * size);
  return floats;
}

void Totals::mark(Columns x) const {
  for (std::size_t c = 0; c < x.size(); ++c) {
    std::fill_n(x[c], system_.matrix.rows, 0.0);
    for (const Run& run : runs_) {
      if (floats_[run.piece * x.size() + c])
        std::fill(x[c] + run.begin, x[c] + run.end, system_.units[c]);
    }
  }
}

void Totals::measure(ConstColumns b) {
  if (is_empty()) return;
  given_ = sum_over_pieces(pieces(), b.size(), [&](const Run& run, std::size_t c) {
    const double* const weights = system_.operators[c]->weights().data();
    std::array<double, 2> sum{};
    for (Index row = run.begin; row < run.end; ++row) {
      sum[0] += weights[row] * b[c][row];
      sum[1] += weights[row] * std::abs(b[c][row]);
    }
    return sum;
  });
}

void Totals::restore(const std::vector<NodeBlocks::Remainder>& blocks, ConstColumns shape,
                     Columns x) {
  if (is_empty()) return;
  const std::size_t width = x.size();
  const ConstColumns shapes = shape.empty() ? ConstColumns(x) : shape;
  const auto sums = sum_over_pieces(pieces(), blocks.size(), [&](const Run& run, std::size_t k) {
    const NodeBlocks::Remainder& block = blocks[k];
    const double* const weights = system_.operators[block.row]->weights().data();
    std::array<double, 6> sum{};
    for (Index row = run.begin; row < run.end; ++row) {
      const double trial = weights[row] * std::abs(shapes[block.column][row]);
      const double value = weights[row] * x[block.column][row];
      sum[0] += block.rates[row] * trial;
      sum[1] += block.rests[row] * trial;
      sum[2] += std::abs(block.rates[row] * trial);
      sum[3] += block.rates[row] * value;
      sum[4] += block.rests[row] * value;
      sum[5] += std::abs(block.rates[row] * value);
    }
    return sum;
  });

  std::vector<double> factors(floats_.size());
  SmallSystem equations(width);
  std::vector<std::size_t> unknowns;
  for (std::size_t piece = 0; piece < pieces(); ++piece) {
    equations.clear();
    for (std::size_t k = 0; k < blocks.size(); ++k) {
      const std::array<double, 6>& sum = sums[piece * blocks.size() + k];
      equations.at(blocks[k].row, blocks[k].column) = {sum[0], sum[1], sum_rounding * sum[2]};
      SplitNumber& reached = equations.reached(blocks[k].row);
      reached.rate += sum[3];
      reached.rest += sum[4];
      reached.size += sum_rounding * sum[5];
    }
    unknowns.clear();
    for (std::size_t c = 0; c < width; ++c) {
      const auto [sum, size] = given_[piece * width + c];
      equations.given(c) = {sum, 0, sum_rounding * size};
      if (floats_[piece * width + c]) unknowns.push_back(c);
    }
    equations.solve(unknowns, &factors[piece * width]);
  }

  for (const Run& run : runs_) {
    for (std::size_t c = 0; c < width; ++c) {
      const double factor = factors[run.piece * width + c];
      for (Index row = run.begin; row < run.end; ++row)
        x[c][row] += factor * std::abs(shapes[c][row]);
    }
  }
}

}  // namespace ifrk
