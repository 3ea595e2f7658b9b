#pragma once

#include <memory>

#include "ifrk/operator/operator.h"
#include "ifrk/plugin/parameters.h"
#include "operator/materials/medium.h"

namespace ifrk {

class DiffusionModel;

/// The plug-in that Operator/Model names. Whichever it is, its rows are divided by the fixed part
/// of Operator/Capacity.
class ChosenOperator : public OperatorModel {
 public:
  /// Operators that are added up, or that share faces, must come from one method. So `auto` can be
  /// told to take Voronoi volumes.
  enum class Method { own, voronoi };

  explicit ChosenOperator(const Parameters& root);

  std::optional<Mesh> own_mesh() const override { return model_->own_mesh(); }
  Operator build(const Domain& domain) const override;

  bool works_on_pieces() const;
  bool mixes() const;
  const Coefficient& capacity() const { return capacity_; }
  const Coordinates& coordinates() const { return coordinates_; }

  /// Null unless it is one of the discretisations of diffusion. These can take another.
  const Medium* medium() const;
  Operator build(const Domain& domain, const Medium& medium, Method method) const;

 private:
  std::string name_;
  std::unique_ptr<OperatorModel> model_;
  const DiffusionModel* diffusion_;
  Coefficient capacity_;
  Coordinates coordinates_;
};

inline std::unique_ptr<ChosenOperator> choose_operator(const Parameters& root) {
  return std::make_unique<ChosenOperator>(root);
}

}  // namespace ifrk
