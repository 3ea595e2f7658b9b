// Ju, Li, Qiao and Yang, "Maximum bound principle preserving integrating factor Runge-Kutta
// methods for semilinear parabolic equations" (arXiv:2010.12165).

#include "ifrk/scheme/scheme.h"

namespace ifrk {
namespace {

struct Ifrk3 : Scheme {
  Tableau tableau() const override {
    return {{2.0 / 3}, {2.0 / 9, 4.0 / 9}, {1.0 / 4, 3.0 / 16, 9.0 / 16}};
  }
};
IFRK_REGISTER(Ifrk3, "ifrk3", "order 3, three stages");

}  // namespace
}  // namespace ifrk
