#include "system/inner_flow.h"

#include "algebra/sparse_kernel.h"
#include "mesh/distribution/piece.h"
#include "mesh/geometry/points.h"
#include "mesh/groups/regions.h"
#include "operator/rows/row_inspection.h"

namespace ifrk {
namespace {

/// A change of a fraction below this is rounding.
constexpr double rounding = 1e-12;

Span<const Portion> portions_of(const std::vector<Portion>& all, Index row) {
  const auto [first, last] =
      std::equal_range(all.begin(), all.end(), Portion{row, 0, 0},
                       [](const Portion& a, const Portion& b) { return a.row < b.row; });
  return {all.data() + (first - all.begin()), static_cast<std::size_t>(last - first)};
}

/// For each row, the part of its portions on one side. It is exactly 1 if all lie there.
std::vector<double> parts_on(JointSide side, const std::vector<JointSide>& sides,
                             const std::vector<Portion>& portions, std::size_t rows) {
  std::vector<double> parts(rows);
  std::vector<double> sums(rows);
  for (const auto& [row, cell, volume] : portions) {
    if (sides[cell] == side) parts[row] += volume;
    sums[row] += volume;
  }
  for (std::size_t row = 0; row < rows; ++row) parts[row] /= sums[row] > 0 ? sums[row] : 1;
  return parts;
}

/// Keeps the nodes at which scale(node) is not zero, and multiplies their factors by it.
template <class Scale>
LocalFormula rescaled(const LocalFormula& local, const Scale& scale) {
  LocalFormula result{local.formula, {}, {}, local.place, local.label};
  for (std::size_t k = 0; k < local.nodes.size(); ++k) {
    const double factor = scale(local.nodes[k]);
    if (factor == 0) continue;
    result.nodes.push_back(local.nodes[k]);
    result.factors.push_back(factor * local.factors[k]);
  }
  return result;
}

}  // namespace

InnerFlow::InnerFlow(std::vector<JointSide> sides, const Domain& domain, const Operator& op,
                     const Coefficient& capacity)
    : domain_(domain),
      op_(op),
      sides_(std::move(sides)),
      portions_(fractions_by_zone(domain, op)),
      nodes_(domain.owned.size()),
      corners_(fractions_by_corners(domain.mesh)) {
  const std::vector<Portion> heats = fractions_of_capacity(domain, op, capacity);
  const std::vector<double> volume_in_a =
      parts_on(JointSide::first, sides_, portions_, nodes_.size());
  const std::vector<double> heat_in_a = parts_on(JointSide::first, sides_, heats, nodes_.size());
  const std::vector<double> heat_in_b = parts_on(JointSide::second, sides_, heats, nodes_.size());
  for (std::size_t k = 0; k < nodes_.size(); ++k)
    nodes_[k] = {volume_in_a[k], heat_in_a[k], heat_in_b[k]};
  find_border();
}

void InnerFlow::find_border() {
  const Mesh& mesh = domain_.mesh;
  const Topology topology(mesh);
  const std::vector<Index> zones = zones_of(mesh);
  const auto is_mixed = [&](Index vertex) { return fraction_in_a(mesh.node_of(vertex)) < 1; };
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    if (sides_[i] != JointSide::first) continue;
    const Cell cell = mesh.cell(i);
    if (std::none_of(cell.begin(), cell.end(), is_mixed)) continue;
    for (unsigned k = 0; k < faces_of(cell.type).size(); ++k) {
      FaceVertices face = face_of(cell, k);
      bool is_own = true;
      for (const Neighbour& other : topology.ring(i, k)) {
        if (sides_[other.cell] == JointSide::first) continue;
        is_own = false;
        for (const Index vertex : face) neighbours_[mesh.node_of(vertex)].insert(zones[other.cell]);
      }
      if (is_own) own_faces_.push_back(std::move(face));
    }
  }
}

double InnerFlow::fraction(Index node, Index zone) const {
  for (const Portion& portion : portions_of(corners_, node)) {
    if (portion.cell == zone) return portion.volume;
  }
  return 0;
}

double InnerFlow::fraction_in_a(Index node) const {
  double rest = 0;
  for (const Portion& portion : portions_of(corners_, node)) {
    if (sides_[portion.cell] != JointSide::first) rest += portion.volume;
  }
  return 1 - rest;
}

/// The zones across A's faces there share it by what they gain as A loses, or else by their sizes.
std::optional<double> InnerFlow::share_of_b(Index one, Index other) const {
  std::set<Index> zones;
  for (const Index node : {one, other}) {
    if (const auto found = neighbours_.find(node); found != neighbours_.end())
      zones.insert(found->second.begin(), found->second.end());
  }
  if (zones.empty()) return std::nullopt;
  const double loss = fraction_in_a(one) - fraction_in_a(other);
  const double direction = std::abs(loss) < rounding ? 0 : std::copysign(1, loss);
  // Of B, and of all.
  std::array<double, 2> gains{};
  std::array<double, 2> sizes{};
  for (const Index zone : zones) {
    const double gain = direction * (fraction(other, zone) - fraction(one, zone));
    for (unsigned k = sides_[zone] == JointSide::second ? 0 : 1; k < 2; ++k) {
      gains[k] += gain > rounding ? gain : 0;
      sizes[k] += fraction(other, zone) + fraction(one, zone);
    }
  }
  return gains[1] > 0 ? gains[0] / gains[1] : sizes[0] / sizes[1];
}

double InnerFlow::share_at(Index place) const {
  const Node& node = nodes_[place];
  if (node.heat_in_a == 0 || node.heat_in_a == 1) return 0;
  return share_of_b(domain_.owned[place], domain_.owned[place])
      .value_or(node.heat_in_b / (1 - node.heat_in_a));
}

std::vector<LocalFormula> InnerFlow::of_reactions(const std::vector<LabelledFormulas>& entries,
                                                  const std::string& place) const {
  std::vector<std::string> labels;
  std::vector<LocalFormula> terms;
  for (const auto& [label, formulas] : entries) {
    labels.push_back(label);
    terms.push_back({formulas.at(0), {}, {}, place, label});
  }
  const std::vector<Index> entry_of = entries_by_cell(labels, domain_.mesh, place);
  for (const auto& [row, cell, part] : portions_) {
    const double share = share_at(row);
    if (share == 0) continue;
    LocalFormula& term = terms[entry_of[cell]];
    if (term.nodes.empty() || term.nodes.back() != row) {
      term.nodes.push_back(row);
      term.factors.push_back(0);
    }
    const double excess = (sides_[cell] == JointSide::first ? 1 : 0) - nodes_[row].volume_in_a;
    term.factors.back() += share * excess * part / capacity_of(op_, row);
  }
  return terms;
}

std::vector<LocalFormula> InnerFlow::of_fluxes(const Flux& flux, std::size_t component) const {
  std::vector<LocalFormula> terms;
  for (const LocalFormula& own : flux.through(own_faces_, domain_, op_, component))
    terms.push_back(rescaled(own, [&](Index row) { return share_at(row); }));
  for (const LocalFormula& all : flux.spread(domain_, op_, component)) {
    terms.push_back(
        rescaled(all, [&](Index row) { return -share_at(row) * nodes_[row].volume_in_a; }));
  }
  return terms;
}

void InnerFlow::add_edges(const LinearOperator& stored, const std::vector<Index>& row_of,
                          Flow& flow) const {
  const Mesh& mesh = domain_.mesh;
  // The exchange brings the ghosts' fractions, and shows which nodes they are.
  Block columns = stored.make_block(3);
  double* const in_a = columns[0];
  double* const in_b = columns[1];
  double* const numbers = columns[2];
  for (Index place = 0; place < nodes_.size(); ++place) {
    in_a[row_of[place]] = nodes_[place].heat_in_a;
    in_b[row_of[place]] = nodes_[place].heat_in_b;
    numbers[row_of[place]] = whole_node(mesh, domain_.owned[place]) + 1.0;
  }
  stored.kernel().exchange().start(columns.columns());
  stored.kernel().exchange().finish(columns.columns());
  std::vector<Index> place_of(mesh.n_nodes());
  for (Index k = 0; k < stored.kernel().column_length(); ++k) {
    if (numbers[k] > 0) place_of[local_node(mesh, static_cast<Index>(numbers[k] - 1))] = k;
  }
  for_each_row(op_, [&](std::size_t place, Span<const Index> others, Span<const double> values) {
    const Index i = row_of[place];
    for (std::size_t k = 0; k < others.size(); ++k) {
      const Index j = place_of[others[k]];
      if (in_a[j] == in_a[i]) continue;
      const double share = share_of_b(domain_.owned[place], others[k])
                               .value_or((in_b[i] + in_b[j]) / ((1 - in_a[i]) + (1 - in_a[j])));
      if (share > 0)
        flow.edges.push_back({i, j, share * (in_a[j] - in_a[i]), stored.weights()[i] * values[k]});
    }
  });
}

void InnerFlow::share_out(const LinearOperator& stored, const FixedValues& fixed_values,
                          const std::vector<Index>& row_of, Flow& flow) const {
  flow.is_joint = true;
  add_edges(stored, row_of, flow);
  const std::map<Index, double> held = held_fractions(own_faces_, domain_, fixed_values);
  const std::map<Index, double> carried =
      carried_fractions(own_faces_, domain_, op_, fixed_values.habitat());
  const std::vector<Index> fixed = fixed_values.nodes(domain_.mesh);
  for (Index place = 0; place < nodes_.size(); ++place) {
    const double share = share_at(place);
    if (share == 0) continue;
    const Index row = row_of[place];
    const Node& node = nodes_[place];
    flow.sources.push_back({row, share * (node.volume_in_a - node.heat_in_a)});
    if (const auto part = held.find(place);
        part != held.end() && std::binary_search(fixed.begin(), fixed.end(), domain_.owned[place]))
      flow.fixed.push_back({row, share * (part->second - node.heat_in_a)});
    if (!op_.control_volumes || !op_.control_volumes->velocity) continue;
    const auto part = carried.find(place);
    const double excess = (part == carried.end() ? 0 : part->second) - node.heat_in_a;
    flow.carried.push_back({row, share * excess * op_.control_volumes->intakes[place]});
  }
  std::sort(flow.fixed.begin(), flow.fixed.end(),
            [](const Flow::Share& a, const Flow::Share& b) { return a.row < b.row; });
}

void InnerFlow::share_capacity(const std::vector<ChangingProperty::Term>& terms,
                               const std::vector<Index>& row_of, Flow& flow) const {
  if (terms.empty()) return;
  std::vector<Expression> rests;
  std::vector<std::vector<Index>> entries;
  for (const auto& [weight, rest] : terms) {
    rests.push_back(rest);
    entries.push_back(weight.materials(domain_.mesh));
  }
  flow.capacity = weighted_sum(rests);
  for (Index place = 0; place < nodes_.size(); ++place) {
    if (share_at(place) == 0) continue;
    const std::vector<double> zeros(terms.size());
    Flow::SharedNode node{row_of[place], share_at(place), nodes_[place].heat_in_a, zeros, zeros};
    const Point position = domain_.mesh.position(domain_.owned[place]);
    for (const auto& [row, cell, fraction] : portions_of(portions_, place)) {
      // A little way into the region, since a weight may jump at the joint.
      const Point inside =
          position + 1e-6 * (centre_of(domain_.mesh, domain_.mesh.cell(cell)) - position);
      for (std::size_t k = 0; k < terms.size(); ++k) {
        const double weight = fraction * terms[k].weight.evaluate(entries[k][cell], {inside})[0];
        node.in_all[k] += weight;
        if (sides_[cell] == JointSide::first) node.in_a[k] += weight;
      }
    }
    flow.shared_nodes.push_back(std::move(node));
  }
}

}  // namespace ifrk
