#include "system/system.h"

#include <algorithm>
#include <numeric>

#include "algebra/sparse_kernel.h"
#include "formula/analysis.h"

namespace ifrk {

Block System::make_block(std::size_t columns) const {
  std::size_t length = 0;
  for (std::size_t c = 0; c < width(); ++c)
    length = std::max(length, op(c).kernel().column_length());
  return {length, columns};
}

std::vector<OperatorGroup> System::operator_groups() const {
  std::vector<OperatorGroup> groups;
  for (std::size_t c = 0; c < width(); ++c) {
    auto group = std::find_if(groups.begin(), groups.end(),
                              [&](const OperatorGroup& known) { return known.op == &op(c); });
    if (group == groups.end()) group = groups.insert(group, {&op(c), {}});
    group->columns.push_back(c);
  }
  return groups;
}

std::vector<const LinearOperator*> System::operators() const {
  std::vector<const LinearOperator*> all;
  for (std::size_t c = 0; c < width(); ++c) all.push_back(&op(c));
  return all;
}

bool System::has_switch_in_state() const {
  for (const Part& part : terms) {
    for (std::size_t c = 0; part.formula && c < width(); ++c) {
      if (!switches(*part.formula, c).empty()) return true;
    }
  }
  return false;
}

Part System::with_coefficients(Part part) const {
  if (!part.formula) return part;
  Hoisted hoisted = hoist(*part.formula, {width(), width() + 1, width() + 2});
  if (hoisted.parts.empty()) return part;
  const std::size_t count = part.rows ? part.rows->size() : rows();
  Block positions(count, 3);
  for (std::size_t i = 0; i < count; ++i) {
    const Point position = op().position(part.rows ? (*part.rows)[i] : i);
    for (unsigned axis = 0; axis < 3; ++axis) positions[axis][i] = position[axis];
  }
  std::vector<const double*> variables(width() + 4);
  std::copy_n(positions.columns().begin(), 3, &variables[width()]);
  for (const Expression& formula : hoisted.parts)
    formula.evaluate(count, variables, part.coefficients.emplace_back(count).data());
  part.formula = std::move(hoisted.rest);
  return part;
}

double System::volume() const {
  const std::vector<double>& volumes = op().volumes();
  const bool has_capacity = ranks().any(&volumes != &op().weights());
  return has_capacity ? ranks().sum(std::accumulate(volumes.begin(), volumes.end(), 0.0))
                      : op().facts().measure;
}

}  // namespace ifrk
