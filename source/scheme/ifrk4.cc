// Ju, Li, Qiao and Yang, "Maximum bound principle preserving integrating factor Runge-Kutta
// methods for semilinear parabolic equations" (arXiv:2010.12165).

#include "ifrk/scheme/scheme.h"

namespace ifrk {
namespace {

struct Ifrk4 : Scheme {
  Tableau tableau() const override {
    return {{1.0 / 2}, {0, 1.0 / 2}, {0, 0, 1}, {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6}};
  }
};
IFRK_REGISTER(Ifrk4, "ifrk4", "order 4, from the classical Runge-Kutta method");

}  // namespace
}  // namespace ifrk
