#pragma once

#include "certificate/certify.h"
#include "ifrk/exponential/exponential.h"
#include "stepper/integrator_settings.h"

namespace ifrk {

/// The time in which the error may grow by Time/Tolerance: the reaction's own scale where the
/// certificate knows it, and else the whole run.
double error_horizon(const Certificate& certificate, const IntegratorSettings& settings);

/// The scheme that Time/Scheme names, or for `auto` the cheapest certified one. `fixed_off_root`
/// says whether f is not zero at some fixed value.
Method choose_method(const IntegratorSettings& settings, const ProblemCheck& problem,
                     bool fixed_off_root);

}  // namespace ifrk
