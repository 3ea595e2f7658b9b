#include "operator/diffusion/diffusion.h"
#include "operator/finite_element/assembly.h"
#include "operator/rows/row_inspection.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// Why finite elements with these facts will not do; empty if they will.
std::string objection(const OperatorFacts& facts) {
  const Violation& worst =
      facts.negative_off_diagonal.rows > 0 ? facts.negative_off_diagonal : facts.expanding;
  if (worst.rows == 0) return "";
  return concat("finite elements fail the check at ", worst.rows, " of ", facts.nodes,
                " nodes, worst at ", describe(worst.position));
}

class Automatic : public DiffusionModel {
 public:
  using DiffusionModel::DiffusionModel;

 private:
  Operator discretise(const Domain& domain, const Diffusivity& diffusivity) const override {
    return averaging_diffusion(domain, diffusivity);
  }
};

}  // namespace

Operator averaging_diffusion(const Domain& domain, const Diffusivity& diffusivity) {
  std::string reason;
  try {
    Operator elements = finite_elements(domain, diffusivity);
    if (!domain.mesh.box()) reason = objection(inspect_rows(domain, elements).facts);
    if (reason.empty()) return elements;
  } catch (const FoldedCell& cell) {
    reason = cell.what();
  }
  Operator volumes = voronoi_volumes(domain, diffusivity);
  volumes.notes.push_back(reason + ": using voronoi");
  return volumes;
}

IFRK_REGISTER(Automatic, "auto", "Finite elements where they pass the check, else voronoi");

}  // namespace ifrk
