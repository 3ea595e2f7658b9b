// An eSSPRK+ method of Isherwood, Grant and Gottlieb (2018), whose abscissas never fall. The
// coefficients are as listed in SSPmethods/SSPIFRK-methods.

#include "ifrk/scheme/scheme.h"

namespace ifrk {
namespace {

struct Ssp54 : Scheme {
  Tableau tableau() const override {
    return {{0.45493391598678407},
            {0.19621186785664635, 0.3202895190003991},
            {0.08048772960096656, 0.1313854074217485, 0.3046282498343304},
            {0.06330567536837915, 0.10333801178911077, 0.23959797583628223, 0.5840886133399397},
            {0.16379683687707602, 0.23181265879651716, 0.12523964308587585, 0.30530746017321303,
             0.17384340106731785}};
  }
};
IFRK_REGISTER(Ssp54, "ssp54", "order 4, 5 stages, strong stability preserving");

}  // namespace
}  // namespace ifrk
