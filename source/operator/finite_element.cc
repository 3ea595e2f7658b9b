#include "operator/diffusion/diffusion.h"
#include "operator/finite_element/assembly.h"

namespace ifrk {
namespace {

class FiniteElement : public DiffusionModel {
 public:
  using DiffusionModel::DiffusionModel;

 private:
  Operator discretise(const Domain& domain, const Diffusivity& diffusivity) const override {
    try {
      return finite_elements(domain, diffusivity);
    } catch (const FoldedCell& cell) {
      throw InputError(place(), std::string(cell.what()) + ".",
                       "Use auto or voronoi, or repair the cell.");
    }
  }
};

}  // namespace

Operator finite_elements(const Domain& domain, const Diffusivity& diffusivity) {
  const auto& box = domain.mesh.box();
  Operator result =
      box ? central_differences(domain, *box, diffusivity) : assemble_elements(domain, diffusivity);
  result.name = "finite element";
  return result;
}

IFRK_REGISTER(FiniteElement, "finite element", "Linear elements with lumped mass, on any mesh");

}  // namespace ifrk
