#include <suitesparse/klu.h>

#include "algebra/denormals.h"
#include "solver/factor/sparse_factor.h"

namespace ifrk {
namespace {

/// KLU reads our rows as columns, and so factors the transpose. It then seeks each pivot within one
/// equation, among unknowns that are in their units, and needs no scaling of its own.
class LuFactor : public SparseFactor {
 public:
  explicit LuFactor(CompressedMatrix& matrix) : matrix_(matrix) {
    klu_l_defaults(&common_);
    common_.scale = 0;
    symbolic_ = klu_l_analyze(rows(), matrix.starts.data(), matrix.columns.data(), &common_);
  }

  ~LuFactor() override {
    klu_l_free_numeric(&numeric_, &common_);
    klu_l_free_symbolic(&symbolic_, &common_);
  }

  std::string name() const override { return "sparse LU factor"; }

  FactorSize size() const override {
    if (symbolic_ == nullptr) return {infinity, infinity};
    return {symbolic_->lnz + symbolic_->unz, symbolic_->est_flops};
  }

  bool factor() override {
    const FlushDenormals flush;
    klu_l_free_numeric(&numeric_, &common_);
    numeric_ = klu_l_factor(matrix_.starts.data(), matrix_.columns.data(), matrix_.values.data(),
                            symbolic_, &common_);
    return numeric_ != nullptr;
  }

  void solve(double* b) override {
    const FlushDenormals flush;
    klu_l_tsolve(symbolic_, numeric_, rows(), 1, b, &common_);
  }

 private:
  SuiteSparse_long rows() const { return static_cast<SuiteSparse_long>(matrix_.size()); }

  CompressedMatrix& matrix_;
  klu_l_common common_{};
  klu_l_symbolic* symbolic_ = nullptr;
  klu_l_numeric* numeric_ = nullptr;
};

}  // namespace

std::unique_ptr<SparseFactor> make_lu_factor(CompressedMatrix& matrix) {
  return std::make_unique<LuFactor>(matrix);
}

}  // namespace ifrk
