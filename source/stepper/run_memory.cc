#include "stepper/run_memory.h"

#include <algorithm>

namespace ifrk {
namespace {

/// The first number. In format 2 it is a time, and so never negative.
constexpr double present_layout = -4;
constexpr double layout_without_horizon = -3;
constexpr std::size_t counts = 7;

bool is_count(double number) { return number >= 0 && number < 1e19; }

}  // namespace

std::optional<RunMemory> RunMemory::read(Span<const double> numbers, std::size_t width) {
  if (numbers.size() < 1 + 2 * width) return std::nullopt;
  RunMemory memory;
  const double* next = numbers.begin() + 1;
  for (; memory.seen.size() < width; next += 2) memory.seen.push_back({next[0], next[1]});
  if (numbers[0] >= 0) {
    memory.change_time = numbers[0];
    memory.stepper.assign(next, numbers.end());
    return memory;
  }
  if (numbers.size() < 1 + 3 * width) return std::nullopt;
  memory.depths.assign(next, next + width);
  next += width;
  const bool has_horizon = numbers[0] == present_layout && next != numbers.end();
  if (!has_horizon && numbers[0] != layout_without_horizon) return std::nullopt;
  if (has_horizon) memory.rounding_horizon = *next++;
  const auto left = static_cast<std::size_t>(numbers.end() - next);
  if (left < counts || !std::all_of(next, next + counts, is_count)) return std::nullopt;
  std::uint64_t choice_size = 0;
  for (std::uint64_t* count :
       {&memory.factorisations, &memory.solves, &memory.wasted.matvecs,
        &memory.wasted.factorisations, &memory.wasted.solves, &memory.rejected, &choice_size})
    *count = static_cast<std::uint64_t>(*next++);
  if (choice_size > left - counts) return std::nullopt;
  memory.choice.assign(next, next + choice_size);
  memory.stepper.assign(next + choice_size, numbers.end());
  return memory;
}

std::vector<double> RunMemory::write() const {
  std::vector<double> numbers{present_layout};
  for (const Interval range : seen) numbers.insert(numbers.end(), {range.lower, range.upper});
  numbers.insert(numbers.end(), depths.begin(), depths.end());
  numbers.push_back(rounding_horizon);
  for (const std::uint64_t count : {factorisations, solves, wasted.matvecs, wasted.factorisations,
                                    wasted.solves, rejected, std::uint64_t{choice.size()}})
    numbers.push_back(static_cast<double>(count));
  numbers.insert(numbers.end(), choice.begin(), choice.end());
  numbers.insert(numbers.end(), stepper.begin(), stepper.end());
  return numbers;
}

}  // namespace ifrk
