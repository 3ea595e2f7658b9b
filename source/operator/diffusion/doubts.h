#pragma once

#include <string>

#include "ifrk/operator/operator.h"
#include "operator/materials/medium.h"

/// Warnings of a diffusivity that the cells carry badly; empty if there is none to give. All ranks
/// call them together.
namespace ifrk {

/// Where good conductors share only a corner or an edge, its nodes join them through a poor one.
std::string warning_of_leaks(const Domain& domain, const Medium& medium);

/// A tensor is isotropic behind its stretch, which may leave Voronoi volumes very flat cells.
std::string warning_of_flat_cells(const Domain& domain, const Medium& medium, const Operator& op);

}  // namespace ifrk
