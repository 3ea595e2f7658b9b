#include "ifrk/scheme/scheme.h"

namespace ifrk {
namespace {

/// Bogacki and Shampine, "An efficient Runge-Kutta (4,5) pair" (1996), as listed by NodePy.
struct Ifrk5 : Scheme {
  Tableau tableau() const override {
    return {{1.0 / 6},
            {2.0 / 27, 4.0 / 27},
            {183.0 / 1372, -162.0 / 343, 1053.0 / 1372},
            {68.0 / 297, -4.0 / 11, 42.0 / 143, 1960.0 / 3861},
            {597.0 / 22528, 81.0 / 352, 63099.0 / 585728, 58653.0 / 366080, 4617.0 / 20480},
            {174197.0 / 959244, -30942.0 / 79937, 8152137.0 / 19744439, 666106.0 / 1039181,
             -29421.0 / 29068, 482048.0 / 414219},
            {587.0 / 8064, 0, 4440339.0 / 15491840, 24353.0 / 124800, 387.0 / 44800, 2152.0 / 5985,
             7267.0 / 94080}};
  }
};
IFRK_REGISTER(Ifrk5, "ifrk5", "order 5, seven stages, from Bogacki and Shampine's method");

}  // namespace
}  // namespace ifrk
