// The exponential Adams method holds for any A, since the remainder takes what A leaves out. Here
//
//     A = diag(L + J_mm, J_ii),
//
// for the mobile species m and the immobile i. This is the idea of Rush and Larsen's scheme at a
// higher order; see Coudiere, Douanla-Lontsi and Pierre, arXiv:1804.09927. J_mi and J_im are then
// extrapolated, which is stable only while they do little in a step.

#include "stepper/adams/split_series.h"

#include <cmath>

#include "algebra/small_rank.h"
#include "formula/intervals.h"

namespace ifrk {

namespace {

/// The most that the couplings may do in a split step. Beyond it no order is stable.
constexpr double weak_coupling = 1;

constexpr double usual_coupling = 0.1;

/// A split step must be this much cheaper, since the larger remainder makes it shorter.
constexpr double least_gain = 1.5;

/// The passes over a vector that a step makes for each column and coupling, apart from its series.
constexpr double passes_of_a_step = 20;

bool moves(const System& system, std::size_t column) { return system.op(column).facts().norm > 0; }

std::vector<std::size_t> columns_that(const System& system, bool move) {
  std::vector<std::size_t> columns;
  for (std::size_t c = 0; c < system.width(); ++c) {
    if (moves(system, c) == move) columns.push_back(c);
  }
  return columns;
}

}  // namespace

bool SplitSeries::suits(const System& system) {
  const std::vector<std::size_t> mobile = columns_that(system, true);
  return !mobile.empty() && mobile.size() < system.width() &&
         std::none_of(system.unknowns.begin(), system.unknowns.end(),
                      [](const Unknown& unknown) { return unknown.op.value->power().has_value(); });
}

SplitSeries::Kind::Kind(const System& system, bool moves, Span<const Coupling> jacobian,
                        double tail)
    : columns(columns_that(system, moves)), series(system, nullptr, tail, columns) {
  const auto place = [this](std::size_t column) -> std::size_t {
    return std::find(columns.begin(), columns.end(), column) - columns.begin();
  };
  for (const auto& [row, column, values] : jacobian) {
    if (std::max(place(row), place(column)) < columns.size())
      couplings.push_back({place(row), place(column), values});
  }
}

SplitSeries::SplitSeries(const System& system, Span<const Coupling> jacobian, double tail)
    : system_(system),
      jacobian_(jacobian),
      mobile_(system, true, jacobian, tail),
      immobile_(system, false, jacobian, tail) {
  for (const Coupling& coupling : jacobian) {
    if (moves(system, coupling.row) == moves(system, coupling.column)) kept_.push_back(coupling);
  }
}

bool SplitSeries::pays(double step, const Spectrum& spectrum) const {
  if (step * spectrum.coupling > weak_coupling) return false;
  // The gain is judged at a step that is usual for this J. Judged at the step itself, it would
  // come and go as each kind of step proposed the other's length.
  const double pace = spectrum.coupling / usual_coupling + magnitude(spectrum.diagonal);
  const double usual_step = pace > 0 ? 1 / pace : step;
  const auto terms = [&](const Kind& kind) {
    constexpr double terms_per_root = 2.5;
    return terms_per_root * std::sqrt(1 + usual_step * kind.series.radius(spectrum));
  };
  // A term reads three vectors for each column, and one for each coupling and entry of L.
  const auto passes = [](std::size_t columns, std::size_t couplings) {
    return static_cast<double>(3 * columns + couplings);
  };
  double entries = 0;
  for (const std::size_t c : mobile_.columns) {
    const OperatorFacts& facts = system_.op(c).facts();
    entries += static_cast<double>(facts.entries) / static_cast<double>(facts.nodes);
  }
  const double rest = passes_of_a_step * static_cast<double>(system_.width() + jacobian_.size());
  const double whole = terms(mobile_) * (entries + passes(system_.width(), jacobian_.size()));
  const double split =
      terms(mobile_) * (entries + passes(mobile_.columns.size(), mobile_.couplings.size())) +
      terms(immobile_) * passes(immobile_.columns.size(), immobile_.couplings.size());
  return least_gain * (rest + split) < rest + whole && !system_.ranks().any(may_conserve_a_sum());
}

/// Only with all of J does a step keep to rounding a sum of both kinds that f conserves, as a trap
/// does. The rows of J then depend on each other across the kinds, at every node.
bool SplitSeries::may_conserve_a_sum() const {
  constexpr std::size_t samples = 3;
  for (std::size_t k = 1; k <= samples && system_.rows() > 0; ++k) {
    const std::size_t node = k * system_.rows() / (samples + 1);
    SmallRank::Rows matrix(system_.width(), std::vector<double>(system_.width()));
    for (const auto& [row, column, values] : jacobian_) matrix[row][column] = values[node];
    const SmallRank rank(std::move(matrix));
    if (rank.of_all() < rank.of(immobile_.columns) + rank.of(mobile_.columns)) return true;
  }
  return false;
}

std::size_t SplitSeries::apply(double step, const Spectrum& spectrum,
                               Span<const PhiSeries::Input> inputs, bool cautious, Columns out,
                               Span<const double> units) {
  std::size_t products = 0;
  for (Kind* const kind : {&mobile_, &immobile_}) {
    std::vector<PhiSeries::Input> own(inputs.begin(), inputs.end());
    std::vector<std::vector<const double*>> vectors(own.size());
    std::vector<double*> results;
    std::vector<double> own_units;
    for (const std::size_t c : kind->columns) {
      results.push_back(out[c]);
      if (!units.empty()) own_units.push_back(units[c]);
      for (std::size_t j = 0; j < own.size(); ++j) vectors[j].push_back(inputs[j].vector[c]);
    }
    for (std::size_t j = 0; j < own.size(); ++j) own[j].vector = vectors[j];
    products +=
        kind->series.apply(step, spectrum, kind->couplings, own, cautious, results, own_units);
  }
  return products;
}

}  // namespace ifrk
