#include <algorithm>
#include <list>

#include "algebra/threads.h"
#include "exponential/series/cost_model.h"
#include "exponential/series/phi.h"
#include "exponential/transforms/box_transform.h"

namespace ifrk {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// Exact up to rounding, from the box and its diffusivity alone: it never reads the matrix. With
/// fixed walls it forms g(0) v + (g(A) - g(0)) A^-1 (A v), since A v is zero on them.
class Fft : public Exponential {
 public:
  explicit Fft(const LinearOperator& op)
      : op_(op),
        box_(op.box_laplacian()->box),
        free_(free_box(op).value_or(FreeBox())),
        lifted_(op.facts().has_fixed_nodes) {
    if (op.fixed_rows().size() < op.size()) transform_.emplace(*op.box_laplacian(), free_);
  }

  ActionReport apply(const Action& action, ConstColumns in, Columns out) override {
    const double at_zero = symbol(action, 0.0);
    double amplification = 1;
    for (std::size_t j = 0; j < in.size(); ++j) {
      if (transform_ && action.phi == 0 && !op_.power() && !lifted_) {
        amplification = apply_separable(action, in[j], out[j]);
      } else if (transform_) {
        const Table& table = table_for(action);
        apply_table(table, at_zero, in[j], out[j]);
        amplification = table.largest * (lifted_ ? op_.facts().norm : 1);
      }
      for (const Index row : op_.fixed_rows()) out[j][row] = at_zero * in[j][row];
    }
    const double stages = lifted_ ? 2 : 8 + 2 * std::log2(op_.size());
    return {epsilon * (64 + stages * amplification), 0};
  }

  bool multiply_by_power(const double* in, double* out) override {
    for (const Index row : op_.fixed_rows()) out[row] = 0;
    if (!transform_) return true;
    if (power_.values.empty()) tabulate([](double eigenvalue) { return eigenvalue; }, power_);
    apply_table(power_, 0, in, out);
    return true;
  }

 private:
  struct Table {
    Action action;
    /// By line and place, divided by the transform's gain.
    std::vector<double> values;
    double largest = 0;
  };

  /// The exponential of a sum is a product, and needs no table. Returns the largest factor.
  double apply_separable(const Action& action, const double* in, double* out) {
    const std::vector<double>& places = transform_->place_eigenvalues();
    factors_.resize(places.size());
    for (std::size_t k = 0; k < places.size(); ++k)
      factors_[k] = symbol(action, places[k]) / transform_->gain();
    const auto filter = [&](std::size_t line, double* modes) {
      const double factor = std::exp(action.t * transform_->line_eigenvalues()[line]);
      for (std::size_t k = 0; k < factors_.size(); ++k) modes[k] *= factor * factors_[k];
    };
    transform(std::cref(filter), 0, in, out);
    return std::exp(std::max(-action.t, 0.0) * op_.facts().norm);
  }

  void apply_table(const Table& table, double at_zero, const double* in, double* out) {
    const std::size_t length = transform_->place_eigenvalues().size();
    const auto filter = [&](std::size_t line, double* modes) {
      for (std::size_t k = 0; k < length; ++k) modes[k] *= table.values[line * length + k];
    };
    transform(std::cref(filter), at_zero, in, out);
  }

  void transform(const BoxTransform::Filter& filter, double at_zero, const double* in,
                 double* out) {
    const std::size_t count = free_[0].count;
    const auto load = [&](std::size_t first, double* values) {
      if (lifted_) return differences(in, first, values);
      std::copy_n(in + first, count, values);
    };
    const auto store = [&](std::size_t first, const double* values) {
      if (!lifted_) std::copy_n(values, count, out + first);
      for (std::size_t i = 0; lifted_ && i < count; ++i)
        out[first + i] = at_zero * in[first + i] + values[i];
    };
    transform_->apply(std::cref(load), filter, std::cref(store));
  }

  /// Central differences of v on the free part of the line along x that starts at a node.
  void differences(const double* v, std::size_t first, double* values) const {
    std::fill_n(values, free_[0].count, 0.0);
    std::ptrdiff_t stride = 1;
    for (unsigned axis = 0; axis < box_.dimension; stride *= box_.nodes(axis++)) {
      const double factor =
          op_.box_laplacian()->diffusivity / (box_.spacing(axis) * box_.spacing(axis));
      const std::ptrdiff_t last = box_.nodes(axis) - 1;
      const std::ptrdiff_t start = first / stride % box_.nodes(axis);
      const std::ptrdiff_t around = box_.periodic[axis] ? last * stride : stride;
      for (std::size_t i = 0; i < free_[0].count; ++i) {
        const std::ptrdiff_t place = axis == 0 ? start + i : start;
        const double* const here = v + first + i;
        values[i] += factor * ((here[place > 0 ? -stride : around] - *here) +
                               (here[place < last ? stride : -around] - *here));
      }
    }
  }

  const Table& table_for(const Action& action) {
    const auto known = std::find_if(tables_.begin(), tables_.end(), [&](const Table& table) {
      return table.action.t == action.t && table.action.phi == action.phi &&
             table.action.shift == action.shift;
    });
    if (known != tables_.end()) {
      tables_.splice(tables_.begin(), tables_, known);
      return tables_.front();
    }
    constexpr std::size_t budget = 256 << 20;
    if (tables_.size() < std::clamp<std::size_t>(budget / (sizeof(double) * op_.size()), 3, 16))
      tables_.emplace_back();
    tables_.splice(tables_.begin(), tables_, std::prev(tables_.end()));
    tables_.front().action = action;
    tabulate([&](double eigenvalue) { return symbol(action, eigenvalue); }, tables_.front());
    return tables_.front();
  }

  /// `g` takes an eigenvalue of L.
  template <class Function>
  void tabulate(const Function& g, Table& table) const {
    const std::vector<double>& lines = transform_->line_eigenvalues();
    const std::vector<double>& places = transform_->place_eigenvalues();
    const std::optional<Power>& power = op_.power();
    const double gain = transform_->gain();
    const double at_zero = g(0);
    table.values.resize(lines.size() * places.size());
    parallel_ranges(table.values.size(), 4096, [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) {
        const double eigenvalue = lines[i / places.size()] + places[i % places.size()];
        const double value =
            g(power ? -power->scale * std::pow(-eigenvalue, power->exponent) : eigenvalue);
        table.values[i] = (!lifted_         ? value
                           : eigenvalue < 0 ? (value - at_zero) / eigenvalue
                                            : 0) /
                          gain;
      }
    });
    table.largest = 0;
    for (const double value : table.values)
      table.largest = std::max(table.largest, gain * std::abs(value));
  }

  const LinearOperator& op_;
  Box box_;
  FreeBox free_;
  bool lifted_;
  /// Absent if every node is fixed.
  std::optional<BoxTransform> transform_;
  std::vector<double> factors_;
  /// The last one used comes first.
  std::list<Table> tables_;
  Table power_;
};

/// FFTW is several times slower on a length with a large prime factor.
double length_penalty(Index cells) {
  for (const Index prime : {2, 3, 5, 7, 11, 13}) {
    while (cells % prime == 0) cells /= prime;
  }
  return cells == 1 ? 1 : 7;
}

class FftModel : public ExponentialModel {
 public:
  Assessment assess(const LinearOperator& op, const Action& /*typical*/,
                    double /*tolerance*/) const override {
    if (!op.box_laplacian()) return {"it needs a box of cubes with a constant diffusivity"};
    if (op.communicator().size() > 1) return {"it cannot be distributed"};
    if (!free_box(op)) return {"it can hold fixed values only on whole walls"};
    const Box& box = op.box_laplacian()->box;
    double nanoseconds = op.facts().has_fixed_nodes ? 4 : 1;
    for (unsigned axis = 0; axis < box.dimension; ++axis) {
      nanoseconds += (box.periodic[axis] ? 2 : 7) * length_penalty(box.cells[axis]);
    }
    return {"", cost_of_nanoseconds(op, nanoseconds)};
  }

  std::unique_ptr<Exponential> build(const LinearOperator& op,
                                     double /*tolerance*/) const override {
    return std::make_unique<Fft>(op);
  }
};

IFRK_REGISTER(FftModel, "fft",
              "Fourier, cosine and sine transforms: exact on a box with a constant diffusivity");

}  // namespace
}  // namespace ifrk
