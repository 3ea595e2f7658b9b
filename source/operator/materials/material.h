#pragma once

#include "operator/materials/potential.h"
#include "operator/materials/property.h"
#include "operator/rows/choose_operator.h"

namespace ifrk {

/// The part of a changing material that belongs to the mesh, with a row for each owned node.
struct Skeleton {
  /// D is a sum of formulas, each with the conductances that it multiplies. There are none if the
  /// fluxes do not change.
  std::vector<Expression> diffusivities;
  std::vector<SparseRows> conductances;
  /// The values that `Material::scale` has given them in the operator.
  std::vector<double> in_operator;
  /// What a velocity carries out along each edge.
  std::optional<SparseRows> outflows;
  /// Whether each formula is needed at all nodes, and not only at those that have its edges.
  bool needs_all_nodes = false;
  /// As Conduction::is_fixed.
  bool is_fixed = false;

  /// c is a sum of formulas in u, each with a weight for each node. There are none if it is fixed.
  std::vector<Expression> capacities;
  std::vector<std::vector<double>> weights;
};

/// What the section Operator of one species adds to its plug-in's rows: a potential, and a
/// diffusivity or a capacity that changes.
class Material {
 public:
  /// Unless the species `moves`, only its capacity counts.
  Material(const Parameters& own, bool moves);

  /// Whether anything in it depends on the time or the state.
  bool changes() const { return diffusivity_ || capacity_ || has_changing_potential(); }
  bool has_changing_diffusivity() const { return diffusivity_.has_value(); }
  bool is_plain() const { return !changes() && !potential_.formula(); }
  bool has_capacity_by_region() const {
    return capacity_ && !capacity_->entries().back().label.empty();
  }
  /// None if the capacity is fixed.
  std::vector<ChangingProperty::Term> capacity_terms() const;
  /// The place of its species among the variables.
  std::size_t species() const { return species_; }
  const Potential& potential() const { return potential_; }
  const std::string& place_of_diffusivity() const { return place_of_diffusivity_; }
  const std::string& place_of_capacity() const { return place_of_capacity_; }

  /// The operator with its weights and fixed capacity. Its rows are final only after `scale`.
  Operator build(const ChosenOperator& model, const Domain& domain, ChosenOperator::Method method,
                 Skeleton& skeleton) const;
  /// Gives the operator the size that the material has within the `ranges` of the species, so that
  /// its norm and its weights tell of the true time scales.
  void scale(Operator& op, const Domain& domain, Span<const Interval> ranges,
             Skeleton& skeleton) const;

  /// For an operator that is there already: its conductances, and the places of its nodes.
  Skeleton on_rows(SparseRows conductances, const std::vector<Point>& positions) const;
  /// Adds the terms of a changing capacity.
  void weigh_capacity(const Operator& op, const Domain& domain, Skeleton& skeleton) const;

 private:
  bool has_changing_potential() const { return potential_.formula() && !potential_.fixed(); }
  Expression whole_diffusivity(const std::string& model) const;
  Operator build_edges(const ChosenOperator& model, const Domain& domain,
                       ChosenOperator::Method method, Skeleton& skeleton) const;

  std::size_t species_;
  std::string place_of_diffusivity_;
  std::string place_of_capacity_;
  std::optional<ChangingProperty> diffusivity_;
  std::optional<ChangingProperty> capacity_;
  Potential potential_;
  /// 1, in the variables of the species.
  Expression one_;
  /// In x, y and z. It keeps an operator from vanishing, and adds nothing that shows.
  Expression faint_;
};

}  // namespace ifrk
