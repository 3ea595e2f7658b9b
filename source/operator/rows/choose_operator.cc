#include "operator/rows/choose_operator.h"

#include "operator/diffusion/diffusion.h"
#include "operator/diffusion/motionless.h"
#include "plugin/catalogue.h"

namespace ifrk {

ChosenOperator::ChosenOperator(const Parameters& root)
    : name_(choose_plugin(OperatorModel::kind, root, "Operator/Model", "auto",
                          "The linear operator L.")),
      model_(create<OperatorModel>(name_, root)),
      diffusion_(dynamic_cast<const DiffusionModel*>(model_.get())),
      capacity_(read_capacity(root.section("Operator"))),
      coordinates_(root) {}

bool ChosenOperator::works_on_pieces() const { return ifrk::works_on_pieces(*model_); }

bool ChosenOperator::mixes() const { return dynamic_cast<const Mixes*>(model_.get()) != nullptr; }

const Medium* ChosenOperator::medium() const {
  return diffusion_ != nullptr ? &diffusion_->medium() : nullptr;
}

Operator ChosenOperator::build(const Domain& domain) const {
  Operator op = model_->build(domain);
  if (!coordinates_.is_cartesian() && !op.control_volumes)
    throw InputError(coordinates_.place(),
                     "the operator " + op.name + " knows only cartesian coordinates.",
                     "Use Operator/Model = auto.");
  return divided_by(capacity_, std::move(op), domain);
}

Operator ChosenOperator::build(const Domain& domain, const Medium& medium, Method method) const {
  const bool takes_voronoi = method == Method::voronoi && name_ == "auto";
  return divided_by(
      capacity_,
      takes_voronoi ? voronoi_volumes(domain, medium) : diffusion_->build_in(domain, medium),
      domain);
}

}  // namespace ifrk
