#pragma once

#include <cstring>
#include <optional>
#include <vector>

#include "ifrk/plugin/types.h"
#include "stepper/work.h"

namespace ifrk {

/// What Progress::memory holds. doc/formats.md has its layouts.
struct RunMemory {
  /// Nothing if the numbers are of no known layout.
  static std::optional<RunMemory> read(Span<const double> numbers, std::size_t width);
  std::vector<double> write() const;

  /// All that each column has been.
  std::vector<Interval> seen;
  /// Of the error scale; none in format 2.
  std::vector<double> depths{};
  /// That of StepperContext.
  double rounding_horizon = infinity;
  /// The totals of the last row.
  std::uint64_t factorisations = 0;
  std::uint64_t solves = 0;
  /// The attempts since then that were no good.
  Work wasted{};
  std::uint64_t rejected = 0;
  std::vector<double> choice{};
  std::vector<double> stepper{};
  /// Only in the layout of format 2, which has no `choice`: when `auto` went over to adams.
  double change_time = 0;
};

/// Appends the members of a struct that holds nothing but doubles.
template <class Numbers>
void append_numbers(const Numbers& own, std::vector<double>& numbers) {
  constexpr std::size_t count = sizeof own / sizeof(double);
  numbers.resize(numbers.size() + count);
  std::memcpy(&numbers[numbers.size() - count], &own, sizeof own);
}

/// Takes them from the end again, if there are enough. Returns the rest.
template <class Numbers>
Span<const double> take_numbers(Span<const double> numbers, Numbers& own) {
  constexpr std::size_t count = sizeof own / sizeof(double);
  if (numbers.size() < count) return numbers;
  std::memcpy(static_cast<void*>(&own), numbers.end() - count, sizeof own);
  return {numbers.data(), numbers.size() - count};
}

}  // namespace ifrk
