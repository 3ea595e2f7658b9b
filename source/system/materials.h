#pragma once

#include "operator/materials/material.h"
#include "system/system.h"

namespace ifrk {

/// Gives a column what its material adds to its operator: its Conduction, its Content, the bounds
/// of its drift and the laws for the proof. The skeleton and the `initial` values are in the order
/// of the system's rows. All ranks call it together.
void add_material(System& system, std::size_t column, const Material& material, Skeleton skeleton,
                  const double* initial);

/// The same for each column of a system whose operators a program has made.
void add_materials(System& system, const Parameters& root, const Field& initial);

/// Gives all rows of a column one value from now on.
void mix(System& system, std::size_t column);

}  // namespace ifrk
