#include "mesh/formats/abaqus_scope.h"

#include <algorithm>
#include <tuple>

#include "mesh/formats/abaqus_elements.h"
#include "mesh/formats/gmsh_elements.h"
#include "mesh/geometry/cell_geometry.h"
#include "text/scanner.h"
#include "text/text.h"

namespace ifrk::abaqus {

void Scope::read(const std::vector<const Card*>& cards,
                 const std::function<Point(const Point&)>& placed) {
  // Nodes and elements may come after the cards that use them.
  for (const Card* card : cards) {
    if (card->keyword == "node") read_nodes(*card, placed);
  }
  for (const Card* card : cards) {
    if (card->keyword == "element") read_elements(*card);
  }
  for (const Card* card : cards) {
    if (card->keyword == "nset") read_set(*card, node_sets);
    if (card->keyword == "elset") read_set(*card, element_sets);
  }
  for (const Card* card : cards) {
    if (card->keyword == "surface") read_surface(*card);
  }
}

void Scope::read_nodes(const Card& card, const std::function<Point(const Point&)>& placed) {
  if (card.has("system") && lower_case(card.option("system")) != "r") {
    deck_.fail(card.origin, "these nodes are not in Cartesian coordinates.",
               "Export them as x, y, z.");
  }
  std::vector<Element> added;
  for (const Line& line : card.lines) {
    const std::vector<std::string_view> fields = line.fields();
    if (fields.size() < 2)
      deck_.damaged(line.origin, "this node has no coordinates after a comma.");
    Point point{};
    for (std::size_t k = 1; k < std::min<std::size_t>(fields.size(), 4); ++k) {
      point[k - 1] = deck_.number(line, fields[k]);
    }
    added.push_back({0, mesh_.add_vertex(placed(point))});
    if (!nodes_.insert(deck_.integer(line, fields[0]), added.back().index)) {
      deck_.damaged(line.origin, concat("node ", fields[0], " is defined twice."));
    }
  }
  add_to_set(node_sets, card.option("nset"), added);
}

void Scope::read_elements(const Card& card) {
  const std::string name = card.option("type");
  if (is_discrete_element(name)) {
    mesh_.note("springs, masses and connectors are left out.");
    return add_to_set(element_sets, card.option("elset"), {});
  }
  const std::optional<ElementType> type = element_type(name);
  if (!type) {
    deck_.fail(card.origin, "elements of type " + excerpt(name) + " are not read.",
               "Use a standard continuum, shell, membrane, truss or beam element.");
  }
  if (type->axisymmetric) mesh_.note("axisymmetric elements are taken as plane ones.");

  const std::size_t first = elements_.size();
  std::vector<std::int64_t> numbers;
  std::vector<Index> nodes;
  for (auto line = card.lines.begin(); line != card.lines.end();) {
    const std::size_t origin = line->origin;
    numbers.clear();
    for (bool goes_on = true; goes_on && line != card.lines.end(); ++line) {
      for (const std::string_view field : line->fields())
        numbers.push_back(deck_.integer(*line, field));
      goes_on = numbers.size() <= type->nodes ||
                (numbers.size() > type->nodes + 2 && trimmed(line->text).back() == ',');
    }
    // A beam may name one more node, for its orientation.
    const std::size_t given = numbers.size() - 1;
    const bool is_oriented = type->shape == CellType::line && given == type->nodes + 1;
    const bool is_of_higher_order = type->nodes == corners_of(type->shape) && given > type->nodes &&
                                    !is_oriented && is_gmsh_element(type->shape, given);
    nodes.resize(is_of_higher_order ? given : type->nodes);
    if (given != nodes.size() && !is_oriented) {
      deck_.damaged(origin,
                    concat("this element does not have the ", type->nodes, " nodes of its type."));
    }
    for (unsigned k = 0; k < nodes.size(); ++k) {
      const std::optional<Index> node = nodes_.find(numbers[k + 1]);
      if (!node)
        deck_.damaged(origin,
                      concat("this element uses node ", numbers[k + 1], ", which is not defined."));
      nodes[k] = *node;
    }
    // A line has its middle node between its ends.
    if (type->shape == CellType::line) std::swap(nodes[1], nodes[type->nodes - 1]);
    if (!element_tags_.insert(numbers[0], elements_.size())) {
      deck_.damaged(origin, concat("element ", numbers[0], " is defined twice."));
    }
    elements_.push_back(mesh_.add_cell(type->shape, nodes, origin));
  }
  add_to_set(element_sets, card.option("elset"), {elements_.begin() + first, elements_.end()});
}

void Scope::read_set(const Card& card, Kind kind) {
  const Scope* owner = this;
  if (card.has("instance")) {
    const auto instance = instances_.find(lower_case(card.option("instance")));
    if (instance == instances_.end()) {
      deck_.damaged(card.origin, "there is no instance " + excerpt(card.option("instance")) + ".");
    }
    owner = &instance->second;
  }
  std::vector<Element> found;
  if (kind == node_sets && card.has("elset")) {
    std::vector<Element> elements;
    owner->find(element_sets, card.option("elset"), {"", card.origin}, elements);
    for (const Element& element : elements) {
      for (const Index vertex : mesh_.cell(element)) found.push_back({0, vertex});
    }
  }
  for (const Line& line : card.lines) {
    if (card.has("generate")) {
      owner->find_range(kind, line, found);
    } else {
      for (const std::string_view field : line.fields()) owner->find(kind, field, line, found);
    }
  }
  add_to_set(kind, card.option(card.keyword), found);
}

/// Abaqus numbers the faces S1, S2, ... of every cell as faces_of() does.
void Scope::read_surface(const Card& card) {
  const std::string type = lower_case(card.option("type"));
  if (card.has("combine") || (!type.empty() && type != "element" && type != "node")) return;
  std::vector<Element> faces;
  for (const Line& line : card.lines) {
    const std::vector<std::string_view> fields = line.fields();
    if (type == "node") {
      if (!fields.empty()) find(node_sets, fields[0], line, faces);
      continue;
    }
    const auto side = fields.size() > 1 && fields[1].size() == 2
                          ? parse_integer(fields[1].substr(1))
                          : std::nullopt;
    if (!side) {
      mesh_.note("surfaces that name no faces S1, S2, ... are left out.");
      return;
    }
    std::vector<Element> elements;
    find(element_sets, fields[0], line, elements);
    for (const Element& element : elements) {
      const Cell cell = mesh_.cell(element);
      const Span<const Face> sides = faces_of(cell.type);
      if (element.dimension == 1 || *side < 1 || static_cast<std::size_t>(*side) > sides.size()) {
        deck_.damaged(line.origin, concat("a ", name_of(cell.type), " has no face ", *side, "."));
      }
      const Cell face = face_cell(cell, sides[*side - 1]);
      faces.push_back(
          mesh_.add_cell(face.type, {face.begin(), corners_of(face.type)}, line.origin));
    }
  }
  add_to_set(surfaces, card.option("name"), faces);
}

/// A set is kept free of repeats, or one that names itself would double with every card.
void Scope::add_to_set(Kind kind, const std::string& name, const std::vector<Element>& elements) {
  if (name.empty()) return;
  std::vector<Element>& all =
      sets_[kind].try_emplace(lower_case(name), Set{name, {}}).first->second.elements;
  all.insert(all.end(), elements.begin(), elements.end());
  const auto key = [](const Element& e) { return std::tie(e.dimension, e.index); };
  std::sort(all.begin(), all.end(),
            [&](const Element& a, const Element& b) { return key(a) < key(b); });
  const auto same = [&](const Element& a, const Element& b) { return key(a) == key(b); };
  all.erase(std::unique(all.begin(), all.end(), same), all.end());
}

void Scope::find_range(Kind kind, const Line& line, std::vector<Element>& found) const {
  const std::vector<std::string_view> fields = line.fields();
  if (fields.size() < 2) deck_.damaged(line.origin, "a range needs its first and last number.");
  const std::int64_t first = deck_.integer(line, fields[0]);
  const std::int64_t last = deck_.integer(line, fields[1]);
  const std::int64_t step = fields.size() > 2 ? deck_.integer(line, fields[2]) : 1;
  if (first < 0 || last < first || step < 1)
    deck_.damaged(line.origin, "this range does not rise.");
  const std::int64_t steps = (last - first) / step;
  const TagMap& tags = kind == node_sets ? nodes_ : element_tags_;
  if (static_cast<std::size_t>(steps) > 100 * tags.size() + 1000000) {
    deck_.fail(line.origin, "this range is far longer than the mesh.",
               "End it at the last number in use.");
  }
  for (std::int64_t i = 0; i <= steps; ++i) find_tag(kind, first + i * step, found);
}

void Scope::find(Kind kind, std::string_view reference, const Line& line,
                 std::vector<Element>& found) const {
  const std::string name = lower_case(unquoted(reference));
  const std::size_t dot = name.find('.');
  const auto instance = instances_.find(unquoted(name.substr(0, dot)));
  if (const auto set = sets_[kind].find(name); set != sets_[kind].end()) {
    found.insert(found.end(), set->second.elements.begin(), set->second.elements.end());
  } else if (dot != std::string::npos && instance != instances_.end()) {
    const std::string inner = name.substr(dot + 1);
    if (inner.find('.') != std::string::npos) deck_.damaged(line.origin, "instances do not nest.");
    instance->second.find(kind, inner, line, found);
  } else if (const std::optional<std::int64_t> tag = parse_integer(name)) {
    if (!find_tag(kind, *tag, found))
      mesh_.note("its sets list numbers that are not in the mesh; these are left out.");
  } else if (!name.empty()) {
    deck_.damaged(line.origin, "there is no set " + excerpt(reference) + " before this line.");
  }
}

bool Scope::find_tag(Kind kind, std::int64_t tag, std::vector<Element>& found) const {
  const std::optional<Index> index = (kind == node_sets ? nodes_ : element_tags_).find(tag);
  if (index) found.push_back(kind == node_sets ? Element{0, *index} : elements_[*index]);
  return index.has_value();
}

}  // namespace ifrk::abaqus
