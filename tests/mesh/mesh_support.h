#pragma once

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "ifrk/mesh/mesh.h"
#include "mesh/construction/choose_mesh.h"
#include "mesh/geometry/cell_geometry.h"
#include "support/total_measure.h"

namespace ifrk::test {

inline Mesh mesh_from(const Parameters& root) { return MeshChoice(root).build(); }

/// The members of the groups with this name or number.
inline std::vector<Index> members(const std::vector<Group>& groups, const std::string& label) {
  std::vector<Index> all;
  for (const Group& group : groups) {
    if (group.name == label || (group.number && std::to_string(*group.number) == label)) {
      all.insert(all.end(), group.members.begin(), group.members.end());
    }
  }
  return all;
}

/// With its sign, so that an inverted cell shows.
inline double region_measure(const Mesh& mesh, const std::string& label) {
  double sum = 0;
  for (const Index i : members(mesh.regions(), label)) {
    sum += signed_measure(mesh.cell(i).type, corner_points(mesh, mesh.cell(i)));
  }
  return sum;
}

}  // namespace ifrk::test

#define EXPECT_MENTIONS(text, part) EXPECT_PRED_FORMAT2(testing::IsSubstring, part, text)
