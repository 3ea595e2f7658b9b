#include "ifrk/plugin/expression.h"

#include <algorithm>

#include "formula/program.h"

namespace ifrk {

Expression::Expression(std::shared_ptr<const Program> program) : program_(std::move(program)) {}

const std::string& Expression::text() const { return program_->text(); }

bool Expression::uses(const std::string& variable) const { return program_->uses(variable); }

double Expression::operator()(std::initializer_list<double> variables) const {
  thread_local std::vector<const double*> columns;
  columns.clear();
  for (const double& variable : variables) columns.push_back(&variable);
  double value = 0;
  program_->run(1, columns, &value);
  return value;
}

void Expression::evaluate(std::size_t size, ConstColumns variables, double* values) const {
  program_->run(size, variables, values);
}

std::vector<double> Expression::at(Span<const Point> points, double time) const {
  std::array<std::array<double, Program::batch>, 4> batch{};
  batch[3].fill(time);
  const std::array<const double*, 4> columns{batch[0].data(), batch[1].data(), batch[2].data(),
                                             batch[3].data()};
  std::vector<double> values(points.size());
  for (std::size_t first = 0; first < points.size(); first += Program::batch) {
    const std::size_t count = std::min(Program::batch, points.size() - first);
    for (std::size_t i = 0; i < count; ++i) {
      for (unsigned axis = 0; axis < 3; ++axis) batch[axis][i] = points[first + i][axis];
    }
    program_->run(count, columns, values.data() + first);
  }
  return values;
}

}  // namespace ifrk
