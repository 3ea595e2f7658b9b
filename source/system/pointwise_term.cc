#include "system/pointwise_term.h"

#include "algebra/patches.h"
#include "algebra/vector_operations.h"

namespace ifrk {

PointwiseTerm::PointwiseTerm(const System& system, Span<const Part> parts)
    : system_(system), parts_(parts) {
  const auto is_autonomous = [](const Part& part) {
    return part.reaction && part.reaction->autonomous();
  };
  if (std::all_of(parts.begin(), parts.end(), is_autonomous)) return;
  coordinates_ = Block(system.rows(), 3);
  for (std::size_t row = 0; row < system.rows(); ++row) {
    const Point position = system.op().position(row);
    for (unsigned axis = 0; axis < 3; ++axis) coordinates_[axis][row] = position[axis];
  }
}

void PointwiseTerm::evaluate(std::size_t first, std::size_t size, double time, ConstColumns u,
                             Columns f) const {
  Patch patch{size, {}, time};
  for (unsigned axis = 0; axis < coordinates_.width(); ++axis)
    patch.coordinates[axis] = coordinates_[axis] + first;
  if (parts_.size() != 1 || parts_[0].width != f.size()) {
    for (double* column : f) std::fill_n(column, size, 0.0);
  }
  for (const Part& part : parts_) {
    if (part.reaction) {
      part.reaction->evaluate(patch, {&u[part.column], part.width}, {&f[part.column], part.width});
    } else if (part.formula) {
      double times[patch_size];
      std::fill_n(times, size, time);
      std::array<const double*, limits::components + 4> variables{};
      std::copy(patch.coordinates.begin(), patch.coordinates.end(),
                std::copy(u.begin(), u.end(), variables.begin()));
      variables[system_.time_variable()] = times;
      part.formula->evaluate(size, {variables.data(), u.size() + 4}, f[part.column]);
      simd::combine(size, {&part.rate, 1}, {&f[part.column], 1}, f[part.column]);
    }
  }
}

}  // namespace ifrk
