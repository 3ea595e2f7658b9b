#pragma once

#include <cstdint>

namespace ifrk {

/// What some steps have cost. It is counted and never timed, so that runs repeat.
struct Work {
  std::uint64_t matvecs = 0;
  std::uint64_t factorisations = 0;
  std::uint64_t solves = 0;
  /// Of the three together, in tuned products of L with one column.
  double price = 0;

  Work& operator+=(const Work& other) {
    matvecs += other.matvecs;
    factorisations += other.factorisations;
    solves += other.solves;
    price += other.price;
    return *this;
  }
};

}  // namespace ifrk
