#pragma once

#include <memory>
#include <string>
#include <vector>

#include "ifrk/output/output.h"
#include "simulation/problem.h"

namespace ifrk {

/// What the outputs are told before the first step, together with all that it refers to.
class Scene {
 public:
  /// Takes the problem's domain.
  Scene(Problem& problem, const Certificate& certificate, Parameters root);
  Scene(const Scene&) = delete;
  Scene& operator=(const Scene&) = delete;

  const OutputSetup& setup() const { return setup_; }
  /// On one rank: the bytes of the PNG file that a snapshot would get.
  std::string picture(double time, Field field) const;

 private:
  Domain domain_;
  std::vector<double> weights_;
  OutputSetup setup_;
  std::shared_ptr<const Reaction> ball_;
  Parameters root_;
};

}  // namespace ifrk
