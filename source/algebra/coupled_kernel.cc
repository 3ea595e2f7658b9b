#include "algebra/coupled_kernel.h"

#include <algorithm>
#include <optional>

#include "algebra/recurrence.h"
#include "algebra/vector_operations.h"

namespace ifrk {
namespace {

bool enters_recurrence(const SeriesInput& input) { return input.coefficients.size() > 1; }

/// Sums a series of doubles by a recurrence in floats. Columns, coefficients and J are each taken
/// in a unit of their own, so that the narrow range of a float is enough.
class SingleSeries final : private SeriesEnds {
 public:
  explicit SingleSeries(const SweepLayout& layout) : layout_(layout), recurrence_(layout) {}

  void run(const Recurrence<double>::Series& series, Span<const double> units);

 private:
  /// narrow = factor * wide
  struct Copy {
    const double* wide;
    double factor;
  };

  float* copy_of(const double* wide, double factor);
  void before(SliceRange slices) const override;
  void after(SliceRange slices) const override;

  const SweepLayout& layout_;
  Recurrence<float> recurrence_;
  std::vector<BlockOf<float>> blocks_;
  /// The columns of those. The first of them get the result.
  std::vector<float*> narrow_;

  // The call that is running.
  Recurrence<double>::Series series_;
  Span<const double> units_;
  std::vector<Copy> copies_;
  std::vector<CouplingOf<float>> couplings_;
  std::vector<SeriesInputOf<float>> inputs_;
};

float* SingleSeries::copy_of(const double* wide, double factor) {
  copies_.push_back({wide, factor});
  return narrow_[copies_.size() - 1];
}

void SingleSeries::run(const Recurrence<double>::Series& series, Span<const double> units) {
  series_ = series;
  units_ = units;
  const std::size_t width = series.out.size();
  const std::size_t needed =
      width * std::count_if(series.inputs.begin(), series.inputs.end(), enters_recurrence) +
      series.couplings.size();
  if (needed > narrow_.size()) {
    BlockOf<float>& block = blocks_.emplace_back(layout_.rows, needed - narrow_.size());
    for (std::size_t k = 0; k < block.width(); ++k) narrow_.push_back(block[k]);
  }
  copies_.clear();
  inputs_.clear();
  couplings_.clear();
  for (const SeriesInput& input : series.inputs) {
    if (!enters_recurrence(input)) continue;
    const double size = simd::largest(input.coefficients.size(), input.coefficients.data());
    inputs_.push_back({input.coefficients, {&narrow_[copies_.size()], width}, size > 0 ? size : 1});
    for (std::size_t c = 0; c < width; ++c)
      copy_of(input.columns[c], size / input.divisor / units[c]);
  }
  const double length = series.spectrum.upper - series.spectrum.lower;
  for (const auto& [row, column, values] : series.couplings)
    couplings_.push_back({row, column, copy_of(values, units[column] / units[row] / length)});
  recurrence_.run({series.spectrum, couplings_, inputs_, {narrow_.data(), width}, length, this});
}

void SingleSeries::before(SliceRange slices) const {
  const std::size_t first = slices.begin * slice_rows;
  const std::size_t size = slices.end * slice_rows - first;
  for (std::size_t k = 0; k < copies_.size(); ++k)
    simd::narrow(size, copies_[k].factor, copies_[k].wide + first, narrow_[k] + first);
}

void SingleSeries::after(SliceRange slices) const {
  constexpr std::size_t batch = 256;
  const std::size_t end = slices.end * slice_rows;
  for (std::size_t c = 0; c < series_.out.size(); ++c) {
    for (std::size_t first = slices.begin * slice_rows; first < end; first += batch) {
      const std::size_t size = std::min(batch, end - first);
      double sum[batch];
      simd::widen(size, units_[c], narrow_[c] + first, sum);
      for (const SeriesInput& input : series_.inputs) {
        if (input.coefficients.size() != 1) continue;
        simd::combine(size, std::array{1.0, input.coefficients[0] / input.divisor},
                      std::array<const double*, 2>{sum, input.columns[c] + first}, sum);
      }
      std::copy_n(sum, size, series_.out[c] + first);
    }
  }
}

}  // namespace

/// Each precision gets its vectors when it is first asked for.
struct CoupledKernel::Workspace {
  SweepLayout layout;
  std::optional<Recurrence<double>> in_double{};
  std::optional<SingleSeries> in_single{};
};

CoupledKernel::CoupledKernel(const std::vector<const SparseKernel*>& kernels,
                             const Communicator& ranks)
    : workspace_(new Workspace{{kernels, ranks}}) {}

CoupledKernel::~CoupledKernel() = default;

void CoupledKernel::apply(Interval spectrum, Span<const Coupling> couplings,
                          Span<const SeriesInput> inputs, Columns out, Span<const double> units) {
  auto& [layout, in_double, in_single] = *workspace_;
  if (units.empty() || std::none_of(inputs.begin(), inputs.end(), enters_recurrence)) {
    if (!in_double) in_double.emplace(layout);
    in_double->run({spectrum, couplings, inputs, out});
  } else {
    if (!in_single) in_single.emplace(layout);
    in_single->run({spectrum, couplings, inputs, out}, units);
  }
  // The padding has no entries, but zero times a NaN beside it would stay there for good.
  for (double* column : out) std::fill(column + layout.rows, column + padded(layout.rows), 0.0);
}

}  // namespace ifrk
