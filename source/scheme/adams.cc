// An exponential Rosenbrock multistep method; see Hochbruck and Ostermann, "Exponential multistep
// methods of Adams-type" (2011).
#include "scheme/method/etd.h"

namespace ifrk {

namespace {

struct Adams : AdamsScheme {};

IFRK_REGISTER(
    Adams, "adams",
    "variable step and order, with f' in the exponential; for stiff f, sources and fluxes");

}  // namespace

}  // namespace ifrk
