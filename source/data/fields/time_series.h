#pragma once

#include "formula/operations.h"

namespace ifrk {

/// A table over time as a function in formulas. The times do not fall, and two equal ones make a
/// jump. A time outside the table is an InputError at `place`.
Operation::Pointer time_series(std::vector<double> times, std::vector<double> values, bool linear,
                               const std::string& place);

}  // namespace ifrk
