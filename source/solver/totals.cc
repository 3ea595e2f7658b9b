#include "solver/totals.h"

#include <cmath>
#include <random>

#include "algebra/denormals.h"

namespace ifrk {
namespace {

/// Sums over runs this short, added up in extended precision, round by at most `sum_rounding`
/// times the machine's.
constexpr Index longest_run = 256;
constexpr double sum_rounding = 16;

/// The sum over one run.
struct Terms {
  void add(double rate, double rest = 0) {
    sum.rate += rate;
    sum.rest += rest;
    sum.size += std::abs(rate);
  }

  SplitNumber sum;
};

/// Numbered sums over runs and ranks.
class Sums {
 public:
  explicit Sums(std::size_t count) : sums_(3 * count) {}

  void add(std::size_t number, const Terms& terms) {
    sums_[3 * number] += terms.sum.rate;
    sums_[3 * number + 1] += terms.sum.rest;
    sums_[3 * number + 2] += terms.sum.size;
  }

  std::vector<SplitNumber> over(const Communicator& ranks) const {
    std::vector<double> all(sums_.begin(), sums_.end());
    ranks.sum_each(all);
    std::vector<SplitNumber> numbers(all.size() / 3);
    for (std::size_t k = 0; k < numbers.size(); ++k) {
      numbers[k] = {all[3 * k], all[3 * k + 1], sum_rounding * all[3 * k + 2]};
      numbers[k].drop_rounding();
    }
    return numbers;
  }

 private:
  std::vector<long double> sums_;
  FlushDenormals flush_;
};

/// Solves a piece's equations of the `unknowns` for them. One whose growth cancels the shift is
/// left out, since its correction would be large.
void solve_piece(SplitNumber* entries, std::size_t size, std::vector<std::size_t>& unknowns,
                 double* factors) {
  constexpr double cancelled = 0.1;
  const auto at = [&](std::size_t i, std::size_t j) -> SplitNumber& {
    return entries[i * (size + 2) + j];
  };
  for (auto k = unknowns.begin(); k != unknowns.end();) {
    const SplitNumber& pivot = at(*k, *k);
    if (!(std::abs(pivot.value()) > cancelled * std::abs(pivot.rest))) {
      k = unknowns.erase(k);
      continue;
    }
    for (auto i = k + 1; i != unknowns.end(); ++i) {
      const SplitNumber& left = at(*i, *k);
      if (left.rate == 0 && left.rest == 0) continue;
      for (std::size_t j = *k + 1; j < size + 2; ++j) at(*i, j).eliminate(left, at(*k, j), pivot);
    }
    ++k;
  }
  for (auto k = unknowns.rbegin(); k != unknowns.rend(); ++k) {
    double residual = at(*k, size).value() - at(*k, size + 1).value();
    for (std::size_t j = *k + 1; j < size; ++j) residual -= at(*k, j).value() * factors[j];
    factors[*k] = residual / at(*k, *k).value();
  }
}

}  // namespace

Totals::Totals(const MobileSystem& system)
    : system_(system), parts_(system, longest_run), equation_of_(parts_.parts()) {
  find_floating();
  std::vector<bool> is_held(parts_.pieces());
  for (std::size_t piece = 0; piece < parts_.pieces(); ++piece) {
    const Index first = parts_.first_parts[piece];
    const Index end = parts_.first_parts[piece + 1];
    is_held[piece] = std::count(floats_.begin() + first, floats_.begin() + end, true) == 0;
    for (Index part = first; part < end && !is_held[piece]; ++part) {
      equation_of_[part] = entries_;
      entries_ += end - first + 2;
    }
  }
  const auto is_needless = [&](const MeshParts::Run& run) { return is_held[run.piece]; };
  std::vector<MeshParts::Run>& runs = parts_.runs;
  runs.erase(std::remove_if(runs.begin(), runs.end(), is_needless), runs.end());
}

/// L keeps the integral if that of L x vanishes for a random x. This needs no transpose.
void Totals::find_floating() {
  constexpr double rounding = 1e-14;
  Block x = system_.make_field();
  Block image = system_.make_field();
  std::minstd_rand random(1 + system_.ranks().rank());
  std::generate_n(x[0], system_.matrix.rows, [&] { return random() / 0x1p31; });
  for (std::size_t c = 0; c < x.width(); ++c) system_.matrix.products[c]->multiply(x[0], image[c]);
  // The rests count the fixed rows.
  Sums sums(parts_.parts());
  for (const MeshParts::Run& run : parts_.runs) {
    for (std::size_t c = 0; c < x.width(); ++c) {
      const std::vector<double>& weights = system_.operators[c]->weights();
      const std::vector<Index>& fixed = system_.operators[c]->fixed_rows();
      Terms terms;
      for (Index row = run.begin; row < run.end; ++row)
        terms.add(weights[row] * image[c][row],
                  std::binary_search(fixed.begin(), fixed.end(), row) ? 1 : 0);
      sums.add(run.parts[c], terms);
    }
  }
  for (const SplitNumber& sum : sums.over(system_.ranks()))
    floats_.push_back(sum.rest == 0 && std::abs(sum.rate) <= rounding * sum.size);
}

void Totals::mark(Columns x) const {
  for (std::size_t c = 0; c < x.size(); ++c) {
    std::fill_n(x[c], system_.matrix.rows, 0.0);
    for (const MeshParts::Run& run : parts_.runs) {
      if (floats_[run.parts[c]]) std::fill(x[c] + run.begin, x[c] + run.end, system_.units[c]);
    }
  }
}

void Totals::measure(ConstColumns b) {
  if (is_empty()) return;
  Sums sums(parts_.parts());
  for (const MeshParts::Run& run : parts_.runs) {
    for (std::size_t c = 0; c < b.size(); ++c) {
      const double* const weights = system_.operators[c]->weights().data();
      Terms terms;
      for (Index row = run.begin; row < run.end; ++row) terms.add(weights[row] * b[c][row]);
      sums.add(run.parts[c], terms);
    }
  }
  given_ = sums.over(system_.ranks());
}

std::vector<SplitNumber> Totals::sum_equations(const std::vector<NodeBlocks::Remainder>& blocks,
                                               ConstColumns shape, ConstColumns x) const {
  Sums sums(entries_);
  for (const MeshParts::Run& run : parts_.runs) {
    const Index first = parts_.first_parts[run.piece];
    const Index size = parts_.first_parts[run.piece + 1] - first;
    for (const auto& [i, j, rates, rests] : blocks) {
      const double* const weights = system_.operators[i]->weights().data();
      Terms of_shape, of_x;
      for (Index row = run.begin; row < run.end; ++row) {
        const double trial = weights[row] * std::abs(shape[j][row]);
        const double value = weights[row] * x[j][row];
        of_shape.add(rates[row] * trial, rests[row] * trial);
        of_x.add(rates[row] * value, rests[row] * value);
      }
      const std::size_t equation = equation_of_[run.parts[i]];
      sums.add(equation + run.parts[j] - first, of_shape);
      sums.add(equation + size + 1, of_x);
    }
  }
  return sums.over(system_.ranks());
}

void Totals::restore(const std::vector<NodeBlocks::Remainder>& blocks, ConstColumns shape,
                     Columns x) {
  if (is_empty()) return;
  if (shape.empty()) shape = x;
  std::vector<SplitNumber> equations = sum_equations(blocks, shape, x);
  std::vector<double> factors(parts_.parts());
  std::vector<std::size_t> unknowns;
  for (std::size_t piece = 0; piece < parts_.pieces(); ++piece) {
    const Index first = parts_.first_parts[piece];
    const Index size = parts_.first_parts[piece + 1] - first;
    unknowns.clear();
    for (Index k = 0; k < size; ++k) {
      if (!floats_[first + k]) continue;
      unknowns.push_back(k);
      equations[equation_of_[first + k] + size] = given_[first + k];
    }
    solve_piece(&equations[equation_of_[first]], size, unknowns, &factors[first]);
  }
  for (const MeshParts::Run& run : parts_.runs) {
    for (std::size_t c = 0; c < x.size(); ++c) {
      const double factor = factors[run.parts[c]];
      for (Index row = run.begin; row < run.end; ++row)
        x[c][row] += factor * std::abs(shape[c][row]);
    }
  }
}

}  // namespace ifrk
