#include "operator/materials/spread.h"

#include <algorithm>
#include <cmath>
#include <memory>

#include "mesh/groups/regions.h"
#include "operator/materials/control_volumes.h"
#include "operator/rows/row_inspection.h"

namespace ifrk {
namespace {

bool moves_anything(const Operator& op) {
  for (std::size_t begin = 0; begin < op.weights.size(); begin += row_batch) {
    const std::size_t end = std::min(op.weights.size(), begin + row_batch);
    if (tidy_rows(op, begin, end).entries() > 0) return true;
  }
  return false;
}

}  // namespace

std::vector<LocalFormula> spread_over_regions(const std::vector<LabelledFormulas>& entries,
                                              const std::string& place, const Domain& domain,
                                              const Operator& op, std::size_t component) {
  std::vector<LocalFormula> spread;
  std::vector<std::string> labels;
  for (const auto& [label, formulas] : entries) {
    spread.push_back({formulas.at(component), {}, {}, place, label});
    labels.push_back(label);
  }
  const auto add = [&](Index entry, Index row, double fraction) {
    LocalFormula& part = spread[entry];
    if (part.nodes.empty() || part.nodes.back() != row) {
      part.nodes.push_back(row);
      part.factors.push_back(0);
    }
    part.factors.back() += fraction / capacity_of(op, row);
  };
  const std::vector<Index> entry_of = entries_by_cell(labels, domain.mesh, place);
  if (domain.mesh.regions().empty()) {
    for (Index row = 0; row < domain.owned.size(); ++row) add(entries.size() - 1, row, 1);
  } else {
    for (const auto& [row, cell, fraction] : fractions_by_zone(domain, op)) {
      add(entry_of[cell], row, fraction);
    }
  }
  return spread;
}

RowSource scaled(RowSource rows, std::vector<double> factors) {
  return [source = std::move(rows),
          all = std::make_shared<const std::vector<double>>(std::move(factors))](
             std::size_t begin, std::size_t end, SparseRows& out) {
    SparseRows given;
    source(begin, end, given);
    for (std::size_t row = 0; row < std::min(given.size(), end - begin); ++row) {
      for (std::size_t k = 0; k < given.columns(row).size(); ++k) {
        out.add(given.columns(row)[k], given.values(row)[k] * (*all)[begin + row]);
      }
      out.end_row();
    }
  };
}

void share_weights(const std::vector<Operator*>& operators, const Communicator& ranks) {
  if (operators.size() < 2) return;
  const auto leader = std::find_if(operators.begin(), operators.end(), [&](const Operator* op) {
    return ranks.any(op->rows && moves_anything(*op));
  });
  const std::vector<double> weights = (leader == operators.end() ? operators[0] : *leader)->weights;
  for (Operator* op : operators) take_weights(*op, weights, ranks);
}

void take_weights(Operator& op, const std::vector<double>& weights, const Communicator& ranks) {
  // Malformed operators are left for the inspection to report.
  const bool is_sound = op.rows && op.weights.size() == weights.size();
  std::vector<double> ratios(weights.size(), 1.0);
  bool differs = false;
  for (std::size_t row = 0; is_sound && row < ratios.size(); ++row) {
    ratios[row] = op.weights[row] / weights[row];
    differs = differs || std::abs(ratios[row] - 1) > 1e-14;
  }
  if (!ranks.any(differs) || !is_sound) return;
  op.rows = scaled(std::move(op.rows), std::move(ratios));
  op.weights = weights;
  op.box_diffusivity.reset();
}

}  // namespace ifrk
