#include "operator/diffusion/diffusion.h"
#include "operator/finite_element/assembly.h"
#include "operator/materials/control_volumes.h"
#include "operator/rows/row_inspection.h"
#include "text/text.h"

namespace ifrk {

namespace {

constexpr std::size_t sampled_nodes = 200;

/// Why finite elements with these facts will not do; empty if they will.
std::string objection(const OperatorFacts& facts) {
  const Violation& worst =
      facts.negative_off_diagonal.rows > 0 ? facts.negative_off_diagonal : facts.expanding;
  if (worst.rows == 0) return "";
  return concat("finite elements fail the check at ", worst.rows, " of ", facts.nodes,
                " nodes, worst at ", describe(worst.position));
}

/// On most large meshes of tetrahedra, a few rows already show that finite elements fail.
bool fail_on_a_sample(const Domain& domain, const Medium& medium) {
  if (domain.communicator.sum(domain.owned.size()) < 100 * sampled_nodes) return false;
  std::vector<Index> nodes;
  for (std::size_t row = 0; row < domain.owned.size();
       row += domain.owned.size() / sampled_nodes + 1) {
    if (!std::binary_search(domain.fixed.begin(), domain.fixed.end(), domain.owned[row]))
      nodes.push_back(domain.owned[row]);
  }
  SparseRows rows;
  assemble_elements(domain, medium, nodes).rows(0, nodes.size(), rows);
  bool fails = false;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    // The diagonal comes last.
    const Span<const double> values = rows.values(row);
    fails |= std::any_of(values.begin(), values.end() - 1,
                         [&](double value) { return value < 1e-6 * values.end()[-1]; });
  }
  return domain.communicator.any(fails);
}

class Automatic : public DiffusionModel {
 public:
  using DiffusionModel::DiffusionModel;

 private:
  Operator discretise(const Domain& domain, const Medium& medium) const override {
    return averaging_diffusion(domain, medium);
  }
};

}  // namespace

Operator averaging_diffusion(const Domain& domain, const Medium& medium) {
  // There is no other way for a tensor that varies, so the certificate says where this one fails.
  if (has_stencil(domain, medium) || medium.diffusivity.has_varying_tensor())
    return finite_elements(domain, medium);
  std::string reason = "finite elements fail the check in a sample of the nodes";
  try {
    if (!fail_on_a_sample(domain, medium)) {
      Operator elements = finite_elements(domain, medium);
      const bool is_sound = elements.control_volumes && elements.control_volumes->has_sound_links;
      if (!domain.communicator.any(!is_sound)) return elements;
      reason = objection(inspect_rows(domain, elements).facts);
      if (reason.empty()) return elements;
    }
  } catch (const FoldedCell& cell) {
    reason = cell.what();
  }
  Operator volumes = voronoi_volumes(domain, medium);
  volumes.notes.push_back(reason + ": using voronoi");
  return volumes;
}

IFRK_REGISTER(Automatic, "auto", "Finite elements where they pass the check, else voronoi");

}  // namespace ifrk
