#include "system/materials.h"

#include <numeric>

#include "algebra/ranks.h"
#include "algebra/sparse_kernel.h"
#include "formula/analysis.h"
#include "formula/intervals.h"
#include "operator/rows/row_inspection.h"
#include "plugin/settings.h"
#include "system/conduction.h"
#include "system/content.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// Beyond exp of this, a bound would overflow, and say nothing long before.
constexpr double largest_span = 600;

/// To four digits, and by more than an exponential may be off.
double rounded_up(double size) {
  if (!std::isnormal(size)) return size;
  const double unit = std::pow(10.0, 3 - std::floor(std::log10(size)));
  return std::ceil(size * unit * (1 + 1e-12)) / unit;
}

std::vector<Index> living_rows(const System& system, std::size_t column) {
  if (const auto& rows = system.unknowns[column].rows) return *rows;
  std::vector<Index> all(system.rows());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

void require_bdf(System& system, const std::string& reason, const std::string& place) {
  if (system.needs_bdf.value.empty()) system.needs_bdf = {reason, place};
}

class Adder {
 public:
  Adder(System& system, std::size_t column, const Material& material, const double* initial)
      : system_(system),
        column_(column),
        material_(material),
        initial_(initial),
        rows_(living_rows(system, column)) {}

  void add_conduction(const Skeleton& skeleton);
  void add_content(Skeleton& skeleton);
  void add_drift(bool has_velocity);

 private:
  const LinearOperator& op() const { return system_.op(column_); }
  Unknown& unknown() { return system_.unknowns[column_]; }

  Part add_law(const Expression& formula, std::vector<Index> rows, const std::string& name,
               const std::string& place, Law::Sign sign) {
    Part part{column_};
    part.formula = formula;
    part.rows = std::move(rows);
    part.name = name;
    part.place = place;
    system_.require_species_at_home(part, "Give it by regions, and use each species in its own.");
    return system_.laws.emplace_back(Law{system_.with_coefficients(part), sign}).part;
  }

  bool depends_on_own_alone(const Expression& formula) const {
    for (std::size_t k = 0; k <= system_.time_variable(); ++k) {
      if (depends_on(formula, k) != (k == column_)) return false;
    }
    return true;
  }

  /// The lowest initial value in some rows, over all ranks.
  double lowest_in(const std::vector<Index>& rows) const {
    double lowest = infinity;
    for (const Index row : rows) lowest = std::min(lowest, initial_[row]);
    return system_.ranks().min(lowest);
  }

  bool never_rises_from(Block& rest) const;

  System& system_;
  std::size_t column_;
  const Material& material_;
  const double* initial_;
  std::vector<Index> rows_;
};

void Adder::add_conduction(const Skeleton& skeleton) {
  Conduction conduction = lay_out_edges(op(), skeleton.conductances, skeleton.outflows);
  for (std::size_t k = 0; k < conduction.terms.size(); ++k) {
    Conduction::Term& term = conduction.terms[k];
    const Expression& formula = skeleton.diffusivities[k];
    term.diffusivity =
        add_law(formula, skeleton.needs_all_nodes ? rows_ : term.diffusivity.rows.value_or(rows_),
                "diffusivity", material_.place_of_diffusivity(), Law::Sign::not_negative);
    if (!skeleton.in_operator.empty()) term.in_operator = skeleton.in_operator[k];
    const double anchor = lowest_in(term.diffusivity.rows.value_or(rows_));
    if (depends_on_own_alone(formula) && anchor < infinity)
      term.integral.emplace(formula, column_, anchor);
  }
  const Potential& potential = material_.potential();
  if (const auto& formula = potential.formula()) {
    conduction.potential = add_law(*formula, rows_, "potential", potential.place(), Law::Sign::any);
  }
  conduction.is_fixed = skeleton.is_fixed;
  if (material_.has_changing_diffusivity()) {
    require_bdf(system_, "a diffusivity that changes", material_.place_of_diffusivity());
  } else if (!skeleton.is_fixed) {
    require_bdf(system_,
                potential.fixed() ? "a potential beside a velocity or on given rows"
                                  : "a potential that changes",
                potential.place());
  }
  unknown().conduction = std::make_shared<const Conduction>(std::move(conduction));
}

void Adder::add_content(Skeleton& skeleton) {
  add_law(weighted_sum(skeleton.capacities), rows_, "capacity", material_.place_of_capacity(),
          Law::Sign::positive);
  std::vector<Content::Term> terms;
  for (std::size_t k = 0; k < skeleton.capacities.size(); ++k) {
    std::vector<double>& at_rows = system_.laws.back().part.coefficients.emplace_back();
    // The term may hold in one region alone, and for the values that the species has there.
    std::vector<Index> own;
    for (const Index row : rows_) {
      at_rows.push_back(skeleton.weights[k][row]);
      if (at_rows.back() != 0) own.push_back(row);
    }
    const double lowest = lowest_in(own);
    if (lowest == infinity) continue;
    terms.push_back(
        {Antiderivative(skeleton.capacities[k], column_, lowest), std::move(skeleton.weights[k])});
  }
  unknown().content = std::make_shared<const Content>(std::move(terms));
  require_bdf(system_, "a capacity that changes", material_.place_of_capacity());
}

/// Whether L r <= 0 in each row, but for rounding.
bool Adder::never_rises_from(Block& rest) const {
  op().kernel().exchange().start(rest.columns());
  op().kernel().exchange().finish(rest.columns());
  const SparseRows rows = op().rows();
  bool rises = false;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    double sum = 0;
    double size = 0;
    for (std::size_t k = 0; k < rows.columns(row).size(); ++k) {
      const double term = rows.values(row)[k] * rest[0][rows.columns(row)[k]];
      sum += term;
      size += std::abs(term);
    }
    rises |= sum > row_rounding * size;
  }
  return !system_.ranks().any(rises);
}

/// With a fixed potential, u exp(psi) obeys plain diffusion with a capacity.
void Adder::add_drift(bool has_velocity) {
  DriftBounds& drift = unknown().drift.emplace();
  if (!material_.potential().fixed() || has_velocity) return;
  std::vector<Point> points;
  points.reserve(rows_.size());
  for (const Index row : rows_) points.push_back(op().position(row));
  std::vector<double> psi;
  together(system_.ranks(), [&] { psi = material_.potential().at(points); });
  std::array<double, 2> ends{-infinity, -infinity};
  for (const double value : psi) ends = {std::max(ends[0], -value), std::max(ends[1], value)};
  system_.ranks().max_each(ends);
  const double lowest = -ends[0];
  if (ends[1] - lowest > largest_span) return;

  Block rest = op().make_block(1);
  std::array<double, 2> sides{};
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    const double scaled = initial_[rows_[i]] * std::exp(psi[i] - lowest);
    sides = {std::max(sides[0], -scaled), std::max(sides[1], scaled)};
    rest[0][rows_[i]] = std::exp(lowest - psi[i]);
  }
  system_.ranks().max_each(sides);
  if (unknown().conduction->is_fixed && !never_rises_from(rest)) return;
  if (!std::isfinite(sides[0] + sides[1])) return;
  drift = {rounded_up(std::exp(ends[1] - lowest)),
           {0 - rounded_up(sides[0]), rounded_up(sides[1])}};
}

}  // namespace

void add_material(System& system, std::size_t column, const Material& material, Skeleton skeleton,
                  const double* initial) {
  if (system.width() > 1 && !system.is_named()) {
    system.unknowns[column].op.fail(
        "a field of several components can have no potential, and no material that changes.",
        "Name the components under Species/Names.");
  }
  Adder adder(system, column, material, initial);
  if (!skeleton.capacities.empty()) adder.add_content(skeleton);
  if (!skeleton.diffusivities.empty()) adder.add_conduction(skeleton);
  if (material.potential().formula()) adder.add_drift(skeleton.outflows.has_value());
  if (system.conserve_mass.value &&
      (system.unknowns[column].content || system.unknowns[column].drift))
    system.conserve_mass.fail("it serves neither a potential nor a capacity that changes.",
                              "Remove the one or the other.");
}

void add_materials(System& system, const Parameters& root, const Field& initial) {
  const std::vector<Parameters> roots = Settings::species_roots(root);
  for (std::size_t c = 0; c < std::min(roots.size(), initial.size()); ++c) {
    const std::string model = "Operator/Model";
    const bool mixes =
        roots[c].is_set(model) && canonical(roots[c].text(model, "auto", "")) == "well mixed";
    if (mixes) mix(system, c);
    const Material material(roots[c], !mixes);
    if (material.is_plain()) continue;
    const LinearOperator& op = system.op(c);
    if (op.power())
      system.unknowns[c].op.fail("a power has no rows for a material to act on.", "Give its rows.");
    const SparseRows rows = op.rows();
    SparseRows conductances;
    std::vector<Point> positions;
    for (std::size_t row = 0; row < rows.size(); ++row) {
      for (std::size_t k = 0; k < rows.columns(row).size(); ++k)
        conductances.add(rows.columns(row)[k], op.weights()[row] * rows.values(row)[k]);
      conductances.end_row();
      positions.push_back(op.position(row));
    }
    add_material(system, c, material, material.on_rows(std::move(conductances), positions),
                 op.to_storage({initial[c]})[0]);
  }
}

void mix(System& system, std::size_t column) {
  const LinearOperator& op = system.op(column);
  const std::vector<Index> rows = living_rows(system, column);
  if (system.ranks().any(op.fixed_rows().size() + rows.size() > op.size())) {
    throw InputError(system.unknowns[column].fixed_place,
                     "a well-mixed species has one value, so a fixed one would hold all of it.",
                     "Give it none, or make it a constant.");
  }
  if (system.ranks().sum(static_cast<double>(rows.size())) == 1) return;
  system.unknowns[column].is_mixed = true;
  require_bdf(system, "a well-mixed species", system.unknowns[column].op.place);
}

}  // namespace ifrk
