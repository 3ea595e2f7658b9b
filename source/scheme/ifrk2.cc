// Ju, Li, Qiao and Yang, "Maximum bound principle preserving integrating factor Runge-Kutta
// methods for semilinear parabolic equations" (arXiv:2010.12165).

#include "ifrk/scheme/scheme.h"

namespace ifrk {
namespace {

struct Ifrk2 : Scheme {
  Tableau tableau() const override { return {{1}, {1.0 / 2, 1.0 / 2}}; }
};
IFRK_REGISTER(Ifrk2, "ifrk2", "order 2, from Heun's method");

}  // namespace
}  // namespace ifrk
