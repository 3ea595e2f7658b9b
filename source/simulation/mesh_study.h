#pragma once

#include <string>
#include <vector>

#include "simulation/extrapolation.h"
#include "simulation/input.h"
#include "simulation/listener.h"

namespace ifrk {

struct MeshStudy {
  struct Level {
    unsigned refinements;
    std::size_t nodes;
    /// The Time/Tolerance that the values are of.
    double tolerance;
  };
  struct Measure {
    std::string name;
    /// One for each level.
    std::vector<MeshValue> values;
    Extrapolation extrapolation;
  };
  std::vector<Level> levels;
  std::vector<Measure> measures;
};

/// Runs on the input's mesh and on `refinements` more, at least two, and extrapolates the measures
/// at the end. Each mesh is run at two tolerances, whose difference stands for the error in time.
/// They are tightened until that is small beside the differences between the meshes.
MeshStudy study_meshes(const Input& input, unsigned refinements, const Communicator& ranks,
                       Listener& listener);

}  // namespace ifrk
