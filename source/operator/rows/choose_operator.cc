#include "operator/rows/choose_operator.h"

#include "mesh/distribution/piece.h"
#include "operator/materials/capacity.h"
#include "operator/materials/coordinates.h"
#include "plugin/catalogue.h"

namespace ifrk {

namespace {

/// Adds to any plug-in what all of them share.
class InMaterial : public OperatorModel {
 public:
  InMaterial(std::unique_ptr<OperatorModel> model, const Parameters& root)
      : model_(std::move(model)),
        capacity_(read_capacity(root.section("Operator"))),
        coordinates_(root) {}

  const OperatorModel& model() const { return *model_; }

  std::optional<Mesh> own_mesh() const override { return model_->own_mesh(); }

  Operator build(const Domain& domain) const override {
    Operator op = model_->build(domain);
    if (!coordinates_.is_cartesian() && !op.control_volumes)
      throw InputError(coordinates_.place(),
                       "the operator " + op.name + " knows only cartesian coordinates.",
                       "Use Operator/Model = auto.");
    return divided_by(capacity_, std::move(op), domain);
  }

 private:
  std::unique_ptr<OperatorModel> model_;
  Coefficient capacity_;
  Coordinates coordinates_;
};

}  // namespace

std::unique_ptr<OperatorModel> choose_operator(const Parameters& root) {
  const std::string name =
      choose_plugin(OperatorModel::kind, root, "Operator/Model", "auto", "The linear operator L.");
  return std::make_unique<InMaterial>(create<OperatorModel>(name, root), root);
}

bool operator_works_on_pieces(const OperatorModel& chosen) {
  return works_on_pieces(dynamic_cast<const InMaterial&>(chosen).model());
}

}  // namespace ifrk
