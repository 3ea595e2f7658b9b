#include "mesh/formats/abaqus_elements.h"

#include <algorithm>
#include <charconv>
#include <initializer_list>

#include "text/text.h"

namespace ifrk::abaqus {
namespace {

std::optional<CellType> shape_with(unsigned dimension, unsigned nodes) {
  const auto is = [&](std::initializer_list<unsigned> counts) {
    return std::find(counts.begin(), counts.end(), nodes) != counts.end();
  };
  if (dimension == 1 && is({2, 3})) return CellType::line;
  if (dimension == 2 && is({3, 6})) return CellType::triangle;
  if (dimension == 2 && is({4, 8, 9})) return CellType::quadrilateral;
  if (dimension == 3 && is({4, 10})) return CellType::tetrahedron;
  if (dimension == 3 && is({5, 13})) return CellType::pyramid;
  if (dimension == 3 && is({6, 15})) return CellType::wedge;
  if (dimension == 3 && is({8, 20, 27})) return CellType::hexahedron;
  return std::nullopt;
}

}  // namespace

// A name is a family, a figure, and letters for the formulation. The figure is the number of
// nodes, except for beams and axisymmetric shells, where it ends in the order.
std::optional<ElementType> element_type(std::string_view name) {
  const std::string lower = lower_case(name);
  unsigned figure = 0;
  const auto is_of = [&](std::initializer_list<std::string_view> families) {
    return std::any_of(families.begin(), families.end(), [&](std::string_view family) {
      return lower.rfind(family, 0) == 0 &&
             std::from_chars(&lower[family.size()], lower.data() + lower.size(), figure).ec ==
                 std::errc();
    });
  };
  unsigned dimension = 1;
  if (is_of(
          {"c3d", "dc3d", "dcc3d", "ac3d", "ec3d", "emc3d", "fc3d", "q3d", "coh3d", "sc", "css"})) {
    dimension = 3;
  } else if (is_of({"cps",   "cpe",  "cpeg",  "cax",  "cgax",  "c2d",   "dc2d",
                    "dcc2d", "dcax", "ac2d",  "acax", "emc2d", "coh2d", "cohax",
                    "m3d",   "r3d",  "sfm3d", "s",    "ds",    "stri"})) {
    dimension = 2;
    if (figure == 65) figure = 6;
  } else if (is_of({"dccax"})) {
    dimension = figure == 2 ? 1 : 2;
  } else if (is_of({"b", "pipe", "sax", "dsax", "max"})) {
    figure = figure % 10 == 2 ? 3 : 2;
  } else if (!is_of({"t2d", "t3d", "dc1d", "dcc1d", "ac1d", "r2d", "rax", "rb2d", "rb3d"})) {
    return std::nullopt;
  }
  const std::optional<CellType> shape = shape_with(dimension, figure);
  if (!shape) return std::nullopt;
  return ElementType{*shape, figure, lower.find("ax") != std::string::npos};
}

bool is_discrete_element(std::string_view name) {
  const auto families = {"mass", "rotaryi", "spring", "dashpot", "conn", "heatcap", "gap", "dcoup"};
  return std::any_of(families.begin(), families.end(),
                     [&](const char* family) { return lower_case(name).rfind(family, 0) == 0; });
}

}  // namespace ifrk::abaqus
