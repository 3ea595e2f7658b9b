#include "ifrk/plugin/expression.h"

#include <algorithm>
#include <stdexcept>

#include "formula/analysis.h"
#include "formula/program.h"

namespace ifrk {

Expression::Expression(std::shared_ptr<const Program> program) : program_(std::move(program)) {}

const std::string& Expression::text() const { return program_->text; }

bool Expression::uses(const std::string& variable) const {
  const std::vector<std::string>& names = program_->variables;
  return depends_on(*this, std::find(names.begin(), names.end(), variable) - names.begin());
}

double Expression::operator()(std::initializer_list<double> variables) const {
  thread_local std::vector<const double*> columns;
  columns.clear();
  for (const double& variable : variables) columns.push_back(&variable);
  double value = 0;
  evaluate(1, columns, &value);
  return value;
}

void Expression::evaluate(std::size_t size, ConstColumns variables, double* values) const {
  if (variables.size() < program_->variables.size())
    throw std::invalid_argument("too few variables for the expression " + text());
  program_->code.evaluate(size, variables, {&values, 1});
}

std::vector<double> Expression::at(Span<const Point> points, double time) const {
  std::array<std::array<double, Bundle::batch>, 4> batch{};
  batch[3].fill(time);
  const std::array<const double*, 4> columns{batch[0].data(), batch[1].data(), batch[2].data(),
                                             batch[3].data()};
  std::vector<double> values(points.size());
  for (std::size_t first = 0; first < points.size(); first += Bundle::batch) {
    const std::size_t count = std::min(Bundle::batch, points.size() - first);
    for (std::size_t i = 0; i < count; ++i) {
      for (unsigned axis = 0; axis < 3; ++axis) batch[axis][i] = points[first + i][axis];
    }
    evaluate(count, columns, values.data() + first);
  }
  return values;
}

}  // namespace ifrk
