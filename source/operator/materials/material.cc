#include "operator/materials/material.h"

#include "formula/analysis.h"
#include "operator/materials/control_volumes.h"
#include "operator/rows/row_inspection.h"
#include "plugin/settings.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// A plug-in need not read the key, or may give it a meaning of its own. So it is read here only if
/// it changes.
std::optional<ChangingProperty> peek_at(const Parameters& own, const std::string& key) {
  const Parameters section = own.section("Operator");
  if (!section.is_set(key)) return std::nullopt;
  Settings& settings = Settings::of(own);
  const std::optional<std::size_t> species = Settings::species_of(own);
  const std::string path = species ? "Species/" + settings.species()[*species] + "/" : "";
  std::optional<ChangingProperty> property;
  try {
    const std::vector<LabelledTexts> entries =
        read_labelled_texts(Parameters(settings.with({})), path + "Operator/" + key, "1", "");
    const auto is_single = [](const LabelledTexts& entry) { return entry.texts.size() == 1; };
    if (std::all_of(entries.begin(), entries.end(), is_single))
      property = ChangingProperty::of(section, key, entries);
  } catch (const InputError&) {
    return std::nullopt;
  }
  if (property) section.text(key, "1", "");
  return property;
}

void require_own_species(const ChangingProperty& capacity, const Parameters& own) {
  const std::vector<std::string> variables = Settings::of(own).field_variables();
  const std::size_t species = Settings::species_of(own).value_or(0);
  const std::size_t first_axis = capacity.first_axis();
  for (const ChangingProperty::Term& term : capacity.terms(Sums::split)) {
    for (std::size_t k = 0; k < variables.size(); ++k) {
      if (k == species || !depends_on(term.rest, k)) continue;
      const std::string& name = variables[species];
      if (k >= first_axis && k < first_axis + 3) {
        throw InputError(
            capacity.place(),
            concat("the capacity mixes ", name, " and the position within one function."),
            concat("Give it by regions, or as a sum of products such as a(x)*c(", name, ")."));
      }
      throw InputError(capacity.place(),
                       concat("the capacity of ", name, " varies with \"", variables[k], "\"."),
                       concat("It may use only ", name, ", x, y and z, since the steps keep its ",
                              "integral over ", name, ". Put the rest into the reaction."));
    }
  }
}

/// Rows in node numbers, each times its weight and its capacity.
SparseRows conductances_of(const Operator& op) {
  const SparseRows given = tidy_rows(op, 0, op.weights.size());
  SparseRows rows;
  rows.reserve(given.size(), given.entries());
  for (std::size_t row = 0; row < given.size(); ++row) {
    const double weight = op.weights[row] * capacity_of(op, row);
    for (std::size_t k = 0; k < given.columns(row).size(); ++k)
      rows.add(given.columns(row)[k], weight * given.values(row)[k]);
    rows.end_row();
  }
  return rows;
}

/// Turning a velocity round changes each entry by its edge's outflow.
SparseRows outflows_between(const SparseRows& along, const SparseRows& against) {
  SparseRows both;
  for (std::size_t row = 0; row < along.size(); ++row) {
    for (std::size_t k = 0; k < along.columns(row).size(); ++k)
      both.add(along.columns(row)[k], -along.values(row)[k]);
    for (std::size_t k = 0; k < against.columns(row).size(); ++k)
      both.add(against.columns(row)[k], against.values(row)[k]);
    both.end_row();
  }
  return tidy_rows({"", {}, stored(std::move(both))}, 0, along.size());
}

/// Calls visit(values) with a formula's values at the owned nodes and t = 0: for the species at
/// the lower ends of their ranges, in the middles, and at the upper ends.
template <class Visit>
void sample(const std::vector<Expression>& formulas, const Domain& domain,
            Span<const Interval> ranges, const Visit& visit) {
  const std::size_t size = domain.owned.size();
  Block variables(size, ranges.size() + 4);
  for (std::size_t row = 0; row < size; ++row) {
    const Point position = domain.mesh.position(domain.owned[row]);
    for (unsigned axis = 0; axis < 3; ++axis) variables[ranges.size() + axis][row] = position[axis];
  }
  Block values(size, formulas.size());
  for (const double share : {0.0, 0.5, 1.0}) {
    for (std::size_t c = 0; c < ranges.size(); ++c)
      std::fill_n(variables[c], size, (1 - share) * ranges[c].lower + share * ranges[c].upper);
    for (std::size_t k = 0; k < formulas.size(); ++k)
      formulas[k].evaluate(size, variables.columns(), values[k]);
    visit(values);
  }
}

/// The least that is sampled, so that a latent heat does not count.
void scale_capacity(Operator& op, const Domain& domain, Span<const Interval> ranges,
                    Skeleton& skeleton) {
  std::vector<double> least(domain.owned.size(), infinity);
  sample(skeleton.capacities, domain, ranges, [&](const Block& values) {
    for (std::size_t row = 0; row < least.size(); ++row) {
      double capacity = 0;
      for (std::size_t k = 0; k < values.width(); ++k)
        capacity += skeleton.weights[k][row] != 0 ? skeleton.weights[k][row] * values[k][row] : 0;
      if (capacity > 0) least[row] = std::min(least[row], capacity);
    }
  });
  std::replace(least.begin(), least.end(), infinity, 1.0);
  for (std::vector<double>& weights : skeleton.weights)
    std::transform(weights.begin(), weights.end(), least.begin(), weights.begin(), std::divides());
  op = divided_by(least, std::move(op));
}

/// The largest that is sampled, for each term.
std::vector<double> typical_diffusivities(const Domain& domain, Span<const Interval> ranges,
                                          const Skeleton& skeleton) {
  std::vector<double> largest(skeleton.diffusivities.size());
  sample(skeleton.diffusivities, domain, ranges, [&](const Block& values) {
    for (std::size_t k = 0; k < values.width(); ++k) {
      for (std::size_t row = 0; row < domain.owned.size(); ++row) {
        if (!skeleton.conductances[k].columns(row).empty() && values[k][row] < infinity)
          largest[k] = std::max(largest[k], values[k][row]);
      }
    }
  });
  domain.communicator.max_each(largest);
  // Below this, a product with the geometry might vanish, and with it an edge.
  constexpr double tiny = 1e-100;
  const double overall = *std::max_element(largest.begin(), largest.end());
  for (double& value : largest) value = value > tiny ? value : overall > tiny ? overall : 1;
  return largest;
}

/// Rows with all edges of the skeleton.
SparseRows typical_rows(const Operator& op, const Domain& domain, const Skeleton& skeleton) {
  const std::vector<double>& diffusivities = skeleton.in_operator;
  SparseRows rows;
  for (std::size_t row = 0; row < domain.owned.size(); ++row) {
    const double weight = op.weights[row] * capacity_of(op, row);
    for (std::size_t term = 0; term < diffusivities.size(); ++term) {
      const SparseRows& own = skeleton.conductances[term];
      for (std::size_t k = 0; k < own.columns(row).size(); ++k)
        rows.add(own.columns(row)[k], diffusivities[term] * own.values(row)[k] / weight);
    }
    for (std::size_t k = 0; skeleton.outflows && k < skeleton.outflows->columns(row).size(); ++k) {
      const double rate = std::abs(skeleton.outflows->values(row)[k]) / 2 / weight;
      const Index other = skeleton.outflows->columns(row)[k];
      if (other == domain.owned[row]) continue;
      rows.add(other, rate);
      rows.add(domain.owned[row], -rate);
    }
    rows.end_row();
  }
  return rows;
}

}  // namespace

Material::Material(const Parameters& own, bool moves)
    : species_(Settings::species_of(own).value_or(0)),
      place_of_diffusivity_(own.place("Operator/Diffusivity")),
      place_of_capacity_(own.place("Operator/Capacity")),
      diffusivity_(moves ? peek_at(own, "Diffusivity") : std::nullopt),
      capacity_(peek_at(own, "Capacity")),
      potential_(moves ? own.section("Operator") : Parameters()),
      one_(own.compile("Operator/Diffusivity", "1", Settings::of(own).field_variables())),
      faint_(own.compile("Operator/Diffusivity", "1e-100", {"x", "y", "z"})) {
  if (capacity_) require_own_species(*capacity_, own);
}

std::vector<ChangingProperty::Term> Material::capacity_terms() const {
  return capacity_ ? capacity_->terms(Sums::split) : std::vector<ChangingProperty::Term>();
}

Expression Material::whole_diffusivity(const std::string& model) const {
  if (!diffusivity_) return one_;
  if (diffusivity_->entries().back().label.empty()) return diffusivity_->entries().back().formula;
  throw InputError(diffusivity_->place(),
                   concat("the rows of ", model, " cannot take a factor that changes by region."),
                   "Give one formula, or use Operator/Model = auto.");
}

Operator Material::build(const ChosenOperator& model, const Domain& domain,
                         ChosenOperator::Method method, Skeleton& skeleton) const {
  skeleton = {};
  potential_.check(domain.mesh);
  const Medium* const medium = model.medium();
  const bool has_velocity = medium != nullptr && !medium->velocity.empty();
  const bool has_edges = diffusivity_ || has_changing_potential() ||
                         (has_velocity && (capacity_ || potential_.formula()));
  Operator op = medium == nullptr ? model.build(domain)
                : has_edges       ? build_edges(model, domain, method, skeleton)
                                  : model.build(domain, *medium, method);
  if (is_plain()) return op;
  if (op.power) {
    throw InputError(diffusivity_ ? diffusivity_->place()
                     : capacity_  ? capacity_->place()
                                  : potential_.place(),
                     concat("the operator ", op.name, " has no rows for this to act on."),
                     "Give a number, or choose another Operator/Model.");
  }
  if (medium == nullptr) inspect_rows(domain, op);
  skeleton.is_fixed = potential_.fixed() && !has_edges;
  if (skeleton.is_fixed || (medium == nullptr && has_edges)) {
    skeleton.diffusivities = {whole_diffusivity(op.name)};
    skeleton.conductances = {conductances_of(op)};
    skeleton.needs_all_nodes = true;
  }
  if (skeleton.is_fixed) op = potential_.added_to(std::move(op), domain);
  weigh_capacity(op, domain, skeleton);
  return op;
}

Operator Material::build_edges(const ChosenOperator& model, const Domain& domain,
                               ChosenOperator::Method method, Skeleton& skeleton) const {
  const Medium& medium = *model.medium();
  medium.check(domain);
  Medium still = medium;
  still.velocity = Velocity(Parameters());
  std::vector<Medium> media;
  skeleton.diffusivities.clear();
  for (const ChangingProperty::Term& term :
       diffusivity_ ? diffusivity_->terms(Sums::whole) : std::vector<ChangingProperty::Term>()) {
    media.emplace_back(still).diffusivity = Diffusivity(term.weight);
    skeleton.diffusivities.push_back(term.rest);
  }
  if (!diffusivity_) {
    media.push_back(still);
    skeleton.diffusivities.push_back(one_);
  }
  const std::size_t terms = media.size();
  if (!medium.velocity.empty()) {
    Medium flowing = medium;
    flowing.diffusivity = Diffusivity(Coefficient(
        {{"", faint_}}, "diffusivity", Coefficient::Sign::positive, place_of_diffusivity_));
    media.push_back(flowing);
    media.emplace_back(flowing).velocity = medium.velocity.reversed();
  }

  std::vector<Operator> operators;
  operators.reserve(media.size());
  for (const Medium& one : media) {
    operators.push_back(model.build(domain, one, method));
    if (operators.back().name != operators.front().name && method == ChosenOperator::Method::own)
      return build_edges(model, domain, ChosenOperator::Method::voronoi, skeleton);
  }
  for (std::size_t k = 0; k < terms; ++k)
    skeleton.conductances.push_back(conductances_of(operators[k]));
  if (medium.velocity.empty()) return std::move(operators.front());
  skeleton.outflows =
      outflows_between(conductances_of(operators[terms]), conductances_of(operators.back()));
  return std::move(operators[terms]);
}

void Material::weigh_capacity(const Operator& op, const Domain& domain, Skeleton& skeleton) const {
  for (const ChangingProperty::Term& term : capacity_terms()) {
    skeleton.capacities.push_back(term.rest);
    skeleton.weights.push_back(mean_capacities(term.weight, op, domain));
  }
}

void Material::scale(Operator& op, const Domain& domain, Span<const Interval> ranges,
                     Skeleton& skeleton) const {
  if (capacity_) scale_capacity(op, domain, ranges, skeleton);
  if (skeleton.diffusivities.empty() || skeleton.is_fixed) return;
  skeleton.in_operator = typical_diffusivities(domain, ranges, skeleton);
  op.rows = stored(typical_rows(op, domain, skeleton));
  op.box_diffusivity.reset();
}

Skeleton Material::on_rows(SparseRows conductances, const std::vector<Point>& positions) const {
  Skeleton skeleton;
  if (diffusivity_ || potential_.formula()) {
    skeleton.diffusivities = {whole_diffusivity("an Integrator")};
    skeleton.conductances.push_back(std::move(conductances));
    skeleton.needs_all_nodes = true;
  }
  for (const ChangingProperty::Term& term : capacity_terms()) {
    if (term.weight.by_region())
      throw InputError(place_of_capacity_, "an Integrator knows no regions.", "Use x, y and z.");
    skeleton.capacities.push_back(term.rest);
    skeleton.weights.push_back(term.weight.evaluate(0, positions));
  }
  return skeleton;
}

}  // namespace ifrk
