#include "simulation/mesh_warnings.h"

#include <set>

#include "boundary/faces.h"
#include "formula/analysis.h"
#include "formula/jumps.h"
#include "mesh/distribution/piece.h"
#include "mesh/groups/labelled_formulas.h"
#include "operator/materials/resolution.h"
#include "plugin/settings.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// Of the run's length. They are in no simple ratio, so a beam is met on nodes and between them.
constexpr std::array<double, 4> sampled_times{0, 0.173, 0.449, 0.811};
/// A radius below this share of the mesh's size is on the axis.
constexpr double axis_rounding = 1e-12;

enum class Kind { source, flux, diffusivity, capacity, region };

struct Watched {
  const char* key;
  Kind kind;
  const char* noun;
  const char* remedy;
};

constexpr const char* onto_faces =
    "A thin layer may then have holes, and pass many times its flow. Use smaller cells there, or "
    "let it begin and end on their faces, as Mesh/Box/Pieces can.";
constexpr std::array<Watched, 5> watched{
    {{"Reaction/Expression/Value", Kind::source, "source",
      "Use smaller cells there. If it jumps on their faces, give it by Mesh/Regions."},
     {"Boundary/Flux", Kind::flux, "flux", "Use smaller cells there."},
     {"Operator/Diffusivity", Kind::diffusivity, "diffusivity", onto_faces},
     {"Operator/Capacity", Kind::capacity, "capacity", onto_faces},
     {"Mesh/Regions", Kind::region, "region", onto_faces}}};

Sampled::Rule rule_for(Kind kind, const Expression& formula) {
  if (kind == Kind::region) return Sampled::Rule::truth;
  if (kind == Kind::source || kind == Kind::flux) return Sampled::Rule::corners;
  if (uses_piecewise_data(formula) || !jumps_in_space(formula).empty())
    return Sampled::Rule::centre;
  return kind == Kind::capacity ? Sampled::Rule::corners : Sampled::Rule::as_elements;
}

std::string describe_gap(const Resolution& found) {
  const char* const what = found.is_of_inverse ? "resistance" : "amount";
  if (!found.ratio)
    return concat("it has ", std::lround(100 * found.shift.value_or(0)), "% of the ", what,
                  " in the wrong place");
  return concat(
      "it has ",
      *found.ratio > 100 ? "over 100 times" : concat(std::lround(100 * *found.ratio), "% of"),
      " the ", what, " that a finer sum finds");
}

class Inspection {
 public:
  Inspection(const Parameters& root, const Domain& domain, double end)
      : root_(root),
        domain_(domain),
        mesh_(domain.mesh),
        end_(end),
        coordinates_(root),
        variables_(Settings::of(root).field_variables()),
        declarations_(Settings::of(root).declarations()),
        finder_(domain.mesh) {}

  std::vector<std::string> run() && {
    for (const char* key : {"Boundary/Fixed values", "Boundary/Flux"}) {
      for (const Use& use : uses_of(key)) check_areas(use, key == std::string("Boundary/Flux"));
    }
    for (const Watched& subject : watched) {
      for (const Use& use : uses_of(subject.key)) check_resolution(use, subject);
    }
    return std::move(warnings_);
  }

 private:
  /// A key as one species has it.
  struct Use {
    std::string key;
    std::vector<LabelledTexts> entries;
    /// Where it lives; empty for all cells.
    std::string home;
  };

  /// Those that differ.
  std::vector<Use> uses_of(const std::string& key) const {
    std::vector<Use> uses;
    std::set<std::pair<std::string, std::string>> seen;
    for (const Declaration& declared : declarations_) {
      if (declared.key.size() < key.size()) continue;
      const std::string section = declared.key.substr(0, declared.key.size() - key.size());
      if (section + key != declared.key) continue;
      const Assignment* const place = Settings::of(root_).find(section + "Lives on");
      const std::string home = place == nullptr || is_all(place->value) ? "" : place->value;
      if (!seen.emplace(declared.value, home).second) continue;
      uses.push_back({declared.key,
                      read_labelled_texts(root_, declared.key, declared.fallback, declared.help),
                      home});
    }
    return uses;
  }

  bool lives_on_boundaries(const Use& use) const {
    return !use.home.empty() && groups_of(use.home, mesh_.regions()).empty();
  }

  bool owns(const Cell& cell) const {
    return domain_.owners.empty() ||
           domain_.owners[mesh_.node_of(cell.vertices[0])] == domain_.communicator.rank();
  }

  void warn(const Use& use, const std::string& text) {
    warnings_.push_back(root_.place(use.key) + ": " + text);
  }

  void check_areas(const Use& use, bool is_flux) {
    if (lives_on_boundaries(use)) return;
    for (const auto& [label, texts] : use.entries) {
      const auto vanishes = [&](const std::string& text) {
        return parse_number(trimmed(text)) == 0.0;
      };
      if (is_flux && std::all_of(texts.begin(), texts.end(), vanishes)) continue;
      if (!coordinates_.is_cartesian()) check_axis(use, label, is_flux);
      if (!is_flux && !has_face(label, root_.place(use.key))) {
        warn(use,
             concat("\"", unquoted(label),
                    "\" has no area, so what its value does fades as the mesh is refined. Hold "
                    "a whole face."));
      }
    }
  }

  void check_axis(const Use& use, const std::string& label, bool is_flux) {
    const double rounding = axis_rounding * whole_of(mesh_).extent.reach();
    const auto is_on_axis = [&](const FaceVertices& face) {
      return std::all_of(face.begin(), face.end(),
                         [&](Index vertex) { return mesh_.vertex(vertex)[0] <= rounding; });
    };
    const std::vector<FaceVertices> faces = finder_.of(label, root_.place(use.key));
    const Communicator& ranks = domain_.communicator;
    if (!ranks.any(std::any_of(faces.begin(), faces.end(), is_on_axis))) return;
    const bool has_more = ranks.any(!std::all_of(faces.begin(), faces.end(), is_on_axis));
    if (is_flux && has_more) return;
    warn(use,
         concat("\"", unquoted(label), has_more ? "\" has a part" : "\" lies",
                " on the axis, which has no area, so ",
                is_flux ? "nothing enters there"
                        : "what a value does there fades as the mesh is refined",
                ". The axis needs no condition. For a hollow body, begin the mesh at x above 0."));
  }

  /// Whether all vertices of a face of some cell belong to a boundary, be it inside the mesh.
  bool has_face(const std::string& label, const std::string& place) {
    if (mesh_.dimension() == 1 || mesh_.box() || groups_of(label, mesh_.boundaries()).empty() ||
        is_all(label))
      return true;
    std::vector<bool> is_member(mesh_.n_vertices());
    for (const Index vertex : finder_.vertices(label, place)) is_member[vertex] = true;
    const auto is_whole = [&](const auto& vertices) {
      return std::all_of(vertices.begin(), vertices.end(), [&](Index v) { return is_member[v]; });
    };
    bool is_found = false;
    for (const Group* group : groups_of(label, mesh_.boundaries())) {
      is_found |= group->facets && !group->facets->empty() &&
                  dimension_of(group->facets->front().type) + 1 == mesh_.dimension();
    }
    for (Index i = 0; i < mesh_.n_cells() && !is_found; ++i) {
      const Cell cell = mesh_.cell(i);
      if (std::none_of(cell.begin(), cell.end(), [&](Index v) { return is_member[v]; })) continue;
      for (const Face& face : faces_of(cell.type)) is_found |= is_whole(face_cell(cell, face));
    }
    return domain_.communicator.any(is_found);
  }

  Elements faces_named(const std::string& label, const std::string& place) {
    constexpr std::array types{CellType::line, CellType::triangle, CellType::quadrilateral};
    std::vector<Cell> cells;
    for (const FaceVertices& face : finder_.of(label, place)) {
      if (face.size() == 1) continue;
      Cell cell{types[face.size() - 2], {}};
      std::copy(face.begin(), face.end(), cell.vertices.begin());
      if (owns(cell)) cells.push_back(cell);
    }
    const std::size_t count = cells.size();
    return {count, [all = std::move(cells)](std::size_t i) { return all[i]; }};
  }

  /// Those where one of the entries of a list by region holds.
  Elements cells_of(const std::vector<LabelledTexts>& entries, std::size_t entry,
                    const std::string& home) const {
    if (entries.size() == 1 && home.empty() && domain_.owners.empty())
      return {mesh_.n_cells(), [&](std::size_t i) { return mesh_.cell(i); }};
    std::vector<bool> holds(mesh_.n_cells());
    for (std::size_t k = entry; k < entries.size(); ++k) {
      const auto members = members_of(entries[k].label, mesh_.regions());
      if (!members) holds.assign(holds.size(), k == entry);
      for (const Index cell : members.value_or(std::vector<Index>())) holds[cell] = k == entry;
    }
    std::vector<bool> is_home(mesh_.n_cells(), home.empty());
    for (const Index cell : members_of(home, mesh_.regions()).value_or(std::vector<Index>()))
      is_home[cell] = true;
    std::vector<Index> cells;
    for (Index i = 0; i < mesh_.n_cells(); ++i) {
      if (holds[i] && is_home[i] && owns(mesh_.cell(i))) cells.push_back(i);
    }
    const std::size_t count = cells.size();
    return {count, [this, all = std::move(cells)](std::size_t i) { return mesh_.cell(all[i]); }};
  }

  Elements elements_of(const Use& use, std::size_t entry, Kind kind) {
    const std::string& label = use.entries[entry].label;
    if (kind == Kind::region) return cells_of({LabelledTexts{}}, 0, "");
    if (kind == Kind::flux) return faces_named(label, root_.place(use.key));
    if (!lives_on_boundaries(use)) return cells_of(use.entries, entry, use.home);
    return faces_named(label.empty() || is_all(label) ? use.home : label, root_.place(use.key));
  }

  /// The largest parts of a formula that vary in space, and use no species, or not even the time.
  std::vector<Expression> parts_in_space(const Expression& formula, bool with_time) const {
    const std::size_t x = variables_.size() - 4;
    std::vector<std::size_t> chosen{x, x + 1, x + 2};
    if (with_time) chosen.push_back(x + 3);
    std::vector<Expression> parts = hoist(formula, chosen).parts;
    const auto is_uniform = [&](const Expression& part) {
      return !depends_on(part, x) && !depends_on(part, x + 1) && !depends_on(part, x + 2);
    };
    parts.erase(std::remove_if(parts.begin(), parts.end(), is_uniform), parts.end());
    return parts;
  }

  Resolution examine(const Expression& part, Kind kind, const Elements& elements) const {
    std::vector<double> times{0};
    if (depends_on(part, variables_.size() - 1) && end_ < infinity) {
      times.assign(sampled_times.begin(), sampled_times.end());
      for (double& time : times) time *= end_;
    }
    const Resolution found =
        resolution_of({part, variables_.size(), rule_for(kind, part), kind == Kind::diffusivity},
                      times, elements, mesh_, coordinates_, domain_.communicator);
    if (found.was_seen || !depends_on(part, variables_.size() - 1)) return found;
    // A pulse between the times.
    for (const Expression& steady : parts_in_space(part, false)) {
      if (const Resolution other = examine(steady, kind, elements); other.is_poor()) return other;
    }
    return found;
  }

  void check_resolution(const Use& use, const Watched& subject) {
    for (std::size_t entry = 0; entry < use.entries.size(); ++entry) {
      const auto& [label, texts] = use.entries[entry];
      std::vector<Expression> parts;
      for (const std::string& text : texts) {
        if (trimmed(text).rfind('[', 0) == 0) continue;
        for (Expression& part : parts_in_space(root_.compile(use.key, text, variables_), true))
          parts.push_back(std::move(part));
      }
      if (parts.empty()) continue;
      const Elements elements = elements_of(use, entry, subject.kind);
      for (const Expression& part : parts) {
        const Resolution found = examine(part, subject.kind, elements);
        if (!found.is_poor()) continue;
        warn(use, concat("the mesh does not resolve this ", subject.noun,
                         label.empty() ? "" : " (\"" + unquoted(label) + "\")", ": ",
                         describe_gap(found), ", with the largest gap near ", describe(found.worst),
                         ". ", subject.remedy));
        break;
      }
    }
  }

  const Parameters& root_;
  const Domain& domain_;
  const Mesh& mesh_;
  double end_;
  Coordinates coordinates_;
  std::vector<std::string> variables_;
  std::vector<Declaration> declarations_;
  BoundaryFaces finder_;
  std::vector<std::string> warnings_;
};

}  // namespace

std::vector<std::string> mesh_warnings(const Parameters& root, const Domain& domain, double end) {
  if (domain.mesh.dimension() == 0) return {};
  return Inspection(root, domain, end).run();
}

}  // namespace ifrk
