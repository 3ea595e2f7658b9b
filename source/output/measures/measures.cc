#include "output/measures/measures.h"

#include <numeric>
#include <random>

#include "algebra/patches.h"
#include "algebra/vector_operations.h"
#include "boundary/place.h"
#include "formula/analysis.h"
#include "formula/formula.h"
#include "formula/intervals.h"
#include "mesh/geometry/cell_locator.h"
#include "output/measures/integrals.h"
#include "plugin/keywords.h"
#include "system/column_names.h"
#include "text/text.h"

namespace ifrk {

namespace {

constexpr const char* probes_key = "Output/Probes";
constexpr const char* integrals_key = "Output/Integrals";
constexpr const char* stop_key = "Time/Stop when";

/// What a value of the field, or a sum of such, may be off by as a share of itself.
constexpr double rounding = 8 * std::numeric_limits<double>::epsilon();

std::vector<LabelledTexts> read_named(const Parameters& root, const std::string& key,
                                      const std::string& example, const std::string& help) {
  std::vector<LabelledTexts> entries = read_labelled_texts(
      root, key, "", concat(help, ", such as `", example, "`. They go to measures.csv."));
  for (LabelledTexts& entry : entries) {
    if (entry.label.empty() || entry.texts.size() != 1)
      root.fail(key, concat("\"", entry.texts.back(), "\" has no name."),
                "Write them as " + example + ".");
    entry.label = unquoted(entry.label);
  }
  return entries;
}

Placed<double> read_interval(const Parameters& root) {
  const std::string key = "Output/Measure interval";
  const std::string help = "auto, or a number at whose multiples measures.csv has a row too.";
  if (keyword_or_numbers(root, key, {"auto"}, help) == "auto") return {0, root.place(key)};
  const double interval = root.number(key, 0, {0, infinity}, help);
  if (interval == 0)
    root.fail(key, "an interval must be positive.", "Give auto or a number above 0.");
  return {interval, root.place(key)};
}

}  // namespace

MeasureSettings::MeasureSettings(const Parameters& top)
    : root(top),
      probes(read_named(root, probes_key, "tip: 0.6, 0.2; core: 0, 0",
                        "Points at which each species is interpolated")),
      integrals(read_named(root, integrals_key, "solid: u > 0.5; stock: u @ A, B; skin: u @ cut",
                           "Formulas in the species, x, y, z and t to integrate, over the mesh or "
                           "over some regions or boundaries")),
      flows{split(root.text(
                      "Output/Flows", "",
                      "Boundaries, such as `left, holes`. What enters there in a unit of "
                      "time goes to measures.csv. `A|B` is what passes from the region A into B."),
                  ','),
            root.place("Output/Flows")},
      interval(read_interval(root)),
      stop(root.text(stop_key, "",
                     "A formula in t, the measures and `change`, which is max |u_t|. The run "
                     "ends at the first time at which it holds.")) {
  flows.value.erase(std::remove(flows.value.begin(), flows.value.end(), ""), flows.value.end());
}

bool MeasureSettings::use_regions(const Mesh& mesh) const {
  const auto is_joint = [](const std::string& label) { return !names_of_sides(label).empty(); };
  const auto has_regions = [&](const LabelledTexts& entry) {
    const Integrand integrand(entry.texts[0], root.place(integrals_key));
    return Place({integrand.label, root.place(integrals_key)}, mesh).cells.has_value();
  };
  return std::any_of(flows.value.begin(), flows.value.end(), is_joint) ||
         std::any_of(integrals.begin(), integrals.end(), has_regions);
}

Measures::Measures(const MeasureSettings& settings, const Domain& domain, const System& system,
                   PointwiseTerm& f, std::vector<Flow> flows,
                   const std::vector<std::shared_ptr<const ControlVolumes>>& volumes)
    : system_(system), place_of_flows_(settings.flows.place) {
  const Parameters& root = settings.root;
  if (!settings.probes.empty()) {
    const CellLocator locator(domain.mesh);
    for (const LabelledTexts& probe : settings.probes) add_probe(settings, probe, domain, locator);
  }
  std::vector<std::string> variables = column_names(system);
  variables.insert(variables.end(), {"x", "y", "z", "t"});
  for (const auto& [name, texts] : settings.integrals) {
    add_name(name, root.place(integrals_key));
    const Integrand integrand(texts[0], root.place(integrals_key));
    Part part;
    part.formula = root.compile(integrals_key, integrand.formula, variables);
    part.place = root.place(integrals_key);
    part = confined(part, integrand.label, domain, system, volumes);
    integrands_.emplace_back(system, std::vector{system.with_coefficients(part)});
  }
  for (Flow& flow : flows) {
    add_name("flow." + unquoted(flow.boundary) + suffix(flow.column), settings.flows.place);
    flows_.emplace_back(system, f, std::move(flow));
  }
}

std::string Measures::suffix(std::size_t column) const {
  return system_.is_named() || system_.ball ? "." + column_names(system_)[column] : "";
}

void Measures::add_name(const std::string& name, const std::string& place) {
  if (name == "time" || name == "t" || name == "change" ||
      std::find(names_.begin(), names_.end(), name) != names_.end())
    throw InputError(place, concat("the name \"", name, "\" is taken."),
                     "Give each measure one of its own, other than time, t and change.");
  names_.push_back(name);
}

void Measures::add_probe(const MeasureSettings& settings, const LabelledTexts& probe,
                         const Domain& domain, const CellLocator& locator) {
  const Parameters& root = settings.root;
  std::string text = probe.texts[0];
  if (text.front() == '(' && text.back() == ')' && split(text, ',').size() == 1)
    text = text.substr(1, text.size() - 2);
  reject_decimal_commas(text, root.place(probes_key));
  const std::vector<std::string> parts = split(text, ',');
  const Mesh& mesh = domain.mesh;
  if (parts.size() < mesh.space_dimension() || parts.size() > 3) {
    root.fail(probes_key,
              concat("\"", probe.label, "\" has ", counted(parts.size(), "coordinate"), "."),
              concat("Give one for each axis of the mesh: ", mesh.space_dimension(),
                     ", with decimal points."));
  }
  Point point{};
  for (std::size_t axis = 0; axis < parts.size(); ++axis)
    point[axis] = root.evaluate(probes_key, parts[axis]);
  std::optional<Location> location = locator.locate(point);
  for (std::size_t axis = std::max(mesh.space_dimension(), 1U); location && axis < parts.size();
       ++axis) {
    if (std::abs(point[axis] - mesh.vertex(0)[axis]) > 1e-6 * std::abs(point[axis]))
      location.reset();
  }
  if (!system_.ranks().any(location.has_value()))
    root.fail(probes_key,
              concat("\"", probe.label, "\" at ", describe(point), " is outside the mesh."),
              "Move it inside, in the mesh's own units.");
  Shares shares;
  const std::vector<Index>& nodes = system_.op().nodes();
  for (unsigned k = 0; location && k < corners_of(location->cell.type); ++k) {
    const auto row =
        std::find(nodes.begin(), nodes.end(), mesh.node_of(location->cell.vertices[k]));
    if (row != nodes.end())
      shares.push_back({static_cast<Index>(row - nodes.begin()), location->weights[k]});
  }
  for (std::size_t c = 0; c < system_.width(); ++c) {
    add_name(probe.label + suffix(c), root.place(probes_key));
    probes_.push_back(system_.unknowns[c].rows ? own_shares(shares, c) : shares);
  }
}

Measures::Shares Measures::own_shares(const Shares& all, std::size_t column) const {
  // A point on a curved boundary lies a little way into the cells that stand for it.
  constexpr double least_share = 0.9;
  Shares own;
  double sum = 0;
  for (const Flow::Share& share : all) {
    if (system_.op(column).weights()[share.row] == 0) continue;
    own.push_back(share);
    sum += share.factor;
  }
  sum = system_.ranks().sum(sum);
  if (sum < least_share) own.assign(system_.rows() > 0 ? 1 : 0, {0, NAN});
  for (Flow::Share& share : own) share.factor /= sum;
  return own;
}

double Measures::integral(const PointwiseTerm& term, double time, Block& u, bool of_size) const {
  std::vector<double> sums(range_count(system_.rows(), task_size));
  for_each_patch(system_.rows(), [&](std::size_t task, std::size_t first, std::size_t size) {
    double values[patch_size];
    term.evaluate(first, size, time, Components(u.columns(), first), std::array{&values[0]});
    if (of_size)
      std::transform(values, values + size, values, [](double v) { return std::abs(v); });
    sums[task] += simd::weighted_sum(size, system_.volumes().data() + first, values);
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

std::vector<double> Measures::of(double time, Block& u) {
  std::vector<double> values;
  for (const Shares& probe : probes_) {
    const double* const column = u[values.size() % u.width()];
    double& value = values.emplace_back();
    for (const auto& [row, weight] : probe) value += weight * column[row];
  }
  for (const PointwiseTerm& integrand : integrands_) values.push_back(integral(integrand, time, u));
  for (FlowMeter& meter : flows_) values.push_back(meter(time, u));
  if (!values.empty()) system_.ranks().sum_each(values);
  return values;
}

/// A flow through fixed nodes does not see a shift of the whole field. But it adds up to the change
/// of the total, which has that error.
std::vector<double> Measures::noise(double time, Block& u, Span<const double> errors) {
  Block shifted = system_.make_block(u.width());
  for (std::size_t c = 0; c < u.width(); ++c) {
    std::transform(u[c], u[c] + system_.rows(), shifted[c],
                   [&](double value) { return value + errors[c]; });
  }
  const std::vector<double> values = of(time, u);
  std::vector<double> noise = of(time, shifted);
  for (std::size_t k = 0; k < noise.size(); ++k)
    noise[k] = std::isfinite(noise[k]) ? std::abs(noise[k] - values[k]) : 0;
  for (std::size_t k = 0; k < flows_.size(); ++k) {
    const std::size_t column = flows_[k].flow().column;
    noise[noise.size() - flows_.size() + k] +=
        errors[column] * system_.op(column).facts().measure / time;
  }
  std::vector<double> sizes;
  sizes.reserve(integrands_.size());
  for (const PointwiseTerm& integrand : integrands_)
    sizes.push_back(integral(integrand, time, u, true));
  if (!sizes.empty()) system_.ranks().sum_each(sizes);
  for (std::size_t k = 0; k < sizes.size(); ++k) noise[probes_.size() + k] += rounding * sizes[k];
  return noise;
}

/// The field is shaken by a known share, far above rounding, and the answer is scaled down.
std::vector<std::string> Measures::warnings_of_rounding(double time, Block& u) {
  constexpr double shake = 1e-10;
  constexpr double notable_share = 0.01;
  if (flows_.empty()) return {};
  Block shaken = system_.make_block(u.width());
  std::minstd_rand random(1 + system_.ranks().rank());
  std::uniform_real_distribution<double> uniform(-shake, shake);
  for (std::size_t c = 0; c < u.width(); ++c) {
    std::transform(u[c], u[c] + system_.rows(), shaken[c],
                   [&](double value) { return value * (1 + uniform(random)); });
  }
  const std::vector<double> values = of(time, u);
  const std::vector<double> others = of(time, shaken);
  std::vector<std::string> warnings;
  for (std::size_t c = 0; c < u.width(); ++c) {
    double largest = 0;
    double blur = 0;
    for (std::size_t k = values.size() - flows_.size() + c; k < values.size(); k += u.width()) {
      largest = std::max(largest, std::abs(values[k]));
      blur = std::max(blur, std::abs(others[k] - values[k]) / shake * rounding);
    }
    const Interval own = simd::range(system_.rows(), u[c]);
    const Interval range{system_.ranks().min(own.lower), system_.ranks().max(own.upper)};
    const bool is_uniform = range.upper - range.lower <= notable_share * magnitude(range);
    if (is_uniform || !(blur > notable_share * largest)) continue;
    warnings.push_back(concat(place_of_flows_, ": rounding blurs the flows",
                              system_.is_named() ? " of " + system_.unknowns[c].name : "",
                              " by about ", blur,
                              ". If they are not meant to be zero, measure one where the field is "
                              "small, or through a joint A|B within the barrier."));
  }
  return warnings;
}

}  // namespace ifrk
