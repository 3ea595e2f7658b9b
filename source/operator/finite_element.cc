#include "operator/diffusion/diffusion.h"
#include "operator/finite_element/assembly.h"

namespace ifrk {
namespace {

class FiniteElement : public DiffusionModel {
 public:
  using DiffusionModel::DiffusionModel;

 private:
  Operator discretise(const Domain& domain, const Medium& medium) const override {
    try {
      return finite_elements(domain, medium);
    } catch (const FoldedCell& cell) {
      throw InputError(place(), std::string(cell.what()) + ".",
                       "Use auto or voronoi, or repair the cell.");
    }
  }
};

}  // namespace

Operator finite_elements(const Domain& domain, const Medium& medium) {
  // A stencil takes one pixel for a cell, and elements take one at each of its corners.
  return has_stencil(domain, medium) && !medium.diffusivity.scalar().is_piecewise()
             ? central_differences(domain, medium, "finite element")
             : assemble_elements(domain, medium, domain.owned);
}

IFRK_REGISTER(FiniteElement, "finite element", "Linear elements with lumped mass, on any mesh");

}  // namespace ifrk
