// Ju, Li, Qiao and Yang, "Maximum bound principle preserving integrating factor Runge-Kutta
// methods for semilinear parabolic equations" (arXiv:2010.12165).

#include "ifrk/scheme/scheme.h"

namespace ifrk {
namespace {

struct ShuOsher : Scheme {
  Tableau tableau() const override {
    return {{1}, {1.0 / 4, 1.0 / 4}, {1.0 / 6, 1.0 / 6, 2.0 / 3}};
  }
};
IFRK_REGISTER(ShuOsher, "shu osher", "order 3; its abscissas fall, so it is never certified");

}  // namespace
}  // namespace ifrk
