// An eSSPRK+ method of Isherwood, Grant and Gottlieb (2018), whose abscissas never fall. The
// coefficients are as listed in SSPmethods/SSPIFRK-methods.

#include "ifrk/scheme/scheme.h"

namespace ifrk {
namespace {

struct Ssp43 : Scheme {
  Tableau tableau() const override {
    return {{0.5499999999999998},
            {0.34374999999999994, 0.34374999999999994},
            {0.19097222222222218, 0.19097222222222218, 0.30555555555555547},
            {0.24517906336088133, 0.137741046831956, 0.22038567493112954, 0.3966942148760332}};
  }
};
IFRK_REGISTER(Ssp43, "ssp43", "order 3, 4 stages, strong stability preserving");

}  // namespace
}  // namespace ifrk
