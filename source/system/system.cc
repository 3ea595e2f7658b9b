#include "system/system.h"

#include <algorithm>
#include <numeric>

#include "algebra/ranks.h"
#include "algebra/sparse_kernel.h"
#include "formula/analysis.h"
#include "text/text.h"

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

std::vector<const Part*> System::all_parts() const {
  std::vector<const Part*> all;
  for (const std::vector<Part>* parts : {&terms, &moving_values}) {
    for (const Part& part : *parts) all.push_back(&part);
  }
  for (const Law& law : laws) all.push_back(&law.part);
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

void System::require_species_at_home(const Part& part, const std::string& remedy) const {
  const std::size_t count = part.rows ? part.rows->size() : rows();
  for (std::size_t c = 0; part.formula && c < width(); ++c) {
    if (!unknowns[c].rows || !depends_on(*part.formula, c)) continue;
    together(ranks(), [&] {
      for (std::size_t i = 0; i < count; ++i) {
        const std::size_t row = part.rows ? (*part.rows)[i] : i;
        if (op(c).volumes()[row] > 0) continue;
        throw InputError(part.place,
                         concat("this uses ", unknowns[c].name, " at ",
                                describe(op().position(row)), ", where it does not live."),
                         remedy);
      }
    });
  }
}

double System::volume() const {
  if (!mesh_volumes) return volume(0);
  return ranks().sum(std::accumulate(mesh_volumes->begin(), mesh_volumes->end(), 0.0));
}

double System::volume(std::size_t column) const {
  const std::vector<double>& own = op(column).volumes();
  const bool has_capacity = ranks().any(&own != &op(column).weights());
  return has_capacity ? ranks().sum(std::accumulate(own.begin(), own.end(), 0.0))
                      : op(column).facts().measure;
}

Field System::shown(Field field) const {
  for (std::size_t c = 0; c < width(); ++c) {
    if (!unknowns[c].rows) continue;
    const Field weights = op().to_field(std::array{op(c).volumes().data()});
    for (std::size_t i = 0; i < field[c].size(); ++i) {
      if (weights[0][i] == 0) field[c][i] = std::numeric_limits<double>::quiet_NaN();
    }
  }
  return field;
}

}  // namespace ifrk
