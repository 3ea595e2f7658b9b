#include "mesh/construction/mesh_size.h"

#include "ifrk/plugin/error.h"
#include "text/limits.h"
#include "text/text.h"

namespace ifrk {
namespace {

void require_room(double count, const char* unit, double bytes_each, const std::string& place) {
  const std::string what = concat("a mesh of ", count, " ", unit);
  const std::string remedy = "Use fewer cells or fewer refinements.";
  limits::require_memory(count * bytes_each, place, what, remedy);
  if (count > limits::nodes) {
    throw InputError(place, concat(what, " is past the limit of ", limits::nodes, "."), remedy);
  }
}

}  // namespace

// The bytes are those of the leanest whole run, so that nothing is refused that could have run.
void require_room_for_cells(double cells, const std::string& place, double weight) {
  require_room(cells, "cells", 150 * weight, place);
}

void require_room_for_grid(double vertices, const std::string& place) {
  require_room(vertices, "nodes", 80, place);
}

}  // namespace ifrk
