// Du, Ju, Li and Qiao, "Maximum bound principles for a class of semilinear parabolic equations and
// exponential time-differencing schemes" (2021).

#include "scheme/method/etd.h"

namespace ifrk {
namespace {

struct Etdrk2 : EtdScheme {
  Tableau tableau() const override { return {{1}, {0.5, 0.5}}; }
};
IFRK_REGISTER(Etdrk2, "etdrk2", "order 2, exponential time differencing; no step limit");

}  // namespace
}  // namespace ifrk
