#include "mesh/formats/gmsh_elements.h"

#include <map>
#include <utility>
#include <vector>

namespace ifrk {

std::optional<GmshElementType> gmsh_element_type(std::int64_t number) {
  static const auto types = [] {
    std::map<std::int64_t, GmshElementType> all{{15, {std::nullopt, 1}}};
    const auto add = [&](CellType shape, const std::vector<std::pair<int, unsigned>>& orders) {
      for (const auto& [type, nodes] : orders) all[type] = {shape, nodes};
    };
    // Type and number of nodes: the complete elements to order 5, then the incomplete ones.
    add(CellType::line, {{1, 2}, {8, 3}, {26, 4}, {27, 5}, {28, 6}});
    add(CellType::triangle,
        {{2, 3}, {9, 6}, {21, 10}, {23, 15}, {25, 21}, {20, 9}, {22, 12}, {24, 15}});
    add(CellType::quadrilateral,
        {{3, 4}, {10, 9}, {36, 16}, {37, 25}, {38, 36}, {16, 8}, {39, 12}});
    add(CellType::tetrahedron, {{4, 4}, {11, 10}, {29, 20}, {30, 35}, {31, 56}, {137, 16}});
    add(CellType::hexahedron,
        {{5, 8}, {12, 27}, {92, 64}, {93, 125}, {94, 216}, {17, 20}, {99, 32}});
    add(CellType::wedge, {{6, 6}, {13, 18}, {90, 40}, {91, 75}, {106, 126}, {18, 15}, {111, 24}});
    add(CellType::pyramid,
        {{7, 5}, {14, 14}, {118, 30}, {119, 55}, {120, 91}, {19, 13}, {125, 21}});
    return all;
  }();
  const auto entry = types.find(number);
  return entry == types.end() ? std::nullopt : std::optional(entry->second);
}

bool is_gmsh_element(CellType shape, std::size_t nodes) {
  for (int number = 1; number < 150; ++number) {
    if (const auto type = gmsh_element_type(number);
        type && type->shape == shape && type->nodes == nodes)
      return true;
  }
  return false;
}

}  // namespace ifrk
