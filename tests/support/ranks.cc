#include "support/ranks.h"

#include <cstdlib>

#include "support/paths.h"

namespace ifrk::test {

int run_on_three_ranks(const std::string& program) {
  // Once MPI has started here, its variables would make the launcher take itself for a rank.
  const std::string command =
      "env -i PATH=\"$PATH\" HOME=\"$HOME\" LD_LIBRARY_PATH=\"$LD_LIBRARY_PATH\" timeout 120 "
      "mpirun -n 3 --oversubscribe --allow-run-as-root --mca btl self,vader --mca pml ob1 "
      "--mca plm isolated --mca oob_tcp_if_include lo --mca mpi_yield_when_idle 1 '" +
      build_path(program) + "' --gtest_brief=1 '--gtest_filter=OnRanks.*'";
  return std::system(command.c_str());
}

}  // namespace ifrk::test
