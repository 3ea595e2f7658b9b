#include "mesh/distribution/piece.h"
#include "operator/diffusion/motionless.h"

namespace ifrk {
namespace {

/// Its rows are empty: the steps keep its values equal, by giving each the mean of their rates.
class WellMixed : public OperatorModel, public WorksOnPieces, public Mixes {
 public:
  explicit WellMixed(const Parameters& parameters) : coordinates_(parameters.parent().parent()) {}

  Operator build(const Domain& domain) const override {
    coordinates_.check(domain.mesh);
    return motionless("well mixed", domain, coordinates_);
  }

 private:
  Coordinates coordinates_;
};

}  // namespace

IFRK_REGISTER(WellMixed, "well mixed", "One value for the whole place where the species lives");

}  // namespace ifrk
