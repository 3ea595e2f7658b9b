#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <map>

#include "algebra/patches.h"
#include "benchmark/ml_cycle.h"
#include "benchmark/tasks.h"
#include "system/edge_fluxes.h"

namespace ifrk::benchmark {
namespace {

/// What CVODE calls. It has ifrk's tuned product, reaction and exact Jacobian. Its vectors hold one
/// column after the other.
class Model {
 public:
  explicit Model(const System& system)
      : system_(system),
        rows_(system.rows()),
        term_(system, system.terms),
        work_(system.make_block(2)),
        state_(system.make_block(1)),
        slopes_(rows_, term_.entries().size()),
        ranks_(raw(system.ranks())),
        map_(static_cast<int>(rows_), 0, ranks_),
        weighted_(map_) {
    if (system.unknowns[0].conduction) fluxes_.emplace(system, 0);
  }

  void evaluate(double time, double* u, double* f) {
    for (std::size_t first = 0; first < rows_; first += patch_size)
      term_.evaluate(first, std::min(patch_size, rows_ - first), time, columns(u, first),
                     columns(f, first));
    for (std::size_t c = 0; c < system_.width(); ++c) {
      for (const Index row : system_.op(c).fixed_rows()) f[c * rows_ + row] = 0;
    }
    if (!fluxes_) return add_product(u, f);
    take_state(time, u);
    fluxes_->rates(work_[1]);
    for (std::size_t i = 0; i < rows_; ++i) f[i] += work_[1][i];
  }

  /// For one species whose diffusivity changes.
  void find_slopes_of_fluxes(double time, const double* u) {
    if (!fluxes_) return;
    constexpr double increment = 1e-5;
    take_state(time, u);
    const SparseRows rows = fluxes_->slopes(time, state_, 0, increment, {});
    for (std::size_t i = 0; i < rows_; ++i) {
      const auto first = columns_.begin() + starts_[i];
      const auto last = columns_.begin() + starts_[i + 1];
      for (std::size_t k = 0; k < rows.columns(i).size(); ++k)
        values_[std::lower_bound(first, last, rows.columns(i)[k]) - columns_.begin()] =
            rows.values(i)[k];
    }
  }

  void find_slopes(double time, double* u) {
    for (std::size_t first = 0; first < rows_; first += patch_size) {
      std::vector<double*> entries;
      for (double* column : slopes_.columns()) entries.push_back(column + first);
      term_.jacobian(first, std::min(patch_size, rows_ - first), time, columns(u, first), entries);
    }
    for (std::size_t k = 0; k < slopes_.width(); ++k) {
      for (const Index row : system_.op(term_.entries()[k].row).fixed_rows()) slopes_[k][row] = 0;
    }
  }

  /// L in compressed rows, with room for the diagonal and the slopes.
  SUNMatrix make_matrix(SUNContext context) {
    slope_places_.resize(slopes_.width() * rows_);
    for (std::size_t c = 0; c < system_.width(); ++c) {
      const SparseRows rows = system_.op(c).rows();
      for (std::size_t i = 0; i < rows_; ++i) {
        std::map<std::size_t, double> row{{c * rows_ + i, 0}};
        for (std::size_t k = 0; k < rows.columns(i).size(); ++k)
          row[c * rows_ + rows.columns(i)[k]] += rows.values(i)[k];
        for (const auto& entry : term_.entries()) {
          if (entry.row == c) row.emplace(entry.column * rows_ + i, 0);
        }
        for (const auto& [column, value] : row) {
          for (std::size_t k = 0; k < slopes_.width(); ++k) {
            if (term_.entries()[k].row == c && term_.entries()[k].column * rows_ + i == column)
              slope_places_[k * rows_ + i] = values_.size();
          }
          columns_.push_back(static_cast<sunindextype>(column));
          values_.push_back(value);
        }
        starts_.push_back(static_cast<sunindextype>(values_.size()));
      }
    }
    const auto size = static_cast<sunindextype>(starts_.size() - 1);
    return SUNSparseMatrix(size, size, starts_.back(), CSR_MAT, context);
  }

  void fill(SUNMatrix jacobian) const {
    std::copy(starts_.begin(), starts_.end(), SM_INDEXPTRS_S(jacobian));
    std::copy(columns_.begin(), columns_.end(), SM_INDEXVALS_S(jacobian));
    std::copy(values_.begin(), values_.end(), SM_DATA_S(jacobian));
    for (std::size_t i = 0; i < slope_places_.size(); ++i)
      SM_DATA_S(jacobian)[slope_places_[i]] += slopes_[i / rows_][i % rows_];
  }

  void multiply(const double* v, double* image) {
    std::fill_n(image, system_.width() * rows_, 0.0);
    add_product(v, image);
    for (std::size_t k = 0; k < slopes_.width(); ++k) {
      const auto [row, column] = term_.entries()[k];
      for (std::size_t i = 0; i < rows_; ++i)
        image[row * rows_ + i] += slopes_[k][i] * v[column * rows_ + i];
    }
  }

  /// The first species moves. A second is a trap, and is eliminated at each node.
  void prepare_cycle(double gamma) {
    if (multigrid_ && MlCycle::serves(gamma_, gamma)) return;
    gamma_ = gamma;
    std::vector<double> diagonal(rows_);
    for (std::size_t i = 0; i < rows_; ++i) {
      const auto [mobile, release, capture, trap] = block(gamma, i);
      diagonal[i] = mobile - release * capture / trap;
    }
    multigrid_.emplace(system_.op(), map_, gamma, diagonal);
  }

  void precondition(double gamma, const double* r, double* z) {
    const bool has_trap = system_.width() == 2;
    for (std::size_t i = 0; i < rows_; ++i) {
      const auto [mobile, release, capture, trap] = block(gamma, i);
      weighted_.Values()[i] =
          system_.op().weights()[i] * (has_trap ? r[i] - release / trap * r[rows_ + i] : r[i]);
    }
    Epetra_Vector solution(View, map_, z);
    multigrid_->cycle->ApplyInverse(weighted_, solution);
    for (const Index row : system_.op().fixed_rows()) z[row] = 0;
    for (std::size_t i = 0; has_trap && i < rows_; ++i) {
      const auto [mobile, release, capture, trap] = block(gamma, i);
      z[rows_ + i] = (r[rows_ + i] - capture * z[i]) / trap;
    }
  }

 private:
  std::vector<double*> columns(double* all, std::size_t first) const {
    std::vector<double*> result;
    for (std::size_t c = 0; c < system_.width(); ++c) result.push_back(all + c * rows_ + first);
    return result;
  }

  void take_state(double time, const double* u) {
    std::copy_n(u, rows_, state_[0]);
    fluxes_->take(time, state_);
  }

  void add_product(const double* u, double* f) {
    for (std::size_t c = 0; c < system_.width(); ++c) {
      if (system_.op(c).facts().norm == 0) continue;
      std::copy_n(u + c * rows_, rows_, work_[0]);
      system_.op(c).multiply(std::array{work_[0]}, std::array{work_[1]});
      for (std::size_t i = 0; i < rows_; ++i) f[c * rows_ + i] += work_[1][i];
    }
  }

  /// I - gamma df/du at a node, by rows.
  std::array<double, 4> block(double gamma, std::size_t i) const {
    std::array<double, 4> result{1, 0, 0, 1};
    for (std::size_t k = 0; k < slopes_.width(); ++k)
      result[2 * term_.entries()[k].row + term_.entries()[k].column] -= gamma * slopes_[k][i];
    return result;
  }

  const System& system_;
  std::size_t rows_;
  PointwiseTerm term_;
  Block work_;
  Block state_;
  std::optional<EdgeFluxes> fluxes_;
  Block slopes_;
  std::vector<sunindextype> starts_{0};
  std::vector<sunindextype> columns_;
  std::vector<double> values_;
  std::vector<std::size_t> slope_places_;
  Epetra_MpiComm ranks_;
  Epetra_Map map_;
  Epetra_Vector weighted_;
  std::optional<MlCycle> multigrid_;
  double gamma_ = 0;
};

Model& model_of(void* data) { return *static_cast<Model*>(data); }

int evaluate(double time, N_Vector u, N_Vector f, void* data) {
  model_of(data).evaluate(time, NV_DATA_S(u), NV_DATA_S(f));
  return 0;
}

void use_klu(void* cvode, SUNLinearSolver solver, SUNMatrix matrix) {
  constexpr int amd = 0;
  check(SUNLinSol_KLUSetOrdering(solver, amd));
  check(CVodeSetLinearSolver(cvode, solver, matrix));
  check(CVodeSetJacFn(cvode, [](double time, N_Vector u, N_Vector, SUNMatrix jacobian, void* data,
                                N_Vector, N_Vector, N_Vector) {
    model_of(data).find_slopes(time, NV_DATA_S(u));
    model_of(data).find_slopes_of_fluxes(time, NV_DATA_S(u));
    model_of(data).fill(jacobian);
    return 0;
  }));
}

void use_multigrid(void* cvode, SUNLinearSolver solver) {
  check(CVodeSetLinearSolver(cvode, solver, nullptr));
  check(CVodeSetJacTimes(
      cvode,
      [](double time, N_Vector u, N_Vector, void* data) {
        model_of(data).find_slopes(time, NV_DATA_S(u));
        return 0;
      },
      [](N_Vector v, N_Vector image, double, N_Vector, N_Vector, void* data, N_Vector) {
        model_of(data).multiply(NV_DATA_S(v), NV_DATA_S(image));
        return 0;
      }));
  check(CVodeSetPreconditioner(
      cvode,
      [](double time, N_Vector u, N_Vector, booleantype, booleantype* is_current, double gamma,
         void* data) {
        model_of(data).find_slopes(time, NV_DATA_S(u));
        model_of(data).prepare_cycle(gamma);
        *is_current = SUNTRUE;
        return 0;
      },
      [](double, N_Vector, N_Vector, N_Vector r, N_Vector z, double gamma, double, int,
         void* data) {
        model_of(data).precondition(gamma, NV_DATA_S(r), NV_DATA_S(z));
        return 0;
      }));
}

}  // namespace

Figures integrate_by_cvode(const Problem& problem, bool iterates, Span<const double> scales,
                           Block& u) {
  const System& system = problem.system;
  const std::size_t rows = system.rows();
  if (iterates && (system.width() > 2 || (system.width() == 2 && system.op(1).facts().norm > 0)))
    throw std::runtime_error("CVODE's preconditioner serves one species that moves, and one trap.");
  Model model(system);
  const sundials::Context context;
  const auto make_vector = [&] {
    return std::shared_ptr<_generic_N_Vector>(
        N_VNew_Serial(static_cast<sunindextype>(rows * system.width()), context), N_VDestroy);
  };
  const auto field = make_vector();
  const auto tolerances = make_vector();
  N_VEnableFusedOps_Serial(field.get(), SUNTRUE);
  for (std::size_t c = 0; c < system.width(); ++c) {
    std::copy_n(u[c], rows, NV_DATA_S(field.get()) + c * rows);
    std::fill_n(NV_DATA_S(tolerances.get()) + c * rows, rows,
                problem.settings.tolerance * scales[c]);
  }
  const std::shared_ptr<_generic_SUNMatrix> matrix(iterates ? nullptr : model.make_matrix(context),
                                                   SUNMatDestroy);
  constexpr int krylov_vectors = 20;
  const std::shared_ptr<_generic_SUNLinearSolver> solver(
      iterates ? SUNLinSol_SPGMR(field.get(), SUN_PREC_LEFT, krylov_vectors, context)
               : SUNLinSol_KLU(field.get(), matrix.get(), context),
      SUNLinSolFree);
  const std::shared_ptr<void> owner(CVodeCreate(CV_BDF, context),
                                    [](void* memory) { CVodeFree(&memory); });
  void* const cvode = owner.get();
  check(CVodeInit(cvode, evaluate, 0, field.get()));
  check(CVodeSetUserData(cvode, &model));
  check(CVodeSVtolerances(cvode, 0, tolerances.get()));
  check(CVodeSetMaxNumSteps(cvode, -1));
  if (iterates) {
    use_multigrid(cvode, solver.get());
  } else {
    use_klu(cvode, solver.get(), matrix.get());
  }
  double reached = 0;
  Figures figures;
  figures["seconds"] = seconds_of(
      [&] { check(CVode(cvode, problem.settings.end.value, field.get(), &reached, CV_NORMAL)); });
  for (const auto& [name, get] : {std::pair("steps", &CVodeGetNumSteps),
                                  {"factors", CVodeGetNumLinSolvSetups},
                                  {"solves", CVodeGetNumNonlinSolvIters},
                                  {"iterations", CVodeGetNumLinIters}}) {
    long count = 0;
    check(get(cvode, &count));
    figures[name] = static_cast<double>(count);
  }
  for (std::size_t c = 0; c < system.width(); ++c)
    std::copy_n(NV_DATA_S(field.get()) + c * rows, rows, u[c]);
  return figures;
}

}  // namespace ifrk::benchmark
