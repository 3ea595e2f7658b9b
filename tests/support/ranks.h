#pragma once

#include <string>

namespace ifrk::test {

/// Runs the tests OnRanks.* of a program in the build folder, and returns its status.
int run_on_three_ranks(const std::string& program);

}  // namespace ifrk::test
