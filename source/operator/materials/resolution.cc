// The gap between a mesh's integral of |f| and the true one is a sum over the cells. It is
// estimated from a fixed number of them, drawn by systematic sampling: half evenly, and half by how
// much f differs among a cell's corners. A cell with the chance p counts 1 / p times (Hansen and
// Hurwitz).

#include "operator/materials/resolution.h"

#include <numeric>

#include "algebra/threads.h"
#include "mesh/geometry/cell_weights.h"
#include "mesh/geometry/points.h"

namespace ifrk {
namespace {

/// With these, a layer that holds no node is found if it has a few thousandths of the volume.
constexpr std::size_t draws = 1024;
constexpr unsigned points_a_draw = 4;
/// A sine with five cells in a half wave stays below this gap, and is right to some per cent.
constexpr double tolerated_gap = 0.05;
/// Cells that are taken whole can get a thin layer's volume right, and yet leave it full of holes.
/// This share in the wrong place is that of a grain seven cells wide.
constexpr double tolerated_shift = 0.15;
/// The standard errors by which an estimate must be past that.
constexpr double certainty = 2;
constexpr std::size_t batch = 4096;

std::vector<double> sizes_at(const Sampled& sampled, const std::vector<Point>& points,
                             double time) {
  std::array<std::vector<double>, 4> columns;
  std::vector<const double*> variables(sampled.variables - 4);
  for (unsigned k = 0; k < 4; ++k) {
    columns[k].assign(points.size(), time);
    for (std::size_t i = 0; k < 3 && i < points.size(); ++i) columns[k][i] = points[i][k];
    variables.push_back(columns[k].data());
  }
  std::vector<double> values(points.size());
  sampled.formula.evaluate(points.size(), variables, values.data());
  for (double& value : values) {
    // A branch that is not taken need not be a number.
    value = !std::isfinite(value) ? 0 : std::abs(value);
    if (sampled.rule == Sampled::Rule::truth && value != 0) value = 1;
  }
  return values;
}

/// For each vertex of the elements, the largest size at any of the times.
std::vector<double> sizes_at_vertices(const Sampled& sampled, const std::vector<double>& times,
                                      const Elements& elements, const Mesh& mesh) {
  const bool is_whole =
      elements.count == mesh.n_cells() && dimension_of(elements.at(0).type) == mesh.dimension();
  std::vector<bool> is_used(mesh.n_vertices(), is_whole);
  for (std::size_t i = 0; i < elements.count && !is_whole; ++i) {
    for (const Index vertex : elements.at(i)) is_used[vertex] = true;
  }
  std::vector<double> sizes(mesh.n_vertices(), infinity);
  parallel_ranges(sizes.size(), batch, [&](std::size_t begin, std::size_t end) {
    std::vector<Index> vertices;
    std::vector<Point> points;
    for (auto vertex = static_cast<Index>(begin); vertex < end; ++vertex) {
      if (!is_used[vertex]) continue;
      vertices.push_back(vertex);
      points.push_back(mesh.vertex(vertex));
      sizes[vertex] = 0;
    }
    for (const double time : times) {
      const std::vector<double> found = sizes_at(sampled, points, time);
      for (std::size_t k = 0; k < found.size(); ++k)
        sizes[vertices[k]] = std::max(sizes[vertices[k]], found[k]);
    }
  });
  return sizes;
}

struct Draw {
  CellType type;
  /// The cell's measure over its chance.
  double weight;
  /// The place of its centre among the points. Its finer points follow, and then its corners.
  std::size_t first;
};

struct Sample {
  std::vector<Draw> cells;
  std::vector<Point> points;
};

/// Roberts' additive sequence, which fills the unit cube evenly.
Point nth_point(std::size_t n) {
  constexpr double ratio = 1 / 1.2207440846057595;
  Point point = static_cast<double>(n) * Point{ratio, ratio * ratio, ratio * ratio * ratio};
  for (double& part : point) part = part + 0.5 - std::floor(part + 0.5);
  return point;
}

Sample draw_cells(const std::vector<double>& sizes, const Elements& elements, const Mesh& mesh,
                  const Coordinates& coordinates) {
  std::vector<double> spreads(elements.count);
  parallel_ranges(elements.count, batch, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      Interval range{infinity, 0};
      for (const Index vertex : elements.at(i))
        range = {std::min(range.lower, sizes[vertex]), std::max(range.upper, sizes[vertex])};
      spreads[i] = range.upper - range.lower;
    }
  });
  const double total = std::accumulate(spreads.begin(), spreads.end(), 0.0);
  const double even = 1 / static_cast<double>(elements.count);
  const bool is_spread = total > 0 && total < infinity;
  Sample sample;
  double passed = 0;
  for (std::size_t i = 0; i < elements.count; ++i) {
    const double chance = is_spread ? (even + spreads[i] / total) / 2 : even;
    passed += chance * draws;
    // A draw lies anywhere in its stratum, or else all might fall on one column of a box.
    while (sample.cells.size() < draws &&
           static_cast<double>(sample.cells.size()) + nth_point(sample.cells.size())[0] < passed) {
      const Cell cell = elements.at(i);
      const Corners corners = corner_points(mesh, cell);
      sample.cells.push_back({cell.type, coordinates.measure(cell.type, corners) / (chance * draws),
                              sample.points.size()});
      sample.points.push_back(centre_of(mesh, cell));
      for (unsigned k = 0; k < points_a_draw; ++k)
        sample.points.push_back(
            spread_into(cell.type, corners, nth_point(sample.cells.size() * points_a_draw + k)));
      sample.points.insert(sample.points.end(), &corners[0], &corners[0] + corners_of(cell.type));
    }
  }
  return sample;
}

/// Over all ranks, at one time.
struct Sums {
  double coarse = 0;
  double fine = 0;
  /// Of their difference.
  double variance = 0;
  /// The integral of the gap's size, where a cell has one value.
  double shift = 0;
  /// On this rank.
  double largest = 0;
  Point worst{};
};

Sums add_up(const Sample& sample, const std::vector<double>& values, Sampled::Rule rule,
            bool is_inverse, const Communicator& ranks) {
  const auto taken = [&](double value) { return is_inverse ? 1 / value : value; };
  Sums sums;
  for (const auto& [type, weight, first] : sample.cells) {
    const double* const fine = &values[first + 1];
    const double* const corners = fine + points_a_draw;
    const unsigned size = corners_of(type);
    const bool is_simplex = type == CellType::triangle || type == CellType::tetrahedron;
    const bool by_corners =
        rule == Sampled::Rule::corners || (rule == Sampled::Rule::as_elements && !is_simplex);
    const double coarse =
        weight *
        taken(by_corners ? std::accumulate(corners, corners + size, 0.0) / size : values[first]);
    double exact = 0;
    for (unsigned k = 0; k < points_a_draw; ++k) {
      exact += weight * taken(fine[k]) / points_a_draw;
      if (!by_corners) sums.shift += std::abs(weight * taken(fine[k]) - coarse) / points_a_draw;
    }
    sums.coarse += coarse;
    sums.fine += exact;
    sums.variance += (coarse - exact) * (coarse - exact);
    if (std::abs(coarse - exact) <= sums.largest) continue;
    sums.largest = std::abs(coarse - exact);
    sums.worst = sample.points[first];
  }
  sums.variance -= (sums.coarse - sums.fine) * (sums.coarse - sums.fine) / draws;
  std::array all{sums.coarse, sums.fine, std::max(sums.variance, 0.0), sums.shift};
  ranks.sum_each(all);
  return {all[0], all[1], all[2], all[3], sums.largest, sums.worst};
}

/// The gap at the worst time is judged against the largest integral, beside which a tail is
/// nothing.
Resolution judge(const std::vector<Sums>& by_time, const Communicator& ranks) {
  const auto certain_gap = [](const Sums& sums) {
    return std::abs(sums.coarse - sums.fine) - certainty * std::sqrt(sums.variance);
  };
  Resolution result;
  double scale = 0;
  const Sums* worst = by_time.data();
  for (const Sums& sums : by_time) {
    scale = std::max(scale, sums.fine);
    result.was_seen |= sums.fine > 0 || sums.coarse > 0;
    if (certain_gap(sums) > certain_gap(*worst)) worst = &sums;
  }
  if (certain_gap(*worst) > tolerated_gap * scale) {
    result.ratio = worst->coarse / worst->fine;
  } else if (worst->shift > tolerated_shift * scale) {
    result.shift = worst->shift / (worst->coarse + worst->fine);
  } else {
    return result;
  }
  const bool is_here = worst->largest == ranks.max(worst->largest);
  const bool is_first = ranks.max(is_here ? ranks.rank() : -1.0) == ranks.rank();
  if (is_first) result.worst = worst->worst;
  ranks.sum_each(result.worst);
  return result;
}

}  // namespace

Resolution resolution_of(const Sampled& sampled, const std::vector<double>& times,
                         const Elements& elements, const Mesh& mesh, const Coordinates& coordinates,
                         const Communicator& ranks) {
  Sample sample;
  bool has_zero = false;
  if (elements.count > 0) {
    const std::vector<double> sizes = sizes_at_vertices(sampled, times, elements, mesh);
    has_zero = std::find(sizes.begin(), sizes.end(), 0) != sizes.end();
    sample = draw_cells(sizes, elements, mesh, coordinates);
  }
  // Where it vanishes, its inverse has no integral.
  const bool has_inverse = sampled.has_inverse && !ranks.any(has_zero);
  std::vector<Sums> plain;
  std::vector<Sums> inverse;
  for (const double time : times) {
    const std::vector<double> values = sizes_at(sampled, sample.points, time);
    plain.push_back(add_up(sample, values, sampled.rule, false, ranks));
    if (has_inverse) inverse.push_back(add_up(sample, values, sampled.rule, true, ranks));
  }
  const Resolution result = judge(plain, ranks);
  if (result.is_poor() || !has_inverse) return result;
  Resolution resistance = judge(inverse, ranks);
  resistance.is_of_inverse = true;
  return resistance;
}

}  // namespace ifrk
