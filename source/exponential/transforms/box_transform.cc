#include "exponential/transforms/box_transform.h"

#include <algorithm>

#include "algebra/denormals.h"
#include "algebra/layout.h"
#include "algebra/threads.h"

namespace ifrk {
namespace {

/// Lines along y or z are taken a cache line's width at a time.
constexpr std::size_t lanes = slice_rows;
constexpr std::size_t values_per_task = 1 << 14;

}  // namespace

std::optional<FreeBox> free_box(const LinearOperator& op) {
  const Box& box = op.box_laplacian()->box;
  FreeBox free;
  std::size_t stride = 1;
  std::size_t free_nodes = 1;
  for (unsigned axis = 0; axis < box.dimension; stride *= box.nodes(axis++)) {
    const std::size_t nodes = box.nodes(axis);
    const auto wall_is_fixed = [&](std::size_t place) -> std::size_t {
      const std::size_t fixed =
          std::count_if(op.fixed_rows().begin(), op.fixed_rows().end(),
                        [&](Index row) { return row / stride % nodes == place; });
      return !box.periodic[axis] && fixed == op.size() / nodes ? 1 : 0;
    };
    free[axis] = {wall_is_fixed(0), nodes - wall_is_fixed(0) - wall_is_fixed(nodes - 1)};
    free_nodes *= free[axis].count;
  }
  if (free_nodes + op.fixed_rows().size() != op.size()) return std::nullopt;
  return free;
}

BoxTransform::BoxTransform(const BoxLaplacian& laplacian, const FreeBox& free)
    : box_(laplacian.box), free_(free), line_eigenvalues_{0} {
  std::size_t size = 1;
  for (unsigned axis = 0; axis < box_.dimension; ++axis) {
    const LineTransform& transform = axes_.emplace_back(laplacian, axis, free[axis]);
    strides_[axis] = size;
    // An odd number of cache lines keeps neighbours out of each other's cache sets.
    size *= axis == 0 ? (padded(transform.modes()) / lanes | 1) * lanes : transform.modes() | 1;
    if (axis + 1 == box_.dimension) break;
    std::vector<double> sums;
    for (const double eigenvalue : transform.eigenvalues()) {
      for (const double earlier : line_eigenvalues_) sums.push_back(earlier + eigenvalue);
    }
    line_eigenvalues_ = std::move(sums);
  }
  spectrum_ = Block(size, 1);
}

double BoxTransform::gain() const {
  double gain = 1;
  for (const LineTransform& axis : axes_) gain *= axis.gain();
  return gain;
}

/// Calls task(first node, row of the spectrum, buffer) for each line along x.
template <class Task>
void BoxTransform::for_each_row(const Task& task) {
  const std::size_t grain = range_count(values_per_task, free_[0].count);
  parallel_ranges(free_[1].count * free_[2].count, grain, [&](std::size_t begin, std::size_t end) {
    const FlushDenormals flush;
    for (std::size_t row = begin; row < end; ++row) {
      const std::size_t j = row % free_[1].count;
      const std::size_t k = row / free_[1].count;
      const std::size_t node =
          free_[0].first +
          box_.nodes(0) * (free_[1].first + j + box_.nodes(1) * (free_[2].first + k));
      task(node, spectrum_[0] + j * strides_[1] + k * strides_[2], buffers_[thread_index()][0]);
    }
  });
}

/// Calls task(line, from, to) for each line along y or z, with `loaded` values in `from`. It
/// returns which of the two buffers holds the `stored` values that go back.
template <class Task>
void BoxTransform::for_each_line(unsigned axis, std::size_t loaded, std::size_t stored,
                                 const Task& task) {
  const std::size_t width = axes_[0].modes();
  const std::size_t tiles = range_count(width, lanes);
  const std::size_t layers = axis == 1 ? free_[2].count : axes_[1].modes();
  const std::size_t stride = strides_[axis];
  const std::size_t grain = range_count(values_per_task, lanes * loaded);
  parallel_ranges(tiles * layers, grain, [&](std::size_t begin, std::size_t end) {
    const FlushDenormals flush;
    const Columns buffers = buffers_[thread_index()].columns();
    for (std::size_t tile = begin; tile < end; ++tile) {
      const std::size_t first = tile % tiles * lanes;
      double* const corner = spectrum_[0] + first + tile / tiles * strides_[3 - axis];
      std::array<double*, lanes> lines{};
      std::copy_n(buffers.begin(), lanes, lines.begin());
      for (std::size_t i = 0; i < loaded; ++i) {
#pragma GCC unroll 8
        for (std::size_t lane = 0; lane < lanes; ++lane) lines[lane][i] = corner[i * stride + lane];
      }
      for (std::size_t lane = 0; lane < lanes && first + lane < width; ++lane) {
        lines[lane] =
            task(tile / tiles * width + first + lane, buffers[lane], buffers[lanes + lane]);
      }
      for (std::size_t i = 0; i < stored; ++i) {
#pragma GCC unroll 8
        for (std::size_t lane = 0; lane < lanes; ++lane) corner[i * stride + lane] = lines[lane][i];
      }
    }
  });
}

void BoxTransform::apply(const Load& load, const Filter& filter, const Store& store) {
  while (buffers_.size() < thread_count()) {
    std::size_t longest = 0;
    for (const LineTransform& axis : axes_) longest = std::max(longest, axis.modes());
    buffers_.emplace_back(longest, axes_.size() == 1 ? 1 : 2 * lanes);
  }
  for_each_row([&](std::size_t node, double* row, double* buffer) {
    load(node, buffer);
    axes_[0].forward(buffer, row);
  });
  if (axes_.size() == 3) {
    for_each_line(1, axes_[1].nodes(), axes_[1].modes(),
                  [&](std::size_t, double* from, double* to) {
                    axes_[1].forward(from, to);
                    return to;
                  });
  }
  if (axes_.size() == 1) {
    filter(0, spectrum_[0]);
  } else {
    const LineTransform& last = axes_.back();
    for_each_line(box_.dimension - 1, last.nodes(), last.nodes(),
                  [&](std::size_t line, double* values, double* modes) {
                    last.forward(values, modes);
                    filter(line, modes);
                    last.backward(modes, values);
                    return values;
                  });
  }
  if (axes_.size() == 3) {
    for_each_line(1, axes_[1].modes(), axes_[1].nodes(),
                  [&](std::size_t, double* from, double* to) {
                    axes_[1].backward(from, to);
                    return to;
                  });
  }
  for_each_row([&](std::size_t node, double* row, double* buffer) {
    axes_[0].backward(row, buffer);
    store(node, buffer);
  });
}

}  // namespace ifrk
