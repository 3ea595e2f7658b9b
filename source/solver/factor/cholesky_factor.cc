#include <dlfcn.h>
#include <suitesparse/cholmod.h>

#include <algorithm>
#include <cmath>

#include "algebra/denormals.h"
#include "solver/factor/sparse_factor.h"

namespace ifrk {
namespace {

static_assert(std::is_same_v<CompressedMatrix::Number, SuiteSparse_long>);

/// A number that a library keeps, if the process has loaded that library.
struct Setting {
  Setting(const char* getter, const char* setter)
      : get(reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, getter))),
        set(reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, setter))) {}

  /// Returns the value before.
  int exchange(int value) const {
    if (get == nullptr || set == nullptr) return value;
    const int before = get();
    if (before != value) set(value);
    return before;
  }

  int (*get)();
  void (*set)(int);
};

/// While it lives, OpenBLAS and CHOLMOD's OpenMP keep to this thread. Their own threads would spin
/// beside ours, and change the order of sums.
class OneThread {
 public:
  OneThread() : threads_(blas().exchange(1)), levels_(open_mp().exchange(0)) {}
  OneThread(const OneThread&) = delete;
  OneThread& operator=(const OneThread&) = delete;
  ~OneThread() {
    blas().exchange(threads_);
    open_mp().exchange(levels_);
  }

 private:
  static const Setting& blas() {
    static const Setting setting("openblas_get_num_threads", "openblas_set_num_threads");
    return setting;
  }
  static const Setting& open_mp() {
    static const Setting setting("omp_get_max_active_levels", "omp_set_max_active_levels");
    return setting;
  }

  int threads_;
  int levels_;
  FlushDenormals flush_;
};

class CholeskyFactor : public SparseFactor {
 public:
  CholeskyFactor(CompressedMatrix& matrix, double solves) : matrix_(matrix) {
    cholmod_l_start(&common_);
    common_.print = 0;
    // The default, LDL', would go on without pivoting where the matrix is indefinite.
    common_.final_ll = 1;
    common_.quick_return_if_not_posdef = 1;
    // Supernodes make the factor faster, and each solve slower.
    common_.supernodal_switch += 2 * solves;
    analyse();
  }

  ~CholeskyFactor() override {
    for (cholmod_dense*& vector : dense_) cholmod_l_free_dense(&vector, &common_);
    cholmod_l_free_factor(&factor_, &common_);
    cholmod_l_finish(&common_);
  }

  std::string name() const override { return "sparse Cholesky factor"; }
  FactorSize size() const override { return size_; }

  bool factor() override {
    if (!try_factor()) return false;
    if (factor_->is_super == 0 || is_trusted_) return true;
    // Some builds of OpenBLAS misjudge a new processor. A simplicial factor needs no BLAS.
    is_trusted_ = solves_a_probe();
    if (is_trusted_) return true;
    common_.supernodal = CHOLMOD_SIMPLICIAL;
    analyse();
    return try_factor();
  }

  void solve(double* b) override {
    const OneThread one_thread;
    const std::size_t n = matrix_.size();
    cholmod_dense right{n, 1, n, n, b, nullptr, CHOLMOD_REAL, CHOLMOD_DOUBLE};
    auto& [solution, work, more_work] = dense_;
    if (cholmod_l_solve2(CHOLMOD_A, factor_, &right, nullptr, &solution, nullptr, &work, &more_work,
                         &common_) == 0) {
      throw std::bad_alloc();
    }
    std::copy_n(static_cast<const double*>(solution->x), n, b);
  }

 private:
  /// The rows of a symmetric matrix are its columns. Only the upper triangle is read.
  cholmod_sparse view() const {
    cholmod_sparse view{};
    view.nrow = view.ncol = matrix_.size();
    view.nzmax = matrix_.values.size();
    view.p = matrix_.starts.data();
    view.i = matrix_.columns.data();
    view.x = matrix_.values.data();
    view.stype = 1;
    view.itype = CHOLMOD_LONG;
    view.xtype = CHOLMOD_REAL;
    view.packed = 1;
    return view;
  }

  void analyse() {
    cholmod_l_free_factor(&factor_, &common_);
    cholmod_sparse matrix = view();
    factor_ = cholmod_l_analyze(&matrix, &common_);
    size_ =
        factor_ != nullptr ? FactorSize{common_.lnz, common_.fl} : FactorSize{infinity, infinity};
  }

  bool try_factor() {
    if (factor_ == nullptr) return false;
    const OneThread one_thread;
    cholmod_sparse matrix = view();
    cholmod_l_factorize(&matrix, factor_, &common_);
    return common_.status == CHOLMOD_OK;
  }

  /// Whether the residual is small against the terms that make it up.
  bool solves_a_probe() {
    constexpr double tolerance = 1e-8;
    std::vector<double> b(matrix_.size());
    for (std::size_t row = 0; row < b.size(); ++row) b[row] = matrix_.values[matrix_.starts[row]];
    std::vector<double> x = b;
    solve(x.data());
    for (std::size_t row = 0; row < b.size(); ++row) {
      double residual = b[row];
      double size = 0;
      for (auto k = matrix_.starts[row]; k < matrix_.starts[row + 1]; ++k) {
        const double term = matrix_.values[k] * x[matrix_.columns[k]];
        residual -= term;
        size += std::abs(term);
      }
      if (!(std::abs(residual) <= tolerance * size)) return false;
    }
    return true;
  }

  CompressedMatrix& matrix_;
  cholmod_common common_{};
  cholmod_factor* factor_ = nullptr;
  FactorSize size_;
  bool is_trusted_ = false;
  /// The solution, and two workspaces.
  std::array<cholmod_dense*, 3> dense_{};
};

}  // namespace

std::unique_ptr<SparseFactor> make_cholesky_factor(CompressedMatrix& matrix, double solves) {
  return std::make_unique<CholeskyFactor>(matrix, solves);
}

FactorSize cholesky_size(const LinearOperator& op) {
  const EdgeProduct product(op.kernel(), true);
  const MobileSystem system{{&op}, {op.size(), {&product}, {{0, 0, nullptr}}}, {1}};
  CompressedMatrix matrix(system);
  return CholeskyFactor(matrix, infinity).size();
}

}  // namespace ifrk
