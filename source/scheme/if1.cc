// Ju, Li, Qiao and Yang, "Maximum bound principle preserving integrating factor Runge-Kutta
// methods for semilinear parabolic equations" (arXiv:2010.12165).

#include "ifrk/scheme/scheme.h"

namespace ifrk {
namespace {

struct If1 : Scheme {
  Tableau tableau() const override { return {{1}}; }
};
IFRK_REGISTER(If1, "if1", "order 1, from Euler's method");

}  // namespace
}  // namespace ifrk
