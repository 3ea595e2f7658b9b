#include "output/measures/integrals.h"

#include "boundary/face_shares.h"
#include "boundary/place.h"
#include "formula/analysis.h"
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

/// By places in Domain::owned.
std::vector<double> areas_on(const Placed<std::string>& label, const Domain& domain,
                             const ControlVolumes* volumes) {
  const std::map<Index, double> shares =
      FaceShares(domain, volumes).areas(label.value, label.place);
  if (!domain.communicator.any(!shares.empty())) {
    label.fail(concat("\"", unquoted(label.value), "\" has no area to integrate over",
                      volumes != nullptr && volumes->holds ? " where the species lives." : "."),
               "Name the surfaces of a solid, the curves of a sheet or the ends of a line, off the "
               "axis. For the value at a point, use Output/Probes.");
  }
  std::vector<double> areas(domain.owned.size());
  for (const auto& [place, area] : shares) areas[place] = area;
  return areas;
}

/// The species in a formula whose shares of the mesh count, and with which that one's flows
/// balance: the first among those that live on the fewest nodes.
std::optional<std::size_t> leading_species(const Part& part, const System& system, bool has_label) {
  const auto nodes = [&](std::size_t c) {
    const std::optional<std::vector<Index>>& rows = system.unknowns[c].rows;
    return system.ranks().sum(static_cast<double>(rows ? rows->size() : system.rows()));
  };
  std::optional<std::size_t> leader;
  for (std::size_t c = 0; c < system.width(); ++c) {
    if (!depends_on(*part.formula, c)) continue;
    if (leader && !has_label &&
        system.ranks().any(system.unknowns[c].rows != system.unknowns[*leader].rows)) {
      throw InputError(part.place,
                       concat(system.unknowns[*leader].name, " and ", system.unknowns[c].name,
                              " live in different places."),
                       "Give each an integral of its own, or name a place of both after @.");
    }
    if (!leader || nodes(c) < nodes(*leader)) leader = c;
  }
  return leader;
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

Part confined(Part part, const std::string& label, const Domain& domain, const System& system,
              const std::vector<std::shared_ptr<const ControlVolumes>>& volumes) {
  const Place place({label, part.place}, domain.mesh);
  const std::optional<std::vector<Index>>& cells = place.cells;
  const bool has_label = !place.is_whole();
  const std::optional<std::size_t> species = leading_species(part, system, has_label);
  const bool has_own_place = species && system.unknowns[*species].rows;
  if (!has_label && !has_own_place) return part;

  const ControlVolumes* given = volumes[std::min(species.value_or(0), volumes.size() - 1)].get();
  // A formula without species covers the whole mesh, wherever the first one lives.
  const ControlVolumes plain{given != nullptr ? given->coordinates : Coordinates(), {}, {}};
  if (!species && system.mesh_volumes) given = &plain;
  const std::vector<double> shares = !has_label ? std::vector(domain.owned.size(), 1.0)
                                     : cells
                                         ? fractions_within(*cells, domain, given)
                                         : areas_on({place.boundaries, part.place}, domain, given);
  const std::vector<double>& own = has_own_place ? system.op(*species).volumes() : system.volumes();
  const OwnedNodes owned(domain);
  std::vector<Index>& rows = part.rows.emplace();
  std::vector<double>& factors = part.factors.emplace_back();
  for (Index row = 0; row < system.rows(); ++row) {
    const double share = shares[owned.row(system.op().nodes()[row])];
    if (share == 0 || (!has_label && own[row] == 0)) continue;
    rows.push_back(row);
    factors.push_back(has_label && !cells ? share / system.volumes()[row]
                                          : share * (own[row] / system.volumes()[row]));
  }
  if (!system.ranks().any(!rows.empty()))
    throw InputError(
        part.place,
        concat(system.unknowns[species.value_or(0)].name, " does not live on \"", label, "\"."),
        "Name a place where it does.");
  system.require_species_at_home(part, "Name a place after @ where all its species live.");
  return part;
}

}  // namespace ifrk
