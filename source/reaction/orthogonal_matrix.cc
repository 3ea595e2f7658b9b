#include <algorithm>
#include <cmath>

#include "ifrk/reaction/reaction.h"
#include "reaction/analysis/profile.h"
#include "reaction/term/batches.h"
#include "text/limits.h"

namespace ifrk {
namespace {

constexpr unsigned largest_size = 8;
static_assert(largest_size * largest_size <= limits::components);

using Row = std::array<double, largest_size>;

double dot(const Row& a, const Row& b, unsigned size) {
  double sum = 0;
  for (unsigned k = 0; k < size; ++k) sum += a[k] * b[k];
  return sum;
}

/// Rotates two rows until they are orthogonal. Returns false if they were so already.
bool orthogonalise(Row& a, Row& b, unsigned size) {
  const double aa = dot(a, a, size);
  const double bb = dot(b, b, size);
  const double ab = dot(a, b, size);
  if (!(std::abs(ab) > 2e-16 * (aa + bb))) return false;
  const double cotangent = (bb - aa) / (2 * ab);
  const double tangent =
      1 / (cotangent + std::copysign(std::sqrt(1 + cotangent * cotangent), cotangent));
  const double cosine = 1 / std::sqrt(1 + tangent * tangent);
  for (unsigned k = 0; k < size; ++k) {
    const double rotated = cosine * (a[k] - tangent * b[k]);
    b[k] = cosine * (tangent * a[k] + b[k]);
    a[k] = rotated;
  }
  return true;
}

/// By one-sided Jacobi rotations, which for matrices this small are far quicker than LAPACK.
double largest_singular_value(std::array<Row, largest_size>& rows, unsigned size) {
  constexpr unsigned most_sweeps = 30;
  bool rotated = true;
  for (unsigned sweep = 0; rotated && sweep < most_sweeps; ++sweep) {
    rotated = false;
    for (unsigned p = 0; p < size; ++p) {
      for (unsigned q = 0; q < p; ++q) rotated |= orthogonalise(rows[q], rows[p], size);
    }
  }
  double largest = 0;
  for (unsigned p = 0; p < size; ++p) {
    const double square = dot(rows[p], rows[p], size);
    if (std::isnan(square) || square > largest) largest = square;
  }
  return std::sqrt(largest);
}

/// f = U - U U^T U for a matrix stored by rows. An Euler step keeps the singular vectors and
/// changes each singular value as the cubic does, so it keeps a ball of the spectral norm.
class OrthogonalMatrix : public Reaction {
 public:
  explicit OrthogonalMatrix(Parameters& parameters)
      : size_(parameters.integer("Size", 2, {1, largest_size},
                                 "The number of rows, and of columns, of the matrix U.")) {}

  unsigned components() const override { return size_ * size_; }
  Interval bounds_for(Interval /*data*/) const override { return {-1, 1}; }
  Slopes slopes(Interval bounds) const override { return cubic_slopes(bounds); }

  void evaluate(const Patch& patch, ConstColumns u, Columns f) const override {
    for (double* component : f) std::fill_n(component, patch.size, 0.0);
    for_each_defect(patch.size, u,
                    [&](unsigned p, unsigned q, std::size_t first, Span<const double> defect) {
                      for (unsigned k = 0; k < size_; ++k) {
                        const double* from = u[q * size_ + k] + first;
                        double* to = f[p * size_ + k] + first;
                        for (std::size_t i = 0; i < defect.size(); ++i)
                          to[i] += defect[i] * from[i];
                      }
                    });
  }

  /// |I - U U^T|^2 / 4, in the Frobenius norm.
  bool potential(std::size_t size, ConstColumns u, double* values) const override {
    std::fill_n(values, size, 0.0);
    for_each_defect(size, u, [&](unsigned, unsigned, std::size_t first, Span<const double> defect) {
      for (std::size_t i = 0; i < defect.size(); ++i)
        values[first + i] += defect[i] * defect[i] / 4;
    });
    return true;
  }

  void norm(std::size_t size, ConstColumns u, double* norms) const override {
    if (size_ == 2) return norm_of_two_by_two(size, u, norms);
    std::array<Row, largest_size> rows{};
    for (std::size_t i = 0; i < size; ++i) {
      for (unsigned c = 0; c < size_ * size_; ++c) rows[c / size_][c % size_] = u[c][i];
      norms[i] = largest_singular_value(rows, size_);
    }
  }

 private:
  /// Visits the entries (p, q) of I - U U^T, a batch of nodes at a time.
  template <class Visit>
  void for_each_defect(std::size_t size, ConstColumns u, const Visit& visit) const {
    in_batches(size, [&](std::size_t first, std::size_t count) {
      for (unsigned entry = 0; entry < size_ * size_; ++entry) {
        const unsigned p = entry / size_;
        const unsigned q = entry % size_;
        Batch defect;
        defect.fill(p == q ? 1 : 0);
        for (unsigned k = 0; k < size_; ++k) {
          const double* a = u[p * size_ + k] + first;
          const double* b = u[q * size_ + k] + first;
          for (std::size_t i = 0; i < count; ++i) defect[i] -= a[i] * b[i];
        }
        visit(p, q, first, {defect.data(), count});
      }
    });
  }

  /// A rotation plus a reflection, each with a scale: the norm is the sum of the two scales.
  static void norm_of_two_by_two(std::size_t size, ConstColumns u, double* norms) {
    const auto length = [](double x, double y) { return std::sqrt(x * x + y * y); };
    const std::array<const double*, 4> m{u[0], u[1], u[2], u[3]};
    for (std::size_t i = 0; i < size; ++i) {
      norms[i] = (length(m[0][i] + m[3][i], m[2][i] - m[1][i]) +
                  length(m[0][i] - m[3][i], m[2][i] + m[1][i])) /
                 2;
    }
  }

  unsigned size_;
};

IFRK_REGISTER(OrthogonalMatrix, "orthogonal matrix",
              "U - U U^T U for a square matrix U; keeps its spectral norm <= 1");

}  // namespace
}  // namespace ifrk
