#pragma once

#include "operator/materials/control_volumes.h"

namespace ifrk {

/// An operator model derives from this too if its species has one value for its whole place.
struct Mixes {};

/// What each owned node has of its cells, if those are shared among their corners.
std::vector<double> corner_volumes(const Domain& domain, const Coordinates& coordinates);

/// L = 0, with those volumes as its weights.
Operator motionless(std::string name, const Domain& domain, const Coordinates& coordinates);

}  // namespace ifrk
