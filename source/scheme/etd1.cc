// Du, Ju, Li and Qiao, "Maximum bound principles for a class of semilinear parabolic equations and
// exponential time-differencing schemes" (2021).

#include "scheme/method/etd.h"

namespace ifrk {
namespace {

struct Etd1 : EtdScheme {
  Tableau tableau() const override { return {{1}}; }
};
IFRK_REGISTER(Etd1, "etd1", "order 1, exponential time differencing; no step limit");

}  // namespace
}  // namespace ifrk
