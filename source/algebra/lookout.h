#pragma once

#include <functional>

namespace ifrk {

/// While this lives, long computations on its thread call `look` every few hundredths of a second.
/// All ranks do so at the same point, so it may communicate. It may throw, to end the computation.
class Lookout {
 public:
  /// The entries of a matrix that are multiplied between two looks.
  static constexpr double interval = 3e7;

  /// `look` outlives it, and may be empty.
  explicit Lookout(const std::function<void()>& look);
  Lookout(const Lookout&) = delete;
  Lookout& operator=(const Lookout&) = delete;
  ~Lookout();

  /// Is told of work that was done, by the same number on all ranks.
  static void count(double entries);

 private:
  const std::function<void()>& look_;
  Lookout* outer_;
  double entries_ = 0;
};

}  // namespace ifrk
