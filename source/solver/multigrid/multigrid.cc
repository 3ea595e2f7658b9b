#include "solver/multigrid/multigrid.h"

#include <cmath>

#include "algebra/vector_operations.h"
#include "solver/node_blocks.h"
#include "solver/row_passes.h"

namespace ifrk {
namespace {

/// The smoother divides by a row's absolute sum over this. Below 2 it converges for any symmetric
/// matrix, and this value damps the rough half of a Laplacian's spectrum about evenly.
constexpr double relaxation = 1.6;
/// The smoother alone solves a level whose stiffness is below this.
constexpr double mild = 1;

void add(std::size_t count, const double* x, double* y) {
  simd::combine(count, std::array{1.0, 1.0}, std::array<const double*, 2>{x, y}, y);
}

/// The place of a column's operator among the distinct ones.
std::size_t operator_number(const BlockMatrix& matrix, std::size_t column) {
  const std::vector<const EdgeProduct*> distinct = matrix.distinct_products();
  return std::find(distinct.begin(), distinct.end(), matrix.products[column]) - distinct.begin();
}

}  // namespace

struct Multigrid::Level {
  explicit Level(BlockMatrix given)
      : matrix(std::move(given)),
        smoother(matrix.rows, matrix.blocks, std::vector<bool>(matrix.width())),
        diagonals(matrix.rows, matrix.width()) {
    for (std::size_t c = 0; c < matrix.width(); ++c) {
      const RowSizes sizes(matrix.products[c]->kernel().matrix());
      for (std::size_t row = 0; row < matrix.rows; ++row) {
        const double diagonal = sizes.diagonal[row];
        diagonals[c][row] = std::max(diagonal, (diagonal + sizes.others[row]) / relaxation);
      }
    }
  }

  /// Gives B storage of its own.
  void own_blocks() {
    blocks = Block(matrix.rows, matrix.blocks.size());
    for (std::size_t k = 0; k < blocks.width(); ++k) matrix.blocks[k].values = blocks[k];
  }

  /// A species has no equation at a coarse node that lies wholly outside its place.
  void fill_empty_rows() {
    for (std::size_t c = 0; c < matrix.width(); ++c) {
      for (std::size_t row = 0; row < matrix.rows; ++row) {
        if (diagonals[c][row] == 0 && blocks[c][row] == 0) blocks[c][row] = 1;
      }
    }
  }

  void smooth(Columns field, std::size_t first, std::size_t count) const {
    smoother.reduce(field, first, count);
    smoother.substitute(field, first, count);
  }

  void find_residual(ConstColumns b, ConstColumns x, std::size_t first, std::size_t count) {
    matrix.multiply_negated(x, residual.columns(), first, count);
    for (std::size_t c = 0; c < b.size(); ++c) add(count, b[c] + first, residual[c] + first);
  }

  BlockMatrix matrix;
  NodeBlocks smoother;
  /// What stands for -L in the smoother.
  Block diagonals;
  Block blocks;
  /// The typical |L_ii| of the first column.
  double rate = 0;
  Block right_side;
  Block solution;
  Block residual;
};

Multigrid::Multigrid(const MobileSystem& system) : system_(system) {
  levels_.push_back(std::make_unique<Level>(system.matrix));
  if (system.matrix.width() == 1) levels_[0]->own_blocks();
}

Multigrid::~Multigrid() = default;

void Multigrid::add_coarse_levels() {
  const std::vector<CoarseLevel>& coarse = coarse_.emplace(coarsen(system_));
  const std::size_t width = system_.matrix.width();
  for (const CoarseLevel& source : coarse) {
    const std::size_t first = products_.size();
    for (const auto& kernel : source.kernels) products_.emplace_back(*kernel, false);
    BlockMatrix matrix{source.restriction.matrix.rows(), {}, system_.matrix.blocks};
    std::size_t length = source.interpolation.column_length;
    for (std::size_t c = 0; c < width; ++c) {
      matrix.products.push_back(&products_[first + operator_number(system_.matrix, c)]);
      length = std::max(length, matrix.products[c]->kernel().column_length());
    }
    levels_.back()->residual = Block(source.restriction.column_length, width);
    Level& level = *levels_.emplace_back(std::make_unique<Level>(std::move(matrix)));
    level.own_blocks();
    level.right_side = Block(level.matrix.rows, width);
    level.solution = Block(length, width);
  }

  Block masses(system_.matrix.rows, 1);
  double* const mass = masses[0];
  std::fill_n(mass, system_.matrix.rows, 1.0);
  for (std::size_t depth = 0; depth < levels_.size(); ++depth) {
    Level& level = *levels_[depth];
    if (depth > 0) {
      std::copy_n(mass, levels_[depth - 1]->matrix.rows, levels_[depth - 1]->residual[0]);
      restrict_to(depth, 0, mass);
    }
    std::array<double, 2> sums{0, static_cast<double>(level.matrix.rows)};
    for (std::size_t row = 0; row < level.matrix.rows; ++row) {
      if (mass[row] > 0) sums[0] += level.diagonals[0][row] / mass[row];
    }
    system_.ranks().sum_each(sums);
    level.rate = sums[0] / sums[1];
  }
}

void Multigrid::restrict_to(std::size_t depth, std::size_t column, double* coarse) {
  Level& above = *levels_[depth - 1];
  double* const fine = above.residual[column];
  if (depth == 1) {
    const double* const weights = system_.operators[column]->weights().data();
    for_rows(above.matrix.rows, [&](std::size_t first, std::size_t count) {
      set_products(count, weights + first, fine + first, fine + first);
    });
  }
  (*coarse_)[depth - 1].restriction.multiply({&fine, 1}, {&coarse, 1});
}

void Multigrid::lump_blocks(std::size_t depth) {
  Level& above = *levels_[depth - 1];
  for (std::size_t k = 0; k < above.matrix.blocks.size(); ++k) {
    const Coupling& block = above.matrix.blocks[k];
    std::copy_n(block.values, above.matrix.rows, above.residual[block.row]);
    restrict_to(depth, block.row, levels_[depth]->blocks[k]);
  }
}

bool Multigrid::prepare(double shift, double stiffness, bool uses_coarse_levels) {
  Level& mesh = *levels_[0];
  if (mesh.matrix.width() == 1) {
    // Growth is left to the Krylov method, which keeps the cycle positive definite.
    const double* const given = system_.matrix.blocks[0].values;
    std::transform(given, given + mesh.matrix.rows, mesh.blocks[0], [&](double value) {
      return value > 0 ? std::max(value, shift) : shift - value;
    });
  }
  if (uses_coarse_levels && !coarse_) add_coarse_levels();
  deepest_ = 0;
  while (uses_coarse_levels && deepest_ + 1 < levels_.size() &&
         stiffness * levels_[deepest_]->rate > mild * mesh.rate) {
    lump_blocks(++deepest_);
  }
  bool is_regular = true;
  for (std::size_t depth = 0; depth <= deepest_; ++depth) {
    Level& level = *levels_[depth];
    if (depth > 0) level.fill_empty_rows();
    is_regular &= level.smoother.eliminate({level.matrix.blocks, 1, 0, level.diagonals.columns()});
  }
  return !system_.ranks().any(!is_regular);
}

void Multigrid::apply(ConstColumns b, Columns x) { cycle(0, b, x); }

void Multigrid::cycle(std::size_t depth, ConstColumns b, Columns x) {
  Level& level = *levels_[depth];
  const std::size_t rows = level.matrix.rows;
  for_rows(rows, [&](std::size_t first, std::size_t count) {
    for (std::size_t c = 0; c < x.size(); ++c) std::copy_n(b[c] + first, count, x[c] + first);
    level.smooth(x, first, count);
  });
  if (depth == deepest_) return;

  level.matrix.fetch_ghosts(x);
  for_rows(rows,
           [&](std::size_t first, std::size_t count) { level.find_residual(b, x, first, count); });
  Level& below = *levels_[depth + 1];
  for (std::size_t c = 0; c < x.size(); ++c) restrict_to(depth + 1, c, below.right_side[c]);
  cycle(depth + 1, below.right_side.columns(), below.solution.columns());
  const auto add_correction = [&](std::size_t first, std::size_t count) {
    for (std::size_t c = 0; c < x.size(); ++c) add(count, level.residual[c] + first, x[c] + first);
  };
  (*coarse_)[depth].interpolation.multiply(below.solution.columns(), level.residual.columns());
  for_rows(rows, add_correction);
  if (depth == 0) system_.clear_fixed_rows(x);

  level.matrix.fetch_ghosts(x);
  for_rows(rows, [&](std::size_t first, std::size_t count) {
    level.find_residual(b, x, first, count);
    level.smooth(level.residual.columns(), first, count);
  });
  for_rows(rows, add_correction);
}

}  // namespace ifrk
