#include "zoo/cvode.h"

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "text/text.h"

namespace ifrk::zoo {

namespace {

/// CVODE gives a step up after 7 failures, which do not shorten it enough for a jump.
constexpr int failures_in_a_step = 60;
constexpr int restarts_in_a_step = 3;
/// A step below this share of the time is mostly rounding.
constexpr double shortest_share = 1e-13;
constexpr int minimum_degree_ordering = 0;

}  // namespace

struct Cvode::Library {
  sundials::Context context;
  std::shared_ptr<_generic_N_Vector> y;
  std::shared_ptr<_generic_SUNMatrix> matrix;
  std::shared_ptr<_generic_SUNLinearSolver> solver;
  std::shared_ptr<void> memory;
  /// The matrix by compressed columns, and the place in it of each entry of the pattern.
  std::vector<sunindextype> starts;
  std::vector<sunindextype> rows;
  std::vector<std::size_t> places;

  static int rate(double clock, N_Vector state, N_Vector out, void* given) {
    Cvode& self = *static_cast<Cvode*>(given);
    double* const rates = NV_DATA_S(out);
    self.ode_.rate(self.origin_ + clock, NV_DATA_S(state), rates);
    const auto is_finite = [](double value) { return std::isfinite(value); };
    return std::all_of(rates, rates + self.y_.size(), is_finite) ? 0 : 1;
  }

  static int jacobian(double clock, N_Vector state, N_Vector /*rate*/, SUNMatrix out, void* given,
                      N_Vector /*work*/, N_Vector /*work*/, N_Vector /*work*/) {
    Cvode& self = *static_cast<Cvode*>(given);
    const Library& layout = *self.library_;
    std::copy(layout.starts.begin(), layout.starts.end(), SM_INDEXPTRS_S(out));
    std::copy(layout.rows.begin(), layout.rows.end(), SM_INDEXVALS_S(out));
    std::fill_n(SM_DATA_S(out), layout.rows.size(), 0.0);
    const std::vector<double> values = self.ode_.jacobian(self.origin_ + clock, NV_DATA_S(state));
    for (std::size_t k = 0; k < values.size(); ++k) SM_DATA_S(out)[layout.places[k]] += values[k];
    return 0;
  }

  static int weights(N_Vector state, N_Vector out, void* given) {
    static_cast<Cvode*>(given)->allowance_(NV_DATA_S(state), NV_DATA_S(out));
    N_VInv(out, out);
    return 0;
  }
};

Cvode::Cvode(Ode& ode, Allowance allowance)
    : ode_(ode),
      allowance_(std::move(allowance)),
      y_(ode.initial()),
      library_(std::make_unique<Library>()) {
  lay_out_matrix();
  Library& own = *library_;
  const auto size = static_cast<sunindextype>(y_.size());
  own.y.reset(N_VMake_Serial(size, y_.data(), own.context), N_VDestroy);
  own.matrix.reset(SUNSparseMatrix(size, size, own.rows.size(), CSC_MAT, own.context),
                   SUNMatDestroy);
  own.solver.reset(SUNLinSol_KLU(own.y.get(), own.matrix.get(), own.context), SUNLinSolFree);
  SUNLinSol_KLUSetOrdering(own.solver.get(), minimum_degree_ordering);
  own.memory.reset(CVodeCreate(CV_BDF, own.context), [](void* memory) { CVodeFree(&memory); });
  void* const memory = own.memory.get();
  CVodeInit(memory, Library::rate, 0, own.y.get());
  CVodeSetUserData(memory, this);
  CVodeSetErrFile(memory, nullptr);
  CVodeWFtolerances(memory, Library::weights);
  CVodeSetLinearSolver(memory, own.solver.get(), own.matrix.get());
  CVodeSetJacFn(memory, Library::jacobian);
  CVodeSetMaxErrTestFails(memory, failures_in_a_step);
  CVodeSetMaxConvFails(memory, failures_in_a_step);
}

Cvode::~Cvode() = default;

void Cvode::lay_out_matrix() {
  std::vector<std::map<std::size_t, std::size_t>> columns(y_.size());
  for (std::size_t i = 0; i < y_.size(); ++i) columns[i].emplace(i, 0);
  for (const auto& [row, column] : ode_.pattern()) columns[column].emplace(row, 0);
  Library& own = *library_;
  own.starts = {0};
  for (auto& column : columns) {
    for (auto& [row, place] : column) {
      place = own.rows.size();
      own.rows.push_back(row);
    }
    own.starts.push_back(own.rows.size());
  }
  for (const auto& [row, column] : ode_.pattern()) own.places.push_back(columns[column][row]);
}

void Cvode::step_towards(double target, double largest) {
  void* const memory = library_->memory.get();
  const auto restart = [&] {
    origin_ = time_;
    CVodeReInit(memory, 0, library_->y.get());
  };
  // CVODE would still take the step that it has planned.
  if (largest < largest_ / 2) restart();
  largest_ = largest;
  int status = 0;
  for (int restarts = 0; restarts <= restarts_in_a_step; ++restarts) {
    double before = 0;
    CVodeGetCurrentTime(memory, &before);
    CVodeSetMaxStep(memory, largest);
    CVodeSetStopTime(memory, target - origin_);
    double clock = before;
    status = CVode(memory, target - origin_, library_->y.get(), &clock, CV_ONE_STEP);
    time_ = status == CV_TSTOP_RETURN ? target : origin_ + clock;
    if (time_ >= target || (status >= 0 && clock - before > shortest_share * clock)) return;
    restart();
  }
  throw CvodeFailure(concat("CVODE fails at t = ", time_, " with status ", status, "."));
}

}  // namespace ifrk::zoo
