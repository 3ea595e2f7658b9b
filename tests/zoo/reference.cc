#include "zoo/reference.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "algebra/denormals.h"
#include "algebra/vector_operations.h"
#include "formula/intervals.h"
#include "text/text.h"
#include "zoo/cvode.h"

namespace ifrk::zoo {

namespace {

/// Of the run that finds the ranges, and of the reference itself.
constexpr double rough_tolerance = 1e-6;
constexpr double fine_tolerance = 1e-8;
/// A range is no narrower than this share of its values, or rounding would count as error.
constexpr double least_width = 1e-6;
/// A species that starts above zero may come back from near it, so CVODE follows its fall as far
/// as this share of its range.
constexpr double deepest_fall = 1e-20;
/// CVODE does not look between its samples, so it takes this many between two output times.
constexpr double samples_of_a_signal = 300;
constexpr unsigned most_steps = 200'000;

double width_of(Interval range) {
  const double width = std::max(range.upper - range.lower, least_width * magnitude(range));
  return width > 0 ? width : 1;
}

Cvode::Allowance against_ranges(const Ode& ode, double tolerance,
                                const std::vector<Interval>& ranges) {
  return [&ode, tolerance, ranges](const double* y, double* allowed) {
    const std::size_t rows = ode.rows();
    for (std::size_t c = 0; c < ode.width(); ++c) {
      const double width = width_of(ranges[c]);
      const bool starts_above_zero = simd::range(rows, &ode.initial()[c * rows]).lower > 0;
      const double size = magnitude(simd::range(rows, y + c * rows)) + deepest_fall * width;
      const double scale = starts_above_zero ? std::min(width / 2, size) : width / 2;
      std::fill_n(allowed + c * rows, rows, tolerance * scale);
    }
  };
}

/// Against each species' present size. One that is zero takes a hint from the others.
Cvode::Allowance against_values(const Ode& ode, double tolerance) {
  const double largest = magnitude(simd::range(ode.initial().size(), ode.initial().data()));
  const double floor = 1e-12 * (largest > 0 ? largest : 1);
  return [&ode, tolerance, floor](const double* y, double* allowed) {
    const std::size_t rows = ode.rows();
    for (std::size_t c = 0; c < ode.width(); ++c) {
      const double size = magnitude(simd::range(rows, y + c * rows));
      std::fill_n(allowed + c * rows, rows, tolerance * (size + floor));
    }
  };
}

}  // namespace

Reference::Reference(Model model)
    : model_(std::move(model)), times_(output_times(model_.parameters())) {
  course_ = follow(fine_tolerance, follow(rough_tolerance, {}).ranges);
}

Reference::Course Reference::follow(double tolerance, const std::vector<Interval>& ranges) const {
  const FlushDenormals flush;
  const Parameters root = model_.parameters(model_.for_cvode);
  const Problem problem(root);
  Ode ode(problem);
  Cvode cvode(ode, ranges.empty() ? against_values(ode, tolerance)
                                  : against_ranges(ode, tolerance, ranges));
  Course course{{}, std::vector<Interval>(ode.width(), {infinity, -infinity})};
  const auto widen_ranges = [&] {
    const Block& u = ode.state(cvode.time(), cvode.state());
    for (std::size_t c = 0; c < ode.width(); ++c)
      course.ranges[c] = hull(course.ranges[c], simd::range(ode.rows(), u[c]));
  };
  widen_ranges();
  unsigned steps = 0;
  for (const double stop : output_times(root)) {
    const double largest =
        (stop - cvode.time()) / (ode.depends_on_time() ? samples_of_a_signal : 1);
    while (cvode.time() < stop) {
      if (++steps > most_steps)
        throw CvodeFailure(concat("CVODE stalls at t = ", cvode.time(), "."));
      cvode.step_towards(stop, largest);
      widen_ranges();
    }
    if (std::binary_search(times_.begin(), times_.end(), stop))
      course.fields.push_back(ode.field(stop, cvode.state()));
  }
  if (course.fields.size() != times_.size())
    throw std::runtime_error("CVODE's output times must include those of the model.");
  return course;
}

Miss Reference::miss_of(const std::vector<Field>& fields) const {
  Miss worst;
  for (std::size_t k = 0; k < fields.size(); ++k) {
    for (std::size_t c = 0; c < course_.ranges.size(); ++c) {
      const std::vector<double>& right = course_.fields[k][c];
      for (std::size_t i = 0; i < right.size(); ++i) {
        const double error = std::abs(fields[k].at(c).at(i) - right[i]);
        const double share = std::isnan(error) ? infinity : error / width_of(course_.ranges[c]);
        if (share > worst.share) worst = {share, times_[k], c};
      }
    }
  }
  return worst;
}

Miss Reference::own_miss(double tolerance) const {
  try {
    return miss_of(follow(tolerance, course_.ranges).fields);
  } catch (const CvodeFailure&) {
    return {infinity};
  }
}

}  // namespace ifrk::zoo
