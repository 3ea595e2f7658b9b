#include "boundary/habitat.h"

#include <numeric>
#include <set>

#include "boundary/face_shares.h"
#include "boundary/place.h"
#include "boundary/smoothing.h"
#include "mesh/geometry/points.h"
#include "mesh/groups/labelled_formulas.h"
#include "mesh/groups/regions.h"
#include "operator/domain/owned_nodes.h"
#include "operator/materials/spread.h"
#include "operator/rows/row_inspection.h"
#include "plugin/settings.h"
#include "text/text.h"

namespace ifrk {

namespace {

constexpr const char* key = "Lives on";
constexpr const char* help =
    "Regions, or boundaries such as `wall` or `A|B`. On boundaries it diffuses along them, and its "
    "reaction and capacity are for each unit of area.";

}  // namespace

void Habitat::declare(const Parameters& root) {
  root.section("Species/NAME").text(key, "all", help);
}

Placed<std::string> Habitat::read(const Parameters& own) {
  if (!Settings::species_of(own)) return {};
  const std::string label = own.text(key, "all", help);
  if (label.empty())
    own.fail(key, "it names no place.", "Give regions, or boundaries, or all for all cells.");
  return {is_all(label) ? "" : label, own.place(key)};
}

Habitat::Habitat(Domain& whole, const Placed<std::string>& label, const Coordinates& coordinates)
    : whole_(whole), mesh_(whole.mesh), coordinates_(coordinates) {
  Place place(label, whole.mesh);
  if (place.cells) take_regions(std::move(*place.cells));
  if (!place.boundaries.empty()) take_boundaries({place.boundaries, label.place});
}

void Habitat::take_regions(std::vector<Index> cells) {
  const Mesh& mesh = whole_.mesh;
  cells_ = std::move(cells);
  std::sort(cells_.begin(), cells_.end());
  cells_.erase(std::unique(cells_.begin(), cells_.end()), cells_.end());
  MeshData data;
  for (const Index cell : cells_) data.cells.push_back(mesh.cell(cell));
  for (const Group& region : mesh.regions()) {
    Group& own = data.regions.emplace_back(Group{region.name, region.number, {}});
    for (const Index cell : region.members) {
      const auto found = std::lower_bound(cells_.begin(), cells_.end(), cell);
      if (found != cells_.end() && *found == cell) own.members.push_back(found - cells_.begin());
    }
  }
  take_mesh(std::move(data), std::vector<Point>(mesh.n_nodes()));
}

/// The boundaries that it names are its regions.
void Habitat::take_boundaries(const Placed<std::string>& label) {
  const Mesh& mesh = whole_.mesh;
  is_surface_ = true;
  boundaries_ = label;
  FaceShares finder(whole_, nullptr);
  MeshData data;
  std::map<FaceVertices, Index> numbers;
  const bool is_one_name = groups_of(label.value, mesh.boundaries()).size() == 1;
  for (const std::string& name : is_one_name ? std::vector{label.value} : split(label.value, ',')) {
    std::set<Index> members;
    for (const FaceVertices& face : finder.of(name, label.place)) {
      const auto [entry, is_new] = numbers.try_emplace(sorted(face), faces_.size());
      if (is_new) faces_.push_back(face);
      members.insert(entry->second);
    }
    if (members.empty()) {
      label.fail(concat("\"", unquoted(name), "\" has no face to live on."),
                 "Name the surfaces of a solid, the curves of a sheet or the ends of a line.");
    }
    data.regions.push_back({unquoted(name), {}, {members.begin(), members.end()}});
  }
  if (has_no_cells()) {
    nodes_.resize(mesh.n_nodes());
    std::iota(nodes_.begin(), nodes_.end(), 0);
    own_nodes_.assign(mesh.n_nodes(), absent);
    std::vector<int> owners(mesh.n_nodes(), -1);
    for (const FaceVertices& face : faces_) {
      const Index node = mesh.node_of(face[0]);
      own_nodes_[node] = node;
      owners[node] = whole_.owners.empty() ? 0 : whole_.owners[node];
    }
    own(mesh, std::move(owners));
  } else {
    constexpr std::array types{CellType::line, CellType::triangle, CellType::quadrilateral};
    for (const FaceVertices& face : faces_) {
      Cell& cell = data.cells.emplace_back(Cell{types[face.size() - 2], {}});
      std::copy(face.begin(), face.end(), cell.vertices.begin());
    }
    std::vector<FaceVertices> stairs;
    std::copy_if(faces_.begin(), faces_.end(), std::back_inserter(stairs),
                 [&](const FaceVertices& face) { return finder.true_part(face) < 1; });
    take_mesh(std::move(data), shifts_off_stairs(faces_, stairs, mesh));
  }
  const std::vector<double> shares = areas({coordinates_, {}, {}});
  if (whole_.communicator.any(std::count(shares.begin(), shares.end(), 0.0) > 0)) {
    label.fail(concat("\"", label.value, "\" has a part without area, on the axis."),
               "Name only boundaries that lie off the axis.");
  }
}

/// The cells come in the vertices of the whole, and the shifts by its nodes.
void Habitat::take_mesh(MeshData data, const std::vector<Point>& shifts) {
  const Mesh& mesh = whole_.mesh;
  std::vector<Index> numbers(mesh.n_vertices(), absent);
  cells_at_.resize(mesh.n_nodes());
  for (Index i = 0; i < data.cells.size(); ++i) {
    for (const Index vertex : data.cells[i]) {
      numbers[vertex] = 0;
      cells_at_[mesh.node_of(vertex)].push_back(i);
    }
  }
  own_nodes_.assign(mesh.n_nodes(), absent);
  std::vector<Index> first_vertices;
  for (Index vertex = 0; vertex < numbers.size(); ++vertex) {
    if (numbers[vertex] == absent) continue;
    numbers[vertex] = vertices_.size();
    vertices_.push_back(vertex);
    data.vertices.push_back(mesh.vertex(vertex) + shifts[mesh.node_of(vertex)]);
    Index& node = own_nodes_[mesh.node_of(vertex)];
    if (node != absent) {
      data.periodic_pairs.push_back({first_vertices[node], numbers[vertex]});
      continue;
    }
    node = nodes_.size();
    nodes_.push_back(mesh.node_of(vertex));
    first_vertices.push_back(numbers[vertex]);
  }
  for (Cell& cell : data.cells) {
    std::transform(cell.begin(), cell.end(), cell.vertices.begin(),
                   [&](Index vertex) { return numbers[vertex]; });
  }
  data.source = "the place where a species lives";
  data.keeps_empty_regions = true;
  std::vector<int> owners;
  owners.reserve(nodes_.size());
  for (const Index node : nodes_) owners.push_back(whole_.owners.empty() ? 0 : whole_.owners[node]);
  own(Mesh(std::move(data)), std::move(owners));
}

void Habitat::own(Mesh mesh, std::vector<int> owners) {
  Domain& domain = own_.emplace(std::move(mesh));
  domain.communicator = whole_.communicator;
  domain.by_region = whole_.by_region;
  domain.owned.clear();
  const OwnedNodes owned(whole_);
  for (Index node = 0; node < owners.size(); ++node) {
    if (owners[node] != whole_.communicator.rank()) continue;
    domain.owned.push_back(node);
    places_.push_back(owned.row(nodes_[node]));
  }
  if (domain.owned.size() < owners.size() || !whole_.owners.empty())
    domain.owners = std::move(owners);
}

const Domain& Habitat::domain(const std::vector<Index>& fixed) {
  Domain& domain = own_ ? *own_ : whole_;
  domain.fixed.clear();
  for (const Index node : fixed) {
    if (holds(node)) domain.fixed.push_back(is_whole() ? node : own_nodes_[node]);
  }
  std::sort(domain.fixed.begin(), domain.fixed.end());
  return domain;
}

bool Habitat::holds(const FaceVertices& face) const {
  const auto node_of = [&](Index vertex) { return mesh_.node_of(vertex); };
  if (is_whole() || face.size() == 1) return holds(node_of(face[0]));
  const std::vector<Index>& candidates = cells_at_[node_of(face[0])];
  return std::any_of(candidates.begin(), candidates.end(), [&](Index cell) {
    return std::all_of(face.begin(), face.end(), [&](Index vertex) {
      const std::vector<Index>& own = cells_at_[node_of(vertex)];
      return std::find(own.begin(), own.end(), cell) != own.end();
    });
  });
}

std::vector<Index> Habitat::own_vertices(const std::vector<Index>& vertices,
                                         const std::vector<FaceVertices>& faces) const {
  std::map<Index, bool> has_own_face;
  for (const FaceVertices& face : faces) {
    const bool is_own = is_surface_ || holds(face);
    for (const Index vertex : face) has_own_face[vertex] |= is_own;
  }
  std::vector<Index> own;
  std::copy_if(vertices.begin(), vertices.end(), std::back_inserter(own), [&](Index vertex) {
    return holds(mesh_.node_of(vertex)) && has_own_face.try_emplace(vertex, true).first->second;
  });
  return own;
}

bool Habitat::lies_on(JointSide side, const std::vector<JointSide>& sides) const {
  return is_whole() ||
         std::any_of(cells_.begin(), cells_.end(), [&](Index cell) { return sides[cell] == side; });
}

std::vector<FaceVertices> Habitat::rim() const {
  if (is_whole() || is_surface_) return BoundaryFaces(whole_.mesh).outer();
  std::vector<FaceVertices> faces = BoundaryFaces(own_->mesh).outer();
  for (FaceVertices& face : faces) {
    for (Index& vertex : face) vertex = vertices_[vertex];
  }
  return faces;
}

std::vector<Index> Habitat::absent_nodes() const {
  std::vector<Index> nodes;
  for (Index node = 0; node < own_nodes_.size(); ++node) {
    if (!holds(node)) nodes.push_back(node);
  }
  return nodes;
}

std::string Habitat::warning_of_corners(const std::string& place) const {
  if (is_whole() || is_surface_) return "";
  std::set<Index> on_rim;
  for (const FaceVertices& face : rim()) {
    for (const Index vertex : face) on_rim.insert(mesh_.node_of(vertex));
  }
  std::vector<Index> corners;
  std::copy_if(on_rim.begin(), on_rim.end(), std::back_inserter(corners),
               [&](Index node) { return !hang_together(own_->mesh, cells_at_[node]); });
  if (corners.empty()) return "";
  return concat(
      place, ": at ", counted(corners.size(), "node"), ", such as ",
      describe(mesh_.position(corners[0])),
      ", cells of this place meet by a mere corner or edge, and the species passes there. "
      "To stop that, make the walls between them two cells thick.");
}

std::vector<double> Habitat::areas(const ControlVolumes& volumes) const {
  std::map<Index, double> sums =
      FaceShares(whole_, &volumes).areas(boundaries_.value, boundaries_.place);
  std::vector<double> own;
  own.reserve(places_.size());
  for (const Index place : places_) own.push_back(sums[place]);
  return own;
}

std::vector<Portion> Habitat::portions() const {
  const Domain& domain = own_ ? *own_ : whole_;
  const OwnedNodes owned(domain);
  Portions sums(zones_of(domain.mesh), owned.size());
  for (Index i = 0; i < domain.mesh.n_cells(); ++i) {
    const Cell cell = whole_.mesh.cell(is_whole() ? i : cells_[i]);
    const std::array<double, 8> parts = coordinates_.corner_shares(whole_.mesh, cell);
    for (unsigned k = 0; k < corners_of(cell.type); ++k) {
      const Index in_whole = whole_.mesh.node_of(cell.vertices[k]);
      const Index node = is_whole() ? in_whole : own_nodes_[in_whole];
      if (owned.contains(node)) sums.add(owned.row(node), i, std::abs(parts[k]));
    }
  }
  return sums.list();
}

void Habitat::share_alike(Operator& op, Faces faces) const {
  ControlVolumes volumes =
      op.control_volumes ? *op.control_volumes : ControlVolumes{coordinates_, {}, {}};
  volumes.exposures.clear();
  volumes.zones.clear();
  volumes.portions = is_surface_ ? std::vector<Portion>() : portions();
  volumes.shares_by_circumcentres = faces == Faces::by_circumcentres;
  std::vector<double> weights = is_surface_ ? areas(volumes) : std::vector(op.weights.size(), 0.0);
  for (const Portion& portion : volumes.portions) weights.at(portion.row) += portion.volume;
  op.control_volumes = std::make_shared<const ControlVolumes>(std::move(volumes));
  take_weights(op, weights, whole_.communicator);
}

Operator Habitat::lifted(const Operator& op) const {
  if (is_whole()) return op;
  Operator whole{op.name, lifted(op.weights, 0),
                 stored(lifted(tidy_rows(op, 0, op.weights.size()))), op.power};
  if (whole_.communicator.any(!op.capacities.empty())) whole.capacities = lifted(op.capacities, 1);
  ControlVolumes volumes = *op.control_volumes;
  for (Portion& portion : volumes.portions) {
    portion.row = places_[portion.row];
    portion.cell = cells_[portion.cell];
  }
  std::stable_sort(volumes.portions.begin(), volumes.portions.end(),
                   [](const Portion& a, const Portion& b) { return a.row < b.row; });
  if (volumes.velocity) volumes.intakes = lifted(volumes.intakes, 0);
  volumes.holds = [self = shared_from_this()](const FaceVertices& face) {
    return self->holds(face);
  };
  whole.control_volumes = std::make_shared<const ControlVolumes>(std::move(volumes));
  return whole;
}

SparseRows Habitat::lifted(SparseRows rows) const {
  if (is_whole()) return rows;
  std::vector<Index> own_rows(whole_.owned.size(), absent);
  for (Index row = 0; row < places_.size(); ++row) own_rows[places_[row]] = row;
  SparseRows whole;
  whole.reserve(own_rows.size(), rows.entries());
  for (const Index row : own_rows) {
    for (std::size_t k = 0; row != absent && k < rows.columns(row).size(); ++k)
      whole.add(nodes_.at(rows.columns(row)[k]), rows.values(row)[k]);
    whole.end_row();
  }
  return whole;
}

std::vector<double> Habitat::lifted(std::vector<double> values, double elsewhere) const {
  if (is_whole()) return values;
  std::vector<double> whole(whole_.owned.size(), elsewhere);
  for (std::size_t row = 0; row < places_.size(); ++row) whole[places_[row]] = values[row];
  return whole;
}

LocalFormula Habitat::lifted(LocalFormula local) const {
  for (Index& row : local.nodes) row = is_whole() ? row : places_[row];
  return local;
}

std::vector<Index> Habitat::owned_nodes() const {
  std::vector<Index> nodes = own_ ? own_->owned : whole_.owned;
  for (Index& node : nodes) node = is_whole() ? node : nodes_[node];
  return nodes;
}

}  // namespace ifrk
