#pragma once

#include <string>
#include <vector>

namespace ifrk {

/// The whole program, given the arguments after its name. Returns the exit status.
int run_command_line(const std::vector<std::string>& arguments);

}  // namespace ifrk

/// The same, with the arguments of main.
extern "C" int ifrk_main(int argc, char** argv);
