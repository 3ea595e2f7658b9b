#include "formula/program.h"

#include <algorithm>
#include <stdexcept>

#include "text/limits.h"

namespace ifrk {

Expression::Program::Program(std::string text, std::vector<std::string> variables)
    : text_(std::move(text)), variables_(std::move(variables)), used_(variables_.size()) {}

void Expression::Program::push_constant(double value) {
  stack_.push_back({Operand::Kind::constant, constants_.size()});
  constants_.emplace_back().fill(value);
}

void Expression::Program::push_variable(std::size_t index) {
  stack_.push_back({Operand::Kind::variable, index});
  used_[index] = true;
}

const double* Expression::Program::top_constant() const {
  const Operand& top = stack_.back();
  return top.kind == Operand::Kind::constant ? constants_[top.index].data() : nullptr;
}

void Expression::Program::apply(Loop loop, unsigned arity) {
  Instruction instruction{loop, {}, stack_.size() - arity};
  std::array<const double*, 3> known{};
  bool all_known = true;
  for (unsigned i = arity; i-- > 0; stack_.pop_back()) {
    instruction.arguments[i] = stack_.back();
    known[i] = top_constant();
    all_known = all_known && known[i] != nullptr;
  }
  if (all_known) {
    double value = 0;
    loop(1, known[0], known[1], known[2], &value);
    push_constant(value);
  } else {
    instructions_.push_back(instruction);
    stack_.push_back({Operand::Kind::temporary, instruction.result});
  }
}

bool Expression::Program::uses(const std::string& variable) const {
  const auto found = std::find(variables_.begin(), variables_.end(), variable);
  return found != variables_.end() && used_[found - variables_.begin()];
}

void Expression::Program::run(std::size_t size, ConstColumns variables, double* values) const {
  if (variables.size() < variables_.size()) {
    throw std::invalid_argument("too few variables for the expression " + text_);
  }
  alignas(64) double temporaries[limits::expression_depth][batch];
  for (std::size_t first = 0; first < size; first += batch) {
    const std::size_t count = std::min(batch, size - first);
    const auto address = [&](const Operand& operand) -> const double* {
      if (operand.kind == Operand::Kind::constant) return constants_[operand.index].data();
      if (operand.kind == Operand::Kind::variable) return variables[operand.index] + first;
      return temporaries[operand.index];
    };
    for (const Instruction& step : instructions_) {
      step.loop(count, address(step.arguments[0]), address(step.arguments[1]),
                address(step.arguments[2]),
                &step == &instructions_.back() ? values + first : temporaries[step.result]);
    }
    if (instructions_.empty()) std::copy_n(address(stack_.back()), count, values + first);
  }
}

}  // namespace ifrk
