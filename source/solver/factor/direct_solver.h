#pragma once

#include "solver/factor/sparse_factor.h"

namespace ifrk {

/// For each entry of a factor: its value, its index, and room to grow.
inline constexpr double factor_entry_bytes = 20;

/// Solves a system on one rank by a Cholesky factor if it has one, and else by an LU factor.
class DirectSolver {
 public:
  /// Each factor is to serve about so many solves, and may take so many bytes.
  DirectSolver(const MobileSystem& system, double solves, double bytes);

  /// Of the system's present values. False if it is singular, or the factor would not fit.
  bool factor();
  /// Whether the last factor that was tried would fit.
  bool has_room() const { return factor_entry_bytes * chosen_->size().entries <= bytes_; }
  /// These need a factor.
  void solve(Columns b);
  std::string name() const { return chosen_->name(); }

 private:
  bool try_factor(SparseFactor& candidate);

  CompressedMatrix matrix_;
  double bytes_;
  std::unique_ptr<SparseFactor> cholesky_;
  std::unique_ptr<SparseFactor> lu_;
  SparseFactor* chosen_ = nullptr;
  std::vector<double> packed_;
};

}  // namespace ifrk
