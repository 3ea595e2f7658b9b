#pragma once

#include "ifrk/scheme/scheme.h"

namespace ifrk {

/// How closely an order condition must hold: published tableaux have ten digits or more.
inline constexpr double order_tolerance = 1e-9;

/// The order by Butcher's conditions, one for each rooted tree. Ten stands for ten or more.
unsigned order_of(const Tableau& tableau);

}  // namespace ifrk
