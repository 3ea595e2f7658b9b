#include "output/measures/integrals.h"

#include "boundary/face_shares.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// By places in Domain::owned; zero for a node that has no part in them.
std::vector<double> fractions_within(const std::vector<Index>& cells, const Domain& domain,
                                     const ControlVolumes* volumes) {
  std::vector<bool> is_inside(domain.mesh.n_cells());
  for (const Index cell : cells) is_inside[cell] = true;
  std::vector<double> fractions(domain.owned.size());
  for (const auto& [place, cell, fraction] : fractions_by_zone(domain, volumes)) {
    if (is_inside[cell]) fractions[place] += fraction;
  }
  return fractions;
}

/// Throws unless each name in the label can be a boundary.
void require_boundaries(const Placed<std::string>& label, const Mesh& mesh) {
  if (!groups_of(label.value, mesh.boundaries()).empty()) return;
  for (const std::string& name : split(label.value, ',')) {
    if (!groups_of(name, mesh.boundaries()).empty() || !names_of_sides(name).empty()) continue;
    if (!groups_of(name, mesh.regions()).empty()) continue;
    label.fail(concat("there is no region or boundary \"", unquoted(name), "\"."),
               concat("Regions: ", known_labels(name, mesh.regions()),
                      " Boundaries: ", known_labels(name, mesh.boundaries())));
  }
  for (const std::string& name : split(label.value, ',')) {
    if (groups_of(name, mesh.boundaries()).empty() && names_of_sides(name).empty()) {
      label.fail(concat("\"", label.value, "\" mixes regions and boundaries."),
                 "Give each kind an integral of its own.");
    }
  }
}

/// By places in Domain::owned.
std::vector<double> areas_on(const Placed<std::string>& label, const Domain& domain,
                             const ControlVolumes* volumes) {
  require_boundaries(label, domain.mesh);
  const std::map<Index, double> shares =
      FaceShares(domain, volumes).areas(label.value, label.place);
  if (!domain.communicator.any(!shares.empty())) {
    label.fail(concat("\"", unquoted(label.value), "\" has no area to integrate over."),
               "Name the surfaces of a solid, the curves of a sheet or the ends of a line, off the "
               "axis. For the value at a point, use Output/Probes.");
  }
  std::vector<double> areas(domain.owned.size());
  for (const auto& [place, area] : shares) areas[place] = area;
  return areas;
}

}  // namespace

Integrand::Integrand(const std::string& text, const std::string& place)
    : formula(text.substr(0, text.find('@'))) {
  if (formula.size() == text.size()) return;
  label = trimmed(text.substr(formula.size() + 1));
  if (label.empty() || trimmed(formula).empty()) {
    throw InputError(place, concat("\"", trimmed(text), "\" is incomplete."),
                     "Write a formula, @, and regions or boundaries, such as stock: u @ A, B.");
  }
}

Part confined(Part part, const Placed<std::string>& label, const Domain& domain,
              const System& system, const ControlVolumes* volumes) {
  const std::optional<std::vector<Index>> cells = members_of(label.value, domain.mesh.regions());
  if (!cells && (label.value.empty() || is_all(label.value))) return part;
  const std::vector<double> shares =
      cells ? fractions_within(*cells, domain, volumes) : areas_on(label, domain, volumes);
  const OwnedNodes owned(domain);
  std::vector<Index>& rows = part.rows.emplace();
  std::vector<double>& factors = part.factors.emplace_back();
  for (Index row = 0; row < system.rows(); ++row) {
    const double share = shares[owned.row(system.op().nodes()[row])];
    if (share == 0) continue;
    rows.push_back(row);
    factors.push_back(cells ? share : share / system.op().volumes()[row]);
  }
  return part;
}

}  // namespace ifrk
