// An eSSPRK+ method of Isherwood, Grant and Gottlieb (2018), whose abscissas never fall. The
// coefficients are as listed in SSPmethods/SSPIFRK-methods.

#include "ifrk/scheme/scheme.h"

namespace ifrk {
namespace {

struct Ssp64 : Scheme {
  Tableau tableau() const override {
    return {{0.43979188621668575},
            {0.22574723605490724, 0.22574723605490724},
            {0.13832120964182232, 0.13832120964182235, 0.26947194018957865},
            {0.09486988999236011, 0.07364061210164433, 0.14346374407195953, 0.2341401133072593},
            {0.09486988999236011, 0.07364061210164431, 0.1434637440719595, 0.2341401133072593,
             0.43979188621668575},
            {0.16085779052582502, 0.15116476232653184, 0.20477530687252787, 0.10690550722243355,
             0.20080358723755629, 0.1754930458151254}};
  }
};
IFRK_REGISTER(Ssp64, "ssp64", "order 4, 6 stages, strong stability preserving");

}  // namespace
}  // namespace ifrk
