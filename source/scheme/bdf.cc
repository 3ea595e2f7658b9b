// The backward differentiation formulas; see Shampine and Reichelt, "The MATLAB ODE suite" (1997).
#include "scheme/method/etd.h"

namespace ifrk {

namespace {

struct Bdf : BdfScheme {};

IFRK_REGISTER(Bdf, "bdf", "variable step and order, with linear solves; for any stiffness");

}  // namespace

}  // namespace ifrk
