#pragma once

#include <cstddef>
#include <string>

/// Limits on input, set above real use. doc/limits.md lists them.
namespace ifrk::limits {

inline constexpr std::size_t include_depth = 16;
inline constexpr std::size_t includes = 1000;
inline constexpr std::size_t subsection_depth = 32;
inline constexpr std::size_t expression_length = 10000;
/// Parentheses, conditions and powers inside each other.
inline constexpr std::size_t expression_depth = 200;
inline constexpr std::size_t definitions = 200;
inline constexpr std::size_t stages = 32;
inline constexpr std::size_t components = 64;
inline constexpr std::size_t snapshots = 100000;
inline constexpr double measure_rows = 1e7;
inline constexpr double steps = 1e9;
/// Trilinos numbers nodes with an int.
inline constexpr double nodes = 2e9;

/// The bytes that this process may use: the least of the machine's memory, its control group's
/// and its resource limit.
double memory();

/// Call before allocating. Throws an InputError at `place` if `what` needs more than memory().
void require_memory(double bytes, const std::string& place, const std::string& what,
                    const std::string& remedy);

}  // namespace ifrk::limits
