#include "boundary/flux.h"

#include <algorithm>
#include <map>
#include <set>

#include "boundary/faces.h"
#include "operator/domain/owned_nodes.h"
#include "operator/materials/control_volumes.h"
#include "text/text.h"

namespace ifrk {
namespace {

FaceVertices sorted(FaceVertices face) {
  std::sort(face.begin(), face.end());
  return face;
}

/// Shares faces among nodes as the operator does, so that a linear field is steady under its flux.
class Shares {
 public:
  Shares(const Domain& domain, const ControlVolumes& volumes)
      : mesh_(domain.mesh), owned_(domain), coordinates_(volumes.coordinates) {
    for (const Exposure& exposure : volumes.exposures) {
      exposures_.emplace(sorted({exposure.face.begin(), exposure.face.end()}), &exposure);
    }
  }

  void add(const FaceVertices& face, std::map<Index, double>& areas) const {
    bool is_exposed = add_exposures(face, areas);
    for (std::size_t k = 0; face.size() == 4 && k < 4; ++k) {
      is_exposed |= add_exposures({face[k], face[(k + 1) % 4], face[(k + 2) % 4]}, areas);
    }
    if (is_exposed) return;
    const std::array<double, 8> parts = by_corner(face);
    for (std::size_t k = 0; k < face.size(); ++k) {
      const Index node = mesh_.node_of(face[k]);
      if (owned_.contains(node)) areas[owned_.row(node)] += parts[k];
    }
  }

 private:
  bool add_exposures(const FaceVertices& face, std::map<Index, double>& areas) const {
    const auto [first, last] = exposures_.equal_range(sorted(face));
    for (auto at = first; at != last; ++at) areas[at->second->row] += at->second->area;
    return first != last;
  }

  std::array<double, 8> by_corner(const FaceVertices& face) const {
    Corners p{};
    for (std::size_t k = 0; k < face.size(); ++k) p[k] = mesh_.vertex(face[k]);
    if (face.size() == 1) return {coordinates_.density(p[0][0])};
    if (face.size() == 2 && mesh_.box()) {
      const double half = cell_measure(CellType::line, p) / 2;
      const double middle = (p[0][0] + p[1][0]) / 2;
      return {half * coordinates_.mean_density(p[0][0], middle),
              half * coordinates_.mean_density(p[1][0], middle)};
    }
    constexpr std::array types{CellType::line, CellType::triangle, CellType::quadrilateral};
    return coordinates_.corner_measures(types[face.size() - 2], p);
  }

  const Mesh& mesh_;
  OwnedNodes owned_;
  const Coordinates& coordinates_;
  std::multimap<FaceVertices, const Exposure*> exposures_;
};

}  // namespace

Flux::Flux(const Parameters& root, const std::vector<std::string>& variables,
           std::size_t components)
    : list_(root, "Boundary/Flux",
            "What enters for each unit of area and time, as formulas in the species, x, y, z and "
            "t: `lid: 500; sides: -10*(u - 20)`. Boundaries are named as for Fixed values, which "
            "win at a node that has both. Elsewhere nothing flows.",
            variables) {
  list_.require_components(components);
}

std::vector<LocalFormula> Flux::spread(const Domain& domain, const Operator& op,
                                       std::size_t component) const {
  return lump(nullptr, domain, op, component);
}

std::vector<LocalFormula> Flux::through(const Placed<std::string>& boundary, const Domain& domain,
                                        const Operator& op, std::size_t component) const {
  return lump(&boundary, domain, op, component);
}

std::vector<LocalFormula> Flux::lump(const Placed<std::string>* only, const Domain& domain,
                                     const Operator& op, std::size_t component) const {
  if (empty()) return {};
  if (!op.control_volumes) {
    throw InputError(list_.place, "the operator " + op.name + " cannot take a flux.",
                     "Use Operator/Model = auto, or write it as a reaction near the boundary.");
  }
  BoundaryFaces boundary(domain.mesh);
  std::set<FaceVertices> wanted;
  if (only != nullptr) {
    for (const FaceVertices& face : boundary.of(only->value, only->place)) {
      wanted.insert(sorted(face));
    }
  }
  const Shares shares(domain, *op.control_volumes);
  std::set<FaceVertices> taken;
  std::vector<LocalFormula> parts;
  for (auto entry = list_.entries.rbegin(); entry != list_.entries.rend(); ++entry) {
    const std::vector<FaceVertices> faces = boundary.of(entry->label, list_.place);
    if (!domain.communicator.any(!faces.empty())) {
      throw InputError(list_.place,
                       concat("\"", unquoted(entry->label), "\" has no face for a flux to cross."),
                       "Name the surfaces of a solid, the curves of a sheet or the ends of a line. "
                       "A closed or periodic mesh has none.");
    }
    std::map<Index, double> areas;
    for (const FaceVertices& face : faces) {
      const auto [key, is_new] = taken.insert(sorted(face));
      if (is_new && (only == nullptr || wanted.count(*key) > 0)) shares.add(face, areas);
    }
    LocalFormula part{entry->formulas.at(component), {}, {}, list_.place, entry->label};
    for (const auto& [row, area] : areas) {
      if (area <= 0) continue;  // On the axis.
      part.nodes.push_back(row);
      part.factors.push_back(area / (capacity_of(op, row) * op.weights[row]));
    }
    parts.push_back(std::move(part));
  }
  std::reverse(parts.begin(), parts.end());
  return parts;
}

}  // namespace ifrk
