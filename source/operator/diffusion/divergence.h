#pragma once

#include <string>

#include "operator/materials/medium.h"

namespace ifrk {

/// For the user, if the velocity will change the total; else empty. All ranks call it together.
std::string warning_of_divergence(const Domain& domain, const Medium& medium);

}  // namespace ifrk
